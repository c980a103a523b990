package simplex_test

import (
	"math"
	"reflect"
	"testing"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
)

// twoZones has a zone that sells 10 at 1 and 10 at 4, and sends to one that buys 10 at 6 and
// 10 at 2. They trade 10, at any price from 2 to 4.
func twoZones() (s *statement, seller, buyer, flow int) {
	s = newStatement()
	seller = s.addRow(simplex.Cost{Breaks: []float64{0, 10, 20}, Slopes: []float64{1, 4}})
	buyer = s.addRow(simplex.Cost{Breaks: []float64{-20, -10, 0}, Slopes: []float64{2, 6}})
	flow = s.addVariable(simplex.Linear(0, 50, 0), entry(seller, 1), entry(buyer, -1))
	return s, seller, buyer, flow
}

func TestOneOptimumDescribesAllPrices(t *testing.T) {
	s, seller, buyer, flow := twoZones()
	s.mustSolve(t)
	p := s.program
	for zone, want := range map[int][2]float64{seller: {1, 4}, buyer: {2, 6}} {
		fall, rise := p.Leeway(zone, 1e-6)
		if got := [2]float64{p.Price(zone) - fall, p.Price(zone) + rise}; got != want {
			t.Errorf("row %d stays at the prices %v, want %v", zone, got, want)
		}
	}
	if fall, rise := p.Leeway(flow, 1e-6); fall != 0 || rise != 0 {
		t.Errorf("a flow with room has the leeway %v and %v", fall, rise)
	}
	basic, other := seller, buyer
	if !p.Basic(basic) {
		basic, other = buyer, seller
	}
	if got, want := p.Edge(basic), []simplex.Entry{entry(basic, 1), entry(other, 1)}; !reflect.DeepEqual(got, want) {
		t.Errorf("the edge is %v, want %v", got, want)
	}
}

func TestOneOptimumDescribesAllValues(t *testing.T) {
	s, seller, buyer, flow := twoZones()
	s.setCost(buyer, simplex.Cost{Breaks: []float64{-20, -10, 0}, Slopes: []float64{4, 6}})
	s.mustSolve(t)
	for j, want := range map[int][2]float64{seller: {10, 20}, buyer: {-20, -10}, flow: {0, 50}} {
		if low, high := s.program.Indifference(j, 1e-6); math.Abs(low-want[0])+math.Abs(high-want[1]) > 1e-9 {
			t.Errorf("number %d is indifferent from %v to %v, want %v", j, low, high, want)
		}
	}
}

func TestASplicedOptimumNeedsNoStep(t *testing.T) {
	part, _, _, _ := twoZones()
	part.mustSolve(t)
	whole, seller, buyer, flow := twoZones()
	whole.addRow(simplex.Linear(0, 30, 0), entry(flow, 1))
	whole.program.Splice(part.program, []int{seller, buyer, flow})
	// With no work to spend, a solve ends well only if it takes no step.
	if err := whole.program.SolveWithin(t.Context(), math.Inf(1), 0); err != nil {
		t.Fatal(err)
	}
	if err := whole.proveOptimal(); err != nil {
		t.Error(err)
	}
}
