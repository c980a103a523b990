package engine

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// triangleGrid has a line from bus 1 to bus 3 of 80 MW, and an isolated bus 4.
func triangleGrid(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile("../../../examples/triangle/network.m")
	if err != nil {
		t.Fatal(err)
	}
	return strings.Replace(string(text), "0.95;\n];", "0.95;\n4 4 0 0 0 0 1 1 0 220 1 1 1];", 1)
}

// nodalBooks reads a book for each period. A zone's name is its node, and an order's
// id its participant.
func nodalBooks(t *testing.T, texts ...string) (books []schemas.Book) {
	t.Helper()
	for i, text := range texts {
		book := booktest.Book(t, text)
		for j := range book.Orders {
			order := &book.Orders[j]
			order.Node, order.Participant = order.Zone, order.ID
		}
		book.Period = i + 1
		books = append(books, *book)
	}
	return books
}

func nodalDay(t *testing.T, change func(*schemas.Rules), books []schemas.Book, giveUp string) *publish.Results {
	t.Helper()
	rules := schemas.DefaultRules()
	change(&rules)
	day, err := rules.On(booktest.Day.Day)
	if err != nil {
		t.Fatal(err)
	}
	run, events, err := NodalRun(t.Context(), day, triangleGrid(t), books, giveUp)
	var stored bytes.Buffer
	var loaded NodalCleared
	summary := &schemas.Summary{}
	if err := errors.Join(err, gob.NewEncoder(&stored).Encode(run), gob.NewDecoder(&stored).Decode(&loaded),
		FinishNodal(day, []NodalCleared{loaded}, summary, func(more ...publish.Event) error {
			events = append(events, more...)
			return nil
		})); err != nil {
		t.Fatal(err)
	}
	results, err := publish.Decode(append(events, SummaryEvent(summary)))
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func describeNodal(r *publish.Results) string {
	p := r.Nodal[0]
	parts := []string{strings.TrimSpace(string(p.Status) + " " + p.Error)}
	for _, n := range p.Nodes {
		parts[0] += " " + string(schemas.Round(n.Price, 3))
		if n.Curtailed > 0 {
			parts[0] += fmt.Sprintf("(%g short)", n.Curtailed)
		}
	}
	for _, d := range r.Dispatch {
		parts = append(parts, d.Participant+" "+string(d.Orders[0].Dispatched))
	}
	return strings.Join(append(parts, "welfare "+string(r.Summary.NodalWelfare)), "; ")
}

func TestNodalBooks(t *testing.T) {
	for name, c := range map[string]struct{ book, want string }{
		"the triangle":                  {"1 sells a 200@10; 2 sells b 200@30; 3 buys c 150@any", "ok 10 30 50 ; a 90; b 60; c 150; welfare 597300"},
		"ties at a node share pro rata": {"1 sells a 100@30; 1 sells b 300@30; 3 buys c 100@100", "ok 30 30 30 ; a 25; b 75; c 100; welfare 7000"},
		"the greater volume wins":       {"1 sells a 10@30; 2 buys b 10@30", "ok 30 30 30 ; a 10; b 10; welfare 0"},
		"load behind a full line":       {"1 sells a 200@10; 3 buys c 150@any", "curtailed 10 2005 4000(30 short) ; a 120; c 120; welfare 478800"},
		"load at an isolated bus":       {"1 sells a 20@10; 2 buys b 5@50; 4 buys c 7@any", "curtailed 10 10 10 4000(7 short); a 5; b 5; c 0; welfare 200"},
		"any price comes before the cap": {"1 sells a 60@10; 1 buys b 50@4000; 2 buys c 55@any; 3 buys d 50@4000 5@any",
			"ok 4000 4000 4000 ; a 60; b 0; c 55; d 5; welfare 239400"},
		"firm volume that the grid cannot take": {"1 sells a 130@firm; 1 sells b 9@any; 3 buys c 200@50",
			"curtailed -600 -275 50 ; a 120; b 0; c 120; welfare 6000"},
		"linear orders": {"1 sells a 100@10..30; 3 buys b 100@40..10", "ok 22 22 22 ; a 60; b 60; welfare 900"},
		"no trade":      {"1 sells a 10@50; 3 buys b 10@40", "ok 50 50 50 ; a 0; b 0; welfare 0"},
		"no orders":     {"", "ok    ; welfare 0"},
		"no node":       {"1 sells a 9@10; Z buys b 5@50", "failed an order in zone Z names no node of the network; a ; b ; welfare 0"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := describeNodal(nodalDay(t, func(*schemas.Rules) {}, nodalBooks(t, c.book), "")); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
			for _, model := range []schemas.NodalModel{schemas.NodalLossy, schemas.NodalAC} {
				r := nodalDay(t, func(rules *schemas.Rules) { rules.NodalModel = model }, nodalBooks(t, c.book), "")
				if got := describeNodal(r); strings.HasPrefix(got, "failed") != strings.HasPrefix(c.want, "failed") {
					t.Errorf("%s: got %s", model, got)
				}
			}
		})
	}
}

func TestNodalMoneyFollowsThePeriodAndTheUnit(t *testing.T) {
	r := nodalDay(t, func(rules *schemas.Rules) {
		rules.Period, rules.PriceUnit = "15m", "JPY/kWh"
		rules.Sections = []schemas.Section{{Name: "out", Lines: [][2]int{{1, 2}, {1, 3}}, Max: "50"}}
	}, nodalBooks(t, "1 sells a 200@10; 2 sells b 200@30; 3 buys c 100@40"), "")
	section := r.Lines[0].Lines[3]
	got := fmt.Sprintf("%s %s %.2f", r.Summary.NodalWelfare, section.Name, []float64{section.Flow, section.ShadowPrice, section.Rent})
	if want := "500000 out [50.00 20.00 250000.00]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestPriceTakersAreTracedAtTheirNodesPrice(t *testing.T) {
	r := nodalDay(t, func(*schemas.Rules) {}, nodalBooks(t, "1 sells a 10@any 10@20 99@50; 3 buys c 40@any"), "")
	if got := r.Nodal[0].Nodes[2].AveragePrice; got != (10*50+10*20+20*50)/40.0 {
		t.Errorf("got %g", got)
	}
}

func TestAFailedNodalPeriodStopsNoOther(t *testing.T) {
	const good = "1 sells a 20@10; 3 buys c 10@50"
	books := nodalBooks(t, good, "Z sells a 1@1", good)
	for i := range books {
		books[i].Orders[0].Terms = &schemas.Terms{FixedCost: 30e5}
	}
	s := nodalDay(t, func(*schemas.Rules) {}, books, "").Summary
	if s.NodalWelfare != "770" || !reflect.DeepEqual(s.FailedNodalPeriods, []int{2}) {
		t.Errorf("the welfare is %s, and periods %v failed", s.NodalWelfare, s.FailedNodalPeriods)
	}
	r := nodalDay(t, func(*schemas.Rules) {}, books, "too many crashes")
	if len(r.Summary.FailedNodalPeriods) != 3 || r.Nodal[2].Error != "too many crashes" || len(r.Lines) != 3 {
		t.Errorf("after giving up, got %+v and %+v", r.Summary, r.Nodal[2])
	}
}

func TestNodalRunObeysItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, events, err := NodalRun(ctx, booktest.Day, triangleGrid(t), nodalBooks(t, "1 sells a 1@1"), ""); !errors.Is(err, context.Canceled) || events != nil {
		t.Errorf("got %v and %d events", err, len(events))
	}
}
