package interior

import (
	"context"
	"errors"
	"math"
)

var errStalled = errors.New("stalled")

// A goal is the distance at which a run may stop, and the least μ on the way there.
type goal struct{ primal, dual, mu float64 }

// fine is a few digits short of what rounding allows. At its μ, a variable that is 1e-6
// from its bound is priced within 1e-5.
var fine = goal{primal: 1e-9, dual: 1e-9, mu: 1e-12}

// rough is enough to tell whether a row is violated at a penalty, since the barrier
// keeps each violation near μ/penalty.
func rough(penalty float64) goal { return goal{primal: kept / 10, dual: 1e-6, mu: 1e-10 * penalty} }

func (g goal) reached(d distance, times float64) bool {
	return d.primal <= times*g.primal && g.priced(d, times)
}

func (g goal) priced(d distance, times float64) bool {
	return d.dual <= times*g.dual && d.most <= times*centred*g.mu
}

const (
	// centred is how many times μ a point may be from the optimum of μ's barrier problem, and count as there.
	centred = 10
	// Where rounding keeps a run from its goal, it may stop after lingering for some
	// iterations at this many times the goal's distance.
	nearly, lingering = 100, 8
	// closeBy is the residual below which a run is not given up for lack of progress. It
	// is then most likely on its way down a long, flat valley.
	closeBy = 1e-3
	// leastStiffness stands in for the barrier of a row that has no bounds.
	leastStiffness = 1e-40
	// damping holds the point back once only residuals are left. Where the optimum is not
	// unique, rounding would otherwise push it about, and raise new residuals for ever.
	damping = 1e-5
	// A step goes at least the first and at most the second share of the way to the nearest bound.
	leastShare, mostShare = 0.99, 0.9999
	// sharpestCut is the least share of the mean gap times price that a fast step aims for.
	sharpestCut = 0.01
)

// A pace is a way to pick the next direction, with the iterations that it may take:
// in all, and since it last came a tenth closer to the optimum.
type pace struct {
	aim                  func(s *solver, d distance, g goal)
	iterations, patience int
}

var (
	fast    = pace{aim: (*solver).predict, iterations: 250, patience: 20}
	careful = pace{aim: (*solver).follow, iterations: 500, patience: 100}
)

type solver struct {
	*newton
	mu               float64
	targets          []float64 // for each bound's gap times price
	step, prediction direction
	iterations       int
}

func newSolver(program *Program) *solver {
	p := newPoint(program)
	return &solver{
		newton: newNewton(p), mu: max(fine.mu, p.distance().mean),
		targets: make([]float64, len(p.bounds)), step: p.newDirection(), prediction: p.newDirection(),
	}
}

// run iterates until it reaches the goal. The error is errStalled, or the context's.
func (s *solver) run(ctx context.Context, pace pace, g goal) error {
	best := math.Inf(1)
	bestAt := s.iterations
	near := 0
	least := leastStiffness
	for ; ; s.iterations++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		d := s.distance()
		if g.reached(d, nearly) {
			near++
			if near > lingering || g.reached(d, 1) {
				return nil
			}
		}
		total := d.primal + d.dual + d.mean
		if total < 0.9*best || d.primal < closeBy {
			best = min(best, total)
			bestAt = s.iterations
		}
		if !(total < math.Inf(1)) || s.iterations >= min(pace.iterations, bestAt+pace.patience) {
			return errStalled
		}
		if g.priced(d, 1) {
			least = damping
		}
		if err := s.factor(least); err != nil {
			return err
		}
		pace.aim(s, d, g)
		primal, dual := s.reach(&s.step, max(leastShare, min(mostShare, 1-s.mu)))
		s.move(&s.step, primal, dual)
	}
}

// aimAt finds the direction to the optimum of the barrier problem.
func (s *solver) aimAt(d *direction, mu float64) {
	for k := range s.targets {
		s.targets[k] = mu
	}
	s.solve(d, s.targets)
}

// follow lowers μ when its barrier problem is solved, ever faster, as Fiacco and McCormick do.
func (s *solver) follow(d distance, g goal) {
	for s.mu > g.mu && max(d.primal, d.dual, d.most) <= centred*s.mu {
		s.mu = max(g.mu, min(s.mu/5, math.Pow(s.mu, 1.5)))
	}
	s.aimAt(&s.step, s.mu)
}

// predict is Mehrotra's method. It tries the direction for μ = 0, picks μ by how far
// that gets, and corrects for the product of the changes in gap and price.
func (s *solver) predict(d distance, g goal) {
	if s.shift > 0 {
		// A shifted step falls short of the optimum. If μ fell all the same, the point would jam against its bounds.
		s.mu = max(g.mu, d.mean)
		s.aimAt(&s.step, s.mu)
		return
	}
	guess := &s.prediction
	s.aimAt(guess, 0)
	primal, dual := s.reach(guess, 1)
	left := 0.0
	for k, b := range s.bounds {
		left += (b.gap + primal*b.sign*guess.v[b.index]) * (b.price + dual*guess.prices[k]) / d.mean / float64(len(s.bounds))
	}
	s.mu = max(g.mu, d.mean*Range{sharpestCut, 1}.Clamp(left*left*left))
	for k, b := range s.bounds {
		s.targets[k] = s.mu - b.sign*guess.v[b.index]*guess.prices[k]
	}
	s.solve(&s.step, s.targets)
	if corrected, correctedDual := s.reach(&s.step, 1); min(corrected, correctedDual) < min(primal, dual) {
		s.aimAt(&s.step, s.mu) // the correction did harm
	}
}
