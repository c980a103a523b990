package jobs_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/jobs"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

// tiedTriangle clears a day in which a at bus 1 and b at bus 2 both ask 10, and c takes
// 150 MW at bus 3. The line from 1 to 3 holds a to 90 MW, and b has 100: any split from
// 50 and 100 to 90 and 60 is optimal.
func tiedTriangle(t *testing.T) (*exchange, []publish.Event) {
	t.Helper()
	x := openTriangle(t)
	return x, x.clear(day)
}

const nodalOrder = `{"orders":[{"id":"o","period":1,"zone":"Z","node":"%d","side":%q,"steps":[[%d,%d]]}]}`

// openTriangle is [tiedTriangle] before its gate.
func openTriangle(t *testing.T) *exchange {
	t.Helper()
	rules := schemas.DefaultRules()
	rules.ID = "tied"
	x := newExchange(t, schemas.Setup{Rules: rules, Network: string(must(os.ReadFile("../../../examples/triangle/network.m")))})
	x.submit(day, "a", fmt.Sprintf(nodalOrder, 1, "sell", 10, 200))
	x.submit(day, "b", fmt.Sprintf(nodalOrder, 2, "sell", 10, 100))
	x.submit(day, "c", fmt.Sprintf(nodalOrder, 3, "buy", 50, 150))
	return x
}

// redispatch gives a so many of the 150 MW, and b the rest.
func redispatch(r *publish.Results, a float64) {
	dispatched := map[string]float64{"a": a, "b": 150 - a, "c": 150}
	for _, d := range r.Dispatch {
		d.Orders[0].Dispatched = schemas.Round(dispatched[d.Participant], 3)
	}
}

// resplit is redispatch, with the flows and angles that follow.
func resplit(r *publish.Results, a float64) {
	const degreesPerMW = 0.001 * 180 / math.Pi
	b := 150 - a
	redispatch(r, a)
	lines := r.Lines[0].Lines
	lines[0].Flow = (a - b) / 3
	lines[1].Flow = (2*a + b) / 3
	lines[2].Flow = (a + 2*b) / 3
	r.Nodal[0].Nodes[1].Angle = -lines[0].Flow * degreesPerMW
	r.Nodal[0].Nodes[2].Angle = -lines[1].Flow * degreesPerMW
}

// overwrite stores other nodal results for the first period.
func (x *exchange) overwrite(r *publish.Results) {
	x.t.Helper()
	write := func(stream broker.Stream, subject string, data []byte, rows int) {
		must(x.market.Write(x.ctx, stream, broker.Body{Subject: subject, Data: data, Rows: rows}))
	}
	subjects := x.market.Subjects
	prices := r.Nodal[0]
	lines := r.Lines[0]
	write(broker.Results, subjects.Result(day, schemas.StageFinal, schemas.TopicNodal, 1), must(tables.EncodeNodal(prices)), len(prices.Nodes))
	write(broker.Results, subjects.Result(day, schemas.StageFinal, schemas.TopicLines, 1), must(tables.EncodeLines(lines)), len(lines.Lines))
	for _, d := range r.Dispatch {
		write(broker.Private, subjects.Private(d.Participant, day, schemas.TopicDispatch), must(json.Marshal(d)), len(d.Orders))
	}
}

func TestVerifyJudgesAnotherNodalResult(t *testing.T) {
	x, events := tiedTriangle(t)
	for name, c := range map[string]struct {
		a     float64
		spoil func(*publish.Results)
		want  string
	}{
		"another optimum":    {a: 72},
		"an overloaded line": {a: 99, want: "nodal.1 is not another optimum: the result failed its check: line 2 (1-3) is at 83 MW"},
		"more than an offer": {a: 30, want: "nodal.1 is not another optimum: the result failed its check: bus 2 is out of balance"},
		"a price that no offer sets": {a: 72, want: "nodal.1 is not another optimum", spoil: func(r *publish.Results) {
			for i := range r.Nodal[0].Nodes {
				r.Nodal[0].Nodes[i].Price = 11
				r.Nodal[0].Nodes[i].Energy = 11
			}
		}},
		"a dispatch that is not the flows'": {a: 72, want: "dispatched is 80, and recomputed 72", spoil: func(r *publish.Results) {
			redispatch(r, 80)
		}},
		"a wrong average price": {a: 72, want: "nodes[2].averageprice is 12, and recomputed 10", spoil: func(r *publish.Results) {
			r.Nodal[0].Nodes[2].AveragePrice = 12
		}},
		"a wrong welfare": {a: 72, want: "welfare is 6001, and recomputed 6000", spoil: func(r *publish.Results) { r.Nodal[0].Welfare = 6001 }},
		"a lost line":     {a: 72, want: "the network's nodes and lines", spoil: func(r *publish.Results) { r.Lines[0].Lines = r.Lines[0].Lines[:2] }},
	} {
		results := must(publish.Decode(events))
		resplit(results, c.a)
		if c.spoil != nil {
			c.spoil(results)
		}
		x.overwrite(results)
		verdict := must(jobs.Verify(x.ctx, x.conn, "tied", day))
		differences := strings.Join(verdict.Differences, "\n")
		if !strings.Contains(differences, c.want) {
			t.Errorf("%s: got %q, want %q", name, differences, c.want)
		}
		// The prices, the lines and two sellers' dispatch are not the recomputed ones.
		if c.want == "" && (differences != "" || verdict.Equivalent < 4 || verdict.Identical+verdict.Equivalent != len(events)) {
			t.Errorf("%s: the verdict on %d results is %+v", name, len(events), verdict)
		}
	}
}

// Where a buyer and a seller tie at one bus, the flows do not say how much they trade. Only their own dispatch does.
func TestVerifyAdoptsEveryParticipantsDispatch(t *testing.T) {
	x := openTriangle(t)
	x.submit(day, "d", fmt.Sprintf(nodalOrder, 1, "buy", 10, 20))
	x.submit(day, "e", fmt.Sprintf(nodalOrder, 2, "buy", 10, 20))
	results := must(publish.Decode(x.clear(day)))
	resplit(results, 72)
	dispatched := map[string]float64{"a": 72 + 7, "d": 7, "b": 78 + 9, "e": 9, "c": 150}
	for _, d := range results.Dispatch {
		d.Orders[0].Dispatched = schemas.Round(dispatched[d.Participant], 3)
	}
	x.overwrite(results)
	if verdict := must(jobs.Verify(x.ctx, x.conn, "tied", day)); len(verdict.Differences) > 0 || verdict.Equivalent == 0 {
		t.Errorf("the verdict is %+v", verdict)
	}
}
