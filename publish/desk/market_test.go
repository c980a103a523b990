package desk_test

import (
	"net/http/httptest"
	"testing"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/internal/testing/markettest"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/desk"
	"github.com/gridclear/gridclear/schemas"
)

const (
	firstDay, secondDay schemas.Day = "2025-04-01", "2025-04-02"
	// south is a zone whose name is markup.
	south = `</script><img src=x>S`
	// secret is the participant, and the start of every order's id.
	secret = "secretco"
)

// A market is a running pipeline behind the desk's handler.
type market struct {
	*httptest.Server
	t      *testing.T
	client *ingest.Client
	reader *publish.Reader
}

func must[T any](value T, err error) T { return markettest.Must(value, err) }

func startMarket(t *testing.T, adjust func(*schemas.Rules)) *market {
	setup := schemas.Setup{Rules: schemas.DefaultRules(), Links: []schemas.LinkSpec{{From: "NORTH", To: south, Capacity: "150"}}}
	if adjust != nil {
		adjust(&setup.Rules)
	}
	conn, stop := markettest.Start(setup)
	id := setup.Rules.ID
	m := &market{httptest.NewServer(must(desk.New(conn, id))), t, must(ingest.NewClient(conn, id)), must(publish.NewReader(conn, id))}
	t.Cleanup(func() {
		_ = m.Config.Close()
		m.Close()
		stop()
	})
	return m
}

// submit gives NORTH the price 5, and the south 45.5 in period 17 and 60 in period 18.
func (m *market) submit(day schemas.Day) {
	m.t.Helper()
	var s schemas.Submission
	add := func(period int, zone string, side schemas.Side, steps ...schemas.StepSpec) {
		s.Orders = append(s.Orders, schemas.OrderSpec{ID: secret + string(rune('a'+len(s.Orders))), Period: period, Zone: zone, Side: side, Steps: steps})
	}
	for period, load := range map[int]schemas.Decimal{17: "200", 18: "270"} {
		add(period, "NORTH", schemas.Sell, schemas.StepSpec{Price: "5", Quantity: "400"})
		add(period, south, schemas.Sell, schemas.StepSpec{Price: "45.5", Quantity: "100"}, schemas.StepSpec{Price: "60", Quantity: "50"})
		add(period, south, schemas.Buy, schemas.StepSpec{Quantity: load})
	}
	if err := must(m.client.Submit(m.t.Context(), day, secret, s)).Err(); err != nil {
		m.t.Fatal(err)
	}
}

// finish closes a day's gate, and waits for its summary.
func (m *market) finish(day schemas.Day) {
	m.t.Helper()
	must(m.client.CloseGate(m.t.Context(), day))
	brokertest.Eventually(m.t, "the day is finished", func() bool {
		_, err := m.reader.Get(m.t.Context(), day, schemas.StageFinal, schemas.TopicDay, 0)
		return err == nil
	})
}
