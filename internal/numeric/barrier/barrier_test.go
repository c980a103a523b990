package barrier_test

import (
	"math"
	"testing"

	"github.com/gridclear/gridclear/internal/numeric/barrier"
)

func expectNear(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-9) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

// newtonOf solves the Newton system of F(x) = x − centre, in one variable.
func newtonOf(bounds barrier.Bounds, x, centre float64) barrier.Newton {
	return func() []float64 {
		diagonal := []float64{1}
		rhs := []float64{centre - x}
		bounds.AddStiffness(diagonal)
		bounds.AddForces(rhs)
		return []float64{rhs[0] / diagonal[0]}
	}
}

// With x = s = z = 1 and F(x) = x + 3, the predictor has ds = −2 and dz = 1. So half of it
// reaches the bound, and a quarter goes half way.
func TestOneStepMatchesTheFormulas(t *testing.T) {
	const centring = 0.625 * 0.625 * 0.625 // s·z is 0.5 × 1.25 after a quarter of the predictor
	for name, c := range map[string]struct {
		method      barrier.Mehrotra
		trial       barrier.Step
		aim, target float64
	}{
		"plain":          {barrier.Mehrotra{PredictorFraction: 1}, barrier.Step{Primal: 0.5, Dual: 1}, 0, 2},
		"least centring": {barrier.Mehrotra{PredictorFraction: 1, LeastCentring: 0.1}, barrier.Step{Primal: 0.5, Dual: 1}, 0.1, 2.1},
		"least mu":       {barrier.Mehrotra{PredictorFraction: 1, LeastMu: 0.2}, barrier.Step{Primal: 0.5, Dual: 1}, 0.2, 2.2},
		"damped":         {barrier.Mehrotra{PredictorFraction: 1, DampCorrection: true}, barrier.Step{Primal: 0.5, Dual: 1}, 0, 1},
		"equal steps":    {barrier.Mehrotra{PredictorFraction: 0.5, EqualSteps: true}, barrier.Equal(0.25), centring, centring + 2},
	} {
		t.Run(name, func(t *testing.T) {
			bounds := barrier.Bounds{{Sign: barrier.Lower, Distance: 1, Multiplier: 1}}
			newton := newtonOf(bounds, 1, -3)
			aim, trial := c.method.Direct(bounds, bounds.Mu(), newton, newton)
			if trial != c.trial {
				t.Errorf("the trial step is %v, want %v", trial, c.trial)
			}
			expectNear(t, "the aim", aim, c.aim)
			expectNear(t, "the target", bounds[0].Force(), c.target)
		})
	}
}

func TestThePathLeadsToTheNearestPointOfARange(t *testing.T) {
	for _, c := range []struct{ centre, x, lower, upper float64 }{
		{centre: -3, x: 0, lower: 3},
		{centre: 0.5, x: 0.5},
		{centre: 7, x: 2, upper: 5},
	} {
		x := 1.0
		bounds := barrier.Bounds{
			{Sign: barrier.Lower, Distance: 1, Multiplier: 1},
			{Sign: barrier.Upper, Distance: 1, Multiplier: 1},
		}
		for range 10 {
			newton := newtonOf(bounds, x, c.centre)
			barrier.Mehrotra{PredictorFraction: 1, EqualSteps: true}.Direct(bounds, bounds.Mu(), newton, newton)
			length := bounds.LongestStep(0.995).Shorter()
			x += length * newton()[0]
			bounds.Move(barrier.Equal(length))
		}
		expectNear(t, "x", x, c.x)
		expectNear(t, "the distance to the upper bound", bounds[1].Distance, 2-c.x)
		expectNear(t, "the lower multiplier", bounds[0].Multiplier, c.lower)
		expectNear(t, "the upper multiplier", bounds[1].Multiplier, c.upper)
	}
}

func TestWithoutBoundsTheAimIsTheLeastMu(t *testing.T) {
	var bounds barrier.Bounds
	newton := newtonOf(bounds, 0, 1)
	aim, _ := barrier.Mehrotra{PredictorFraction: 1, LeastMu: 0.5}.Direct(bounds, bounds.Mu(), newton, newton)
	expectNear(t, "the aim", aim, 0.5)
}
