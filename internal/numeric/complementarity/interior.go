package complementarity

import (
	"context"
	"math"

	"github.com/gridclear/gridclear/internal/numeric/barrier"
)

// A tactic is one way to follow the central path.
type tactic struct {
	// mu is the first product of each bound's distance and multiplier.
	mu float64
	// centring is the least part of μ that a step aims to keep.
	centring float64
	// damping, times μ, is added to the Jacobian's diagonal.
	damping    float64
	iterations int
}

// tactics are tried in turn. The first nearly always does. The others take shorter
// steps, for problems that are far from linear or from monotone.
var tactics = []tactic{
	{mu: 1, iterations: 60},
	{mu: 1, centring: 0.3, damping: 0.1, iterations: 120},
	{mu: 100, centring: 0.5, damping: 10, iterations: 200},
	{mu: 0.01, centring: 0.5, damping: 100, iterations: 200},
	{mu: 1, centring: 0.8, damping: 3, iterations: 300},
}

const (
	// A regularisation δ is added to the diagonal, which keeps the matrix regular where
	// solutions are not unique. It changes the steps, and not where they lead. But it lets a
	// multiplier move by only residual/δ in a step, and constraints that nearly say the same
	// have huge multipliers with tiny residuals. The slight one is for them.
	usualRegularisation, slightRegularisation = 1e-10, 1e-14
	// fractionToBoundary is how much of the way to the nearest bound a step may go.
	fractionToBoundary = 0.995
	// pathEndMu is the μ below which it is worth trying to finish by Newton's method.
	pathEndMu = 1e-9
	// A search is given up after mostSetbacks attempts to finish, or steps shorter than
	// stall. The path of a problem that is not monotone can turn back, and the steps then
	// shrink for ever.
	stall        = 1e-3
	mostSetbacks = 20
)

// A path is the state of the interior-point method. It follows the central path of
// [barrier], whose F is the problem's own, by Mehrotra's predictor and corrector. F′ need
// not be symmetric, so the Newton system is solved by LU.
type path struct {
	*system
	bounds barrier.Bounds
	// f is F(x). diagonal is what the Newton system adds to F′, and rhs is its right-hand side.
	x, f, dx, rhs, diagonal []float64
	// held marks the variables whose bounds are equal.
	held []bool
}

// followEach tries the tactics in turn.
func (s *system) followEach(ctx context.Context, tolerance float64) (solved bool, err error) {
	for _, t := range tactics {
		solved, err = s.follow(ctx, t, tolerance)
		if solved || err != nil {
			break
		}
	}
	return solved, err
}

// follow runs until the best point is a solution, or the tactic is spent.
func (s *system) follow(ctx context.Context, t tactic, tolerance float64) (solved bool, err error) {
	p := s.start(t.mu)
	setbacks := 0
	for range t.iterations {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		mu := p.bounds.Mu()
		if mu < pathEndMu {
			if s.finish(p.x, tolerance) {
				return true, nil
			}
			setbacks++
		}
		s.evaluate(p.x, p.f)
		if s.last.Residual >= tolerance { // only a settled point may count as a solution
			s.keep()
		}
		length := p.advance(t, mu)
		if length < stall {
			setbacks++
		}
		if length == 0 || setbacks >= mostSetbacks {
			break
		}
	}
	return false, nil
}

// start returns the first guess, moved inside its bounds, with each distance times multiplier at mu.
func (s *system) start(mu float64) *path {
	p := &path{
		system:   s,
		x:        s.vector(),
		f:        s.vector(),
		dx:       s.vector(),
		rhs:      s.vector(),
		diagonal: s.vector(),
		held:     make([]bool, len(s.scale)),
	}
	for i, v := range s.problem.Variables {
		margin := min(1, (s.upper[i]-s.lower[i])/2)
		p.x[i] = min(max(v.Start/s.scale[i], s.lower[i]+margin), s.upper[i]-margin)
		p.held[i] = s.fixed(i)
		ends := [2]barrier.Bound{
			{Variable: i, Sign: barrier.Lower, Distance: p.x[i] - s.lower[i]},
			{Variable: i, Sign: barrier.Upper, Distance: s.upper[i] - p.x[i]},
		}
		for _, b := range ends {
			if !p.held[i] && !math.IsInf(b.Distance, 0) {
				b.Distance = max(b.Distance, margin)
				b.Multiplier = mu / b.Distance
				p.bounds = append(p.bounds, b)
			}
		}
	}
	return p
}

// advance steps on from the point just evaluated, and returns the step's length, from 0 to 1.
func (p *path) advance(t tactic, mu float64) float64 {
	for i := range p.diagonal {
		p.diagonal[i] = p.regularisation + t.damping*min(1, mu)
	}
	p.bounds.AddStiffness(p.diagonal)
	if !p.factor(p.diagonal, p.held) {
		return 0
	}
	method := barrier.Mehrotra{
		PredictorFraction: fractionToBoundary,
		EqualSteps:        true,
		LeastCentring:     t.centring,
		DampCorrection:    true,
	}
	method.Direct(p.bounds, mu, p.newton, p.newton)
	length := p.bounds.LongestStep(fractionToBoundary).Shorter()
	for i, dx := range p.dx {
		p.x[i] += length * dx
	}
	p.bounds.Move(barrier.Equal(length))
	return length
}

// newton is the path's [barrier.Newton].
func (p *path) newton() []float64 {
	for i, f := range p.f {
		p.rhs[i] = -f
		if p.held[i] {
			p.rhs[i] = 0
		}
	}
	p.bounds.AddForces(p.rhs)
	p.solve(p.dx, p.rhs)
	return p.dx
}
