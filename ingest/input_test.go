package ingest_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/schemas"
)

// A folder of files is cleared with no broker.
func ExampleRecording_Input() {
	market, err := folder.Open([]string{"../examples/two-zones"}, folder.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := market.Prepare(ingest.MaxSubmissionBytes); err != nil {
		log.Fatal(err)
	}
	for _, name := range market.Days() {
		recording, err := market.Day(name)
		if err != nil {
			log.Fatal(err)
		}
		in, err := recording.Input(market.Setup(), name)
		if err != nil {
			log.Fatal(err)
		}
		result, err := day.Clear(context.Background(), in)
		if err != nil {
			log.Fatal(err)
		}
		for _, zone := range result.Periods[0].Outcome.Zones {
			fmt.Println(name, zone.Zone, in.Trading.Units.Price(zone.Price))
		}
	}
	if err := market.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 2025-04-01 NORTH 1700
	// 2025-04-01 SOUTH 1700
}

const inputDay = "2025-04-01"

// offers returns a submission of one offer, after any other fields.
func offers(participant, fields, id string, price int) ingest.Encoded {
	const body = `{%s"orders":[{"id":%q,"period":1,"zone":"A","node":"1","side":"sell","steps":[[%d,1]]}]}`
	return ingest.Encoded{Participant: participant, Body: fmt.Appendf(nil, body, fields, id, price)}
}

func TestInputHoldsWhatStandsAtTheGate(t *testing.T) {
	setup := schemas.Setup{Rules: schemas.DefaultRules(), Links: []schemas.LinkSpec{{From: "A", To: "B", Capacity: "10"}}}
	setup.Rules.GateClosure = "12:00" // long past
	recording := ingest.Recording{
		Links: []schemas.LinkSpec{{Period: 2, From: "A", To: "B", Capacity: "20"}},
		Submissions: []ingest.Encoded{
			offers("q", `"submission":"s",`, "replaced", 1),
			offers("q", "", "replaced", 2),
			offers("q", `"submission":"s",`, "repeated", 3),
			offers("p", `"submission":"s",`, "cancelled", 4),
			offers("p", `"cancel":["cancelled"],`, "replaced", 5),
		},
	}
	in, err := recording.Input(setup, inputDay)
	if err != nil {
		t.Fatal(err)
	}
	u := in.Trading.Units
	var got []string
	for _, order := range in.Books[0].Orders {
		got = append(got, fmt.Sprintf("%s %s at %s", order.Participant, order.ID, u.Price(order.Steps[0].Price)))
	}
	for _, book := range in.Books[:3] {
		got = append(got, string(u.Power(book.Links[0].Capacity)))
	}
	const want = "p replaced at 5, q replaced at 2, 10, 20, 10"
	if strings.Join(got, ", ") != want {
		t.Errorf("got  %s\nwant %s", strings.Join(got, ", "), want)
	}
}

func TestInputRefusesWhatTheMarketWould(t *testing.T) {
	triangle, err := os.ReadFile("../examples/triangle/network.m")
	if err != nil {
		t.Fatal(err)
	}
	send := func(sent ingest.Encoded) func(*schemas.Setup, *ingest.Recording) {
		return func(_ *schemas.Setup, r *ingest.Recording) { r.Submissions = append(r.Submissions, sent) }
	}
	loop := []schemas.LinkSpec{{From: "A", To: "A", Capacity: "1"}}
	for _, c := range []struct {
		want   string
		change func(*schemas.Setup, *ingest.Recording)
	}{
		{`submission 2, of "q"`, send(offers("q", "", "o", 9000))},
		{"participant", send(offers("", "", "o", 1))},
		{"colour", send(offers("q", `"colour":1,`, "o", 1))},
		{"not a standing order", send(offers("q", `"cancel":["o"],`, "other", 1))},
		{"nothing to place or cancel", send(ingest.Encoded{Participant: "q", Body: []byte("{}")})},
		{"only after its Prepare", func(_ *schemas.Setup, r *ingest.Recording) { r.Submissions = nil }},
		{"link A to A", func(_ *schemas.Setup, r *ingest.Recording) { r.Links = loop }},
		{"link A to A", func(s *schemas.Setup, _ *ingest.Recording) { s.Links = loop }},
		{"period", func(s *schemas.Setup, _ *ingest.Recording) { s.Rules.Period = "7m" }},
		{"the network", func(s *schemas.Setup, _ *ingest.Recording) { s.Network = "no case" }},
		{"node", func(s *schemas.Setup, r *ingest.Recording) {
			s.Network = string(triangle)
			r.Submissions[0].Body = []byte(strings.Replace(string(r.Submissions[0].Body), `"node":"1"`, `"node":"9"`, 1))
		}},
	} {
		setup := schemas.Setup{Rules: schemas.DefaultRules()}
		recording := ingest.Recording{Submissions: []ingest.Encoded{offers("p", "", "o", 1)}}
		c.change(&setup, &recording)
		_, err := recording.Input(setup, inputDay)
		if err == nil || !strings.HasPrefix(err.Error(), inputDay) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}
