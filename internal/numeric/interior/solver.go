package interior

import (
	"context"
	"errors"
	"math"

	"github.com/gridclear/gridclear/internal/numeric/barrier"
)

var errStalled = errors.New("stalled")

// A goal is the error at which a run may stop, and the least μ on the way there.
type goal struct{ primal, dual, mu float64 }

// fine is a few digits short of what rounding allows. At its μ, a variable that is 1e-6
// from its bound is priced within 1e-5.
var fine = goal{primal: 1e-9, dual: 1e-9, mu: 1e-12}

// rough is enough to tell whether a row is violated at a penalty, since the barrier
// keeps each violation near μ/penalty.
func rough(penalty float64) goal {
	return goal{primal: rowTolerance / 10, dual: 1e-6, mu: 1e-10 * penalty}
}

func (g goal) reached(e kktError, times float64) bool {
	return e.primal <= times*g.primal && g.priced(e, times)
}

func (g goal) priced(e kktError, times float64) bool {
	return e.dual <= times*g.dual && e.most <= times*centred*g.mu
}

const (
	// centred is how many times μ a point may be from the optimum of μ's barrier problem, and count as there.
	centred = 10
	// Where rounding keeps a run from its goal, it may stop after lingering for some
	// iterations at this many times the goal's error.
	nearly, lingering = 100, 8
	// progress is the share of its least error so far that a run must get below.
	progress = 0.9
	// closeBy is the residual below which a run is not given up for lack of progress. It
	// is then most likely on its way down a long, flat valley.
	closeBy = 1e-3
	// settled is the error below which μ falls even though the Hessian needs a shift. Twin
	// variables can hold a point on a slight saddle, where that need never ends.
	settled = 1e-5
	// leastStiffness stands in for the barrier of a row that has no bounds.
	leastStiffness = 1e-40
	// damping holds the point back once only residuals are left. Where the optimum is not
	// unique, rounding would otherwise push it about, and raise new residuals for ever.
	damping = 1e-5
	// The fraction to the boundary is 1 − μ, kept within this range.
	leastFraction, mostFraction = 0.99, 0.9999
	// leastCentring is the least share of the duality measure that a fast step aims for.
	leastCentring = 0.01
)

// Where the Hessian needs a shift to the end, that shift also slows the point along every
// flat valley, and it creeps for hundreds of steps to gain a millionth. After creepingSteps
// of them at the last μ, a dual error of creepingError will do. The brake is a stiffness
// that then stops the point, so that its residuals vanish.
const creepingSteps, creepingError, brake = 25, 4e-6, 1.0

// A pace is a way to pick the next direction, with the iterations that it may take:
// in all, and since it last came a tenth closer to the optimum.
type pace struct {
	aim                  func(s *solver, e kktError, g goal)
	iterations, patience int
}

var (
	fast    = pace{aim: (*solver).predict, iterations: 250, patience: 20}
	careful = pace{aim: (*solver).follow, iterations: 500, patience: 100}
)

type solver struct {
	*newton
	mu         float64 // the weight of the barrier
	iterations int
}

func newSolver(program *Program) *solver {
	p := newPoint(program)
	return &solver{newton: newNewton(p), mu: max(fine.mu, p.bounds.Mu())}
}

// run iterates until it reaches the goal. The error is errStalled, or the context's.
func (s *solver) run(ctx context.Context, pace pace, g goal) error {
	best := math.Inf(1)
	bestAt := s.iterations
	near := 0
	creeping := 0
	least := leastStiffness
	for ; ; s.iterations++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		e := s.kktError()
		if g.reached(e, nearly) {
			near++
			if near > lingering || g.reached(e, 1) {
				return nil
			}
		}
		if least == brake && e.dual <= creepingError && e.primal <= centred*g.primal && e.most <= nearly*centred*g.mu {
			return nil
		}
		total := e.primal + e.dual + e.mean
		if total < progress*best || e.primal < closeBy {
			best = min(best, total)
			bestAt = s.iterations
		}
		if !(total < math.Inf(1)) || s.iterations >= min(pace.iterations, bestAt+pace.patience) {
			return errStalled
		}
		if g.priced(e, 1) {
			least = max(least, damping)
		}
		if s.shift > 0 && e.most <= nearly*centred*g.mu {
			creeping++
		}
		if creeping > creepingSteps && e.dual <= creepingError/2 {
			least = brake
		}
		if err := s.factor(least); err != nil {
			return err
		}
		pace.aim(s, e, g)
		fraction := Range{leastFraction, mostFraction}.Clamp(1 - s.mu)
		s.move(&s.direction, s.bounds.LongestStep(fraction))
	}
}

// follow lowers μ when its barrier problem is solved, ever faster, as Fiacco and McCormick do.
func (s *solver) follow(e kktError, g goal) {
	for s.mu > g.mu && max(e.primal, e.dual, e.most) <= centred*s.mu {
		s.mu = max(g.mu, min(s.mu/5, math.Pow(s.mu, 1.5)))
	}
	s.bounds.Aim(s.mu, s.solve)
}

// predict is Mehrotra's method. It drops a correction that shortens the step.
func (s *solver) predict(e kktError, g goal) {
	if s.shift > 0 && max(e.primal, e.dual) > settled {
		// A shifted step falls short of the optimum. If μ fell all the same, the point would jam against its bounds.
		s.mu = max(g.mu, e.mean)
		s.bounds.Aim(s.mu, s.solve)
		return
	}
	method := barrier.Mehrotra{PredictorFraction: 1, LeastCentring: leastCentring, LeastMu: g.mu}
	mu, trial := method.Direct(s.bounds, e.mean, s.solve, s.solve)
	s.mu = mu
	if s.bounds.LongestStep(1).Shorter() < trial.Shorter() {
		s.bounds.Aim(s.mu, s.solve) // the correction did harm
	}
}
