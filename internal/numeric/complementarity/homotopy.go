package complementarity

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A pull, times μ, draws x to its first guess. At μ = 1 that outweighs a scaled F. Each
// gives another curve, for when the way is lost on the one before.
var pulls = []float64{1e2, 1e4}

const (
	// The curve is followed from μ = 1 down to leastMu, with an attempt to finish each time
	// that μ has fallen tenfold below finishMu.
	finishMu, leastMu = 1e-6, 1e-16
	// curveIterations bounds the matrices factorised along a curve, and corrections the
	// Newton steps that lead back to it after each step along it. The first point is further off.
	curveIterations, corrections, firstCorrections = 3000, 6, 50
	// A point is on the curve if its correction is below onCurve times √μ, over which
	// the corners are rounded, or below noise times its own size.
	onCurve, noise = 1e-2, 1e-9
	// straight is the least cosine of a step's turn. A sharper one may have jumped to
	// another curve, unless the step was as short as can be: F may have corners too.
	straight = 0.7
)

// A curve is the set of points (z, log μ) at which
//
//	F(x) + z − x + pull·μ·(x − guess) = 0,   x = mid(l, z, u) with its corners rounded by μ.
//
// At μ = 1 it has one point, near the guess, and at μ = 0 its points are solutions. Where
// F is not monotone it turns back and forth in μ, and a method that only lowers μ stops at
// the first turn. But it neither ends nor returns to its start, so unless it runs off to
// infinity, following it by its length leads to a solution (Chow, Mallet-Paret and Yorke, 1978).
type curve struct {
	*system
	pull                  float64
	guess, x, f, diagonal []float64
	// slope is ∂x/∂z, and drift ∂x/∂log μ.
	slope, drift []float64
	held         []bool
}

// followCurve runs until the best point is a solution, or the way is lost.
func (s *system) followCurve(ctx context.Context, pull, tolerance float64) (solved bool, err error) {
	start := s.start(1)
	c := &curve{
		system:   s,
		pull:     pull,
		guess:    start.x,
		held:     start.held,
		x:        s.vector(),
		f:        s.vector(),
		diagonal: s.vector(),
		slope:    s.vector(),
		drift:    s.vector(),
	}
	limit := s.best.Iterations + curveIterations
	length := 1.0
	goal := finishMu
	at, tangent := c.first()
	for tangent != nil && goal >= leastMu && s.best.Iterations < limit && length > onCurve*curveTolerance(at) {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		next := floats.AddScaledTo(make([]float64, len(at)), at, length, tangent)
		ahead, steps := c.correct(next, length/2)
		if ahead == nil || floats.Dot(ahead, tangent) < straight && length > curveTolerance(at) {
			length /= 2
			continue
		}
		at = next
		tangent = ahead
		if steps <= corrections/2 {
			length *= 2
		}
		mu := muAt(at)
		if mu < goal {
			if s.finish(c.x, tolerance) {
				return true, nil
			}
			goal = mu / 10
		}
	}
	return false, nil
}

// first returns the point at μ = 1 with its tangent, or nil if Newton's method misses it.
func (c *curve) first() (at, tangent []float64) {
	at = append(slices.Clone(c.guess), 0)
	for steps := 0; steps < firstCorrections && c.linearise(at); steps++ {
		step := c.newtonStep(at)
		if floats.Norm(step, 2) < curveTolerance(at) {
			return at, c.tangent(at)
		}
		floats.Add(at, step)
	}
	return nil, nil
}

func muAt(point []float64) float64 { return math.Exp(point[len(point)-1]) }

// curveTolerance returns how far a point may be from the curve.
func curveTolerance(point []float64) float64 {
	return onCurve*math.Sqrt(muAt(point)) + noise*floats.Norm(point, 2)
}

// correct moves a point to the curve by the shortest Newton steps, none of which may be
// longer than reach. It returns the tangent there, or nil if the steps do not settle.
func (c *curve) correct(at []float64, reach float64) (tangent []float64, steps int) {
	for steps = 1; steps <= corrections && c.linearise(at); steps++ {
		step := c.newtonStep(at)
		tangent := c.tangent(at)
		floats.AddScaled(step, -floats.Dot(step, tangent), tangent)
		size := floats.Norm(step, 2)
		settled := curveTolerance(at)
		floats.Add(at, step)
		if size < settled {
			return tangent, steps
		}
		if !(size < reach) {
			break
		}
	}
	return nil, steps
}

// linearise factorises the equations at a point, and reports whether they are regular.
// The matrix is that of the change in x, which is slope·dz + drift·dlog μ.
func (c *curve) linearise(at []float64) bool {
	mu := muAt(at)
	for i := range c.x {
		c.x[i], c.slope[i], c.drift[i] = roundedMid(c.lower[i], at[i], c.upper[i], mu)
		c.diagonal[i] = c.pull*mu + (1/c.slope[i] - 1)
	}
	c.evaluate(c.x, c.f)
	return c.factor(c.diagonal, c.held)
}

// newtonStep returns the step to the curve at a fixed μ.
func (c *curve) newtonStep(at []float64) []float64 {
	mu := muAt(at)
	return c.change(0, func(i int) float64 { return c.pull*mu*(c.guess[i]-c.x[i]) + c.x[i] - at[i] - c.f[i] })
}

// tangent returns the direction of the curve, as a unit vector. The determinant is
// positive at the start, and changes its sign wherever μ turns.
func (c *curve) tangent(at []float64) []float64 {
	mu := muAt(at)
	tangent := c.change(1, func(i int) float64 { return c.pull * mu * (c.guess[i] - c.x[i]) })
	floats.Scale(-c.lu.Sign()/floats.Norm(tangent, 2), tangent)
	return tangent
}

// change solves the linearised equations for the change in z, given that in log μ and
// the right-hand side. It returns both changes.
func (c *curve) change(logMu float64, side func(i int) float64) []float64 {
	rhs := c.vector()
	d := c.vector()
	for i, held := range c.held {
		if !held {
			rhs[i] = side(i) + logMu*c.drift[i]/c.slope[i]
		}
	}
	c.solve(d, rhs)
	for i, held := range c.held {
		if !held {
			d[i] = (d[i] - logMu*c.drift[i]) / c.slope[i]
		}
	}
	return append(d, logMu)
}

// roundedMid returns a smooth mid(lower, z, upper), which lies strictly between the
// bounds, and its derivatives by z and by log μ.
func roundedMid(lower, z, upper, mu float64) (x, slope, drift float64) {
	x = min(max(z, lower), upper)
	if x == z {
		slope = 1
	}
	for i, gap := range [2]float64{z - lower, upper - z} {
		if math.IsInf(gap, 0) {
			continue
		}
		// This is what (gap + √(gap² + 4μ))/2 adds to max(0, gap), without cancellation.
		root := math.Sqrt(gap*gap + 4*mu)
		inward := float64(1 - 2*i)
		extra := 2 * mu / (root + math.Abs(gap))
		x += inward * extra
		slope -= math.Copysign(extra/root, gap)
		drift += inward * mu / root
	}
	return x, slope, drift
}
