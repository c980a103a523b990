package complementarity

import (
	"context"
	"math"
)

// A tactic is one way to follow the central path.
type tactic struct {
	// gap is the first product of each bound's slack and multiplier.
	gap float64
	// centring is the least part of the gap that a step aims to keep.
	centring float64
	// damping, times the gap, is added to the Jacobian's diagonal.
	damping    float64
	iterations int
}

// tactics are tried in turn. The first nearly always does. The others take shorter
// steps, for problems that are far from linear or from monotone.
var tactics = []tactic{
	{gap: 1, iterations: 60},
	{gap: 1, centring: 0.3, damping: 0.1, iterations: 120},
	{gap: 100, centring: 0.5, damping: 10, iterations: 200},
	{gap: 0.01, centring: 0.5, damping: 100, iterations: 200},
	{gap: 1, centring: 0.8, damping: 3, iterations: 300},
}

const (
	// regularisation is added to the diagonal, which keeps the matrix regular where
	// solutions are not unique. It changes the steps, and not where they lead.
	regularisation = 1e-10
	// toBoundary is how much of the way to the nearest bound a step may go.
	toBoundary = 0.995
	// finishGap is the gap below which it is worth trying to finish by Newton's method.
	finishGap = 1e-9
	// A search is given up after mostSetbacks attempts to finish, or steps shorter than
	// stall. The path of a problem that is not monotone can turn back, and the steps then
	// shrink for ever.
	stall        = 1e-3
	mostSetbacks = 20
)

// A bound is a finite bound on one variable. Its sign is 1 for a lower bound and −1
// for an upper one. The slack is kept apart from x, whose rounding it falls below.
type bound struct {
	variable          int
	sign              float64
	slack, multiplier float64
	// target is the product that the step aims for.
	target, dSlack, dMultiplier float64
}

// A path is the state of the interior-point method. It solves
//
//	F(x) = Σ sign·multiplier,   slack·multiplier = μ for each bound,
//
// for ever smaller μ, by Mehrotra's predictor and corrector.
type path struct {
	*system
	bounds                    []bound
	x, f, step, rhs, diagonal []float64
	held                      []bool
}

// follow runs until the best point is a solution, or the tactic is spent.
func (s *system) follow(ctx context.Context, t tactic, tolerance float64) (solved bool, err error) {
	p := s.start(t.gap)
	setbacks := 0
	for range t.iterations {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		gap := p.gap(0)
		if gap < finishGap {
			if s.finish(p.x, tolerance) {
				return true, nil
			}
			setbacks++
		}
		s.evaluate(p.x, p.f)
		if s.last.Residual >= tolerance { // only a settled point may count as a solution
			s.keep()
		}
		length := p.advance(t, gap)
		if length < stall {
			setbacks++
		}
		if length == 0 || setbacks >= mostSetbacks {
			break
		}
	}
	return false, nil
}

func (s *system) start(gap float64) *path {
	p := &path{system: s, x: s.vector(), f: s.vector(), step: s.vector(), rhs: s.vector(), diagonal: s.vector(), held: make([]bool, len(s.scale))}
	for i, v := range s.problem.Variables {
		margin := min(1, (s.upper[i]-s.lower[i])/2)
		p.x[i] = min(max(v.Start/s.scale[i], s.lower[i]+margin), s.upper[i]-margin)
		p.held[i] = s.fixed(i)
		for _, b := range []bound{{sign: 1, slack: p.x[i] - s.lower[i]}, {sign: -1, slack: s.upper[i] - p.x[i]}} {
			if !p.held[i] && !math.IsInf(b.slack, 0) {
				b.variable = i
				b.slack = max(b.slack, margin)
				b.multiplier = gap / b.slack
				p.bounds = append(p.bounds, b)
			}
		}
	}
	return p
}

// gap returns the mean product of slack and multiplier after a step of this length.
func (p *path) gap(length float64) (sum float64) {
	for _, b := range p.bounds {
		sum += (b.slack + length*b.dSlack) * (b.multiplier + length*b.dMultiplier)
	}
	return sum / float64(max(1, len(p.bounds)))
}

// advance steps on from the point just evaluated, and returns the step's length, from 0 to 1.
func (p *path) advance(t tactic, gap float64) float64 {
	for i := range p.diagonal {
		p.diagonal[i] = regularisation + t.damping*min(1, gap)
	}
	for k := range p.bounds {
		b := &p.bounds[k]
		p.diagonal[b.variable] += b.multiplier / b.slack
		b.target = 0
	}
	if !p.factor(p.diagonal, p.held) {
		return 0
	}
	predicted := p.direction()
	centring := max(t.centring, min(1, math.Pow(p.gap(predicted)/gap, 3)))
	for k := range p.bounds {
		b := &p.bounds[k]
		b.target = centring*gap - predicted*b.dSlack*b.dMultiplier
	}
	length := p.direction()
	for i, dx := range p.step {
		p.x[i] += length * dx
	}
	for k := range p.bounds {
		b := &p.bounds[k]
		b.slack = b.slack + length*b.dSlack
		b.multiplier = b.multiplier + length*b.dMultiplier
	}
	return length
}

// direction finds the Newton step to the bounds' targets, and returns how much of it
// can be taken.
func (p *path) direction() (length float64) {
	for i, f := range p.f {
		p.rhs[i] = -f
		if p.held[i] {
			p.rhs[i] = 0
		}
	}
	for _, b := range p.bounds {
		p.rhs[b.variable] += b.sign * b.target / b.slack
	}
	p.solve(p.step, p.rhs)
	length = 1
	for k := range p.bounds {
		b := &p.bounds[k]
		b.dSlack = b.sign * p.step[b.variable]
		b.dMultiplier = (b.target-b.multiplier*b.dSlack)/b.slack - b.multiplier
		if b.dSlack < 0 {
			length = min(length, -toBoundary*b.slack/b.dSlack)
		}
		if b.dMultiplier < 0 {
			length = min(length, -toBoundary*b.multiplier/b.dMultiplier)
		}
	}
	return length
}
