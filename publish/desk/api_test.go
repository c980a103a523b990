package desk_test

import (
	"bufio"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

// call sends "METHOD PATH BODY", or gets a path, and returns the status and the answer.
func (m *market) call(request string) (int, string) {
	m.t.Helper()
	if request[0] == '/' {
		request = "GET " + request
	}
	parts := append(strings.SplitN(request, " ", 3), "")
	response, err := m.Client().Do(must(http.NewRequestWithContext(m.t.Context(), parts[0], m.URL+parts[1], strings.NewReader(parts[2]))))
	if err != nil {
		m.t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	body := string(must(io.ReadAll(response.Body)))
	if strings.Contains(body, secret) || !strings.HasPrefix(response.Header.Get("Content-Security-Policy"), "default-src 'none'") {
		m.t.Errorf("%.80s reveals a name or lacks a policy: %v %s", request, response.Header, body)
	}
	return response.StatusCode, body
}

func (m *market) want(request string, code int, text string) {
	m.t.Helper()
	if got, body := m.call(request); got != code || !strings.Contains(body, text) {
		m.t.Errorf("%.80s: got %d %.600s\nwant %d %s", request, got, body, code, text)
	}
}

func (m *market) await(path, text string) {
	m.t.Helper()
	brokertest.Eventually(m.t, path+" gives "+text, func() bool {
		_, body := m.call(path)
		return strings.Contains(body, text)
	})
}

const postWhatIf = `POST /api/whatif {"day":"2025-04-01","orders":[{"period":18,"zone":"NORTH","side":"buy","steps":[[30,300]]}]}`

func TestAPI(t *testing.T) {
	m := startMarket(t, nil)
	m.want("/api/days", 200, "[]")
	m.want("/api/market", 200, `"gates":[]`)
	_, unknown := m.call(postWhatIf)

	m.submit(firstDay)
	m.submit(secondDay)
	m.await("/api/market", `"gates":[{"day":"2025-04-01","state":"open"},{"day":"2025-04-02","state":"open"}]`)
	m.want(postWhatIf, 409, unknown) // sealed orders do not change the refusal
	m.want("/api/days/2025-04-01", 200, `"summary":null,"hydro":null,"prices":[]`)
	m.want("/api/explain/2025-04-01/18", 404, "no final results")
	m.want("/view/2025-04-01/18", 200, "{}")

	m.finish(firstDay)
	m.await("/api/market", `"gates":[{"day":"2025-04-02","state":"open"}]`)
	m.want("/api/days", 200, `"peak_price":60`)
	m.want("/api/days/2025-04-01", 200, `"zone":"NORTH","price":5,`)
	m.want("/api/results/2025-04-01/final/day", 200, `"periods":24`)
	m.want("/api/results/2025-04-01/final/prices/18", 200, `"congestion_rent":8250`)
	m.want("/api/results/2025-04-01/final/curves/18", 200, `"zone":"NORTH","price":5,"supply":400,"demand":0`)
	m.want("/api/explain/2025-04-01/18?zone=NORTH", 200, "150 of 400 MW are accepted")
	m.want("/view/2025-04-01/18", 200, `"curve":[-60000,0,0,0,0,60500,0,400000,0,0,399500,0,0,0,0]`)
	m.want(postWhatIf, 200, `"price_before":5,"change":25`)
	_, arrow := m.call("/api/results/2025-04-01/final/curves/18?format=arrow")
	if curves := must(tables.DecodeCurves([]byte(arrow))); len(curves.Zones) != 2 {
		t.Errorf("the Arrow table has %d zones", len(curves.Zones))
	}

	m.want("/api/days/tomorrow", 400, "is not a day")
	m.want("/api/results/2025-04-01/final/prices/0", 400, "is not a period")
	m.want("/api/results/2025-04-01/final/prices/25", 404, "not published")
	m.want("/api/results/2025-04-01/*/>", 404, "not published")
	m.want("/api/results/2025-04-01/final/fills", 404, "not published")
	m.want("/api/results/2025-04-01/final/day?format=arrow", 400, "cannot be given as")
	m.want("/api/explain/2025-04-01/18?zone=WEST", 404, "is unknown")
	m.want("/api/events?after=x", 400, "is not the id")
	m.want("/page/none.js", 404, "no file")
	m.want("DELETE /api/days/2025-04-01", 405, "")
	m.want(strings.Replace(postWhatIf, "[30,", "[9999,", 1), 400, `"field":"price"`)
	m.want(postWhatIf+strings.Repeat(" ", schemas.MaxWhatIfBytes), 413, "too large")
}

func TestTheClockOpensAGateWithoutOrders(t *testing.T) {
	m := startMarket(t, func(r *schemas.Rules) { r.GateClosure = time.Now().UTC().Add(time.Hour).Format("15:04") })
	m.want("/api/market", 200, `"state":"open","closes":"`)
}

// events opens a stream, and returns a function that reads up to the next event of
// a kind. That returns the event's id, and how many prices events it passed.
func (m *market) events(query, lastID string) func(kind string) (id string, prices int) {
	request := must(http.NewRequestWithContext(m.t.Context(), http.MethodGet, m.URL+"/api/events"+query, nil))
	request.Header.Set("Last-Event-ID", lastID)
	response, err := m.Client().Do(request)
	if err != nil {
		m.t.Fatal(err)
	}
	m.t.Cleanup(func() { _ = response.Body.Close() })
	lines := bufio.NewScanner(response.Body)
	return func(kind string) (id string, prices int) {
		for lines.Scan() {
			switch field, value, _ := strings.Cut(lines.Text(), ": "); {
			case field == "id":
				id = value
			case field == "event" && value == kind:
				return id, prices
			case field == "event" && value == "prices":
				prices++
			}
		}
		m.t.Fatalf("the stream ended before an event of %s", kind)
		return "", 0
	}
}

func TestEventStreams(t *testing.T) {
	m := startMarket(t, nil)
	m.events("", "") // a client that never reads
	early := m.events("", "")
	m.submit(firstDay)
	m.finish(firstDay)
	first, _ := early("prices")
	late := m.events("", "")
	m.submit(secondDay)
	m.finish(secondDay)

	secondDayOnly, _ := m.events("?day=2025-04-02", "")("day")
	if id, prices := late("day"); id != secondDayOnly || prices != 24 {
		t.Errorf("a stream opened between the days gave %d prices, then event %s", prices, id)
	}
	for name, c := range map[string]struct {
		next   func(string) (string, int)
		prices int
	}{
		"the first stream":        {early, 23},
		"a resumed stream":        {m.events("?after=0", first), 23},
		"a stream from the start": {m.events("?after=0", ""), 24},
		"an id of another store":  {m.events("", "99999"), 24},
	} {
		if id, prices := c.next("day"); prices != c.prices || id == secondDayOnly {
			t.Errorf("%s gave %d prices, then event %s", name, prices, id)
		}
	}
}
