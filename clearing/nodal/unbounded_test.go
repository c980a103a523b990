package nodal_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/schemas"
)

// An offer without a limit that sets its bus's price gains nothing there, but for rounding.
// In a small currency that rounding is large, and must not pass for a gain without end.
func TestRoundingInALargePriceIsNotUnbounded(t *testing.T) {
	for name, side := range map[string]float64{"sellers": 1, "buyers": -1} {
		t.Run(name, func(t *testing.T) {
			low := min(0, side*inf)
			high := max(0, side*inf)
			for k := range 100 {
				price := side * 1e10 * math.Sqrt(float64(2+k))
				s := loads(0, 0, side*150).line(1, 2, inf).line(1, 3, 80).line(2, 3, inf).
					offer(1, low, high, price, 0).offer(2, low, high, math.Pi*price, 0)
				o, err := nodal.Solve(t.Context(), schemas.NodalDC, s.NodalProblem)
				if err != nil {
					t.Fatalf("at a price of %g: %v", price, err)
				}
				expectNear(t, "the first output", o.Offers[0], side*90)
				expectNear(t, "the second output", o.Offers[1], side*60)
			}
		})
	}
}

func TestASmallGainWithoutALimitIsUnbounded(t *testing.T) {
	s := loads(0, 0).line(1, 2, inf).sells(1, inf, 1e6).buys(2, inf, 1e6+0.01)
	_, err := nodal.Solve(t.Context(), schemas.NodalDC, s.NodalProblem)
	if err == nil || !strings.Contains(err.Error(), "unbounded") {
		t.Errorf("got %v, want unbounded", err)
	}
}
