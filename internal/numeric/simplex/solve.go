package simplex

// The course of a solve. Where prices tie with slopes, steps have no length and the method
// could cycle. So it works on costs whose slopes are perturbed, each by an amount of its
// own, which also makes the choice among equal optima independent of the start. The optimum
// is then checked against the true costs, and its prices are computed from them.

import (
	"context"
	"errors"
	"fmt"
	"math"
)

const (
	// A slope is perturbed by between one and two times perturbation, for each unit of a
	// row: far below a tick of any price, and far above the rounding in one.
	perturbation = 1e-7
	// dualTolerance is how far a true price may lie on the wrong side of a slope, for each
	// unit of a row. Beyond it, the perturbation has chosen between costs that differ. It is
	// then cut to a share of itself, shrinkage, up to shrinkings times.
	dualTolerance = 1e-8
	shrinkage     = 0.03
	shrinkings    = 3
	// A solve may take baseSteps, and stepsPerVariable more for each variable: far more
	// than any that is getting somewhere.
	baseSteps, stepsPerVariable = 10_000, 200
	// visitWork is the work of looking at a variable, against that of one multiplication.
	visitWork = 6
)

// The ways in which a solve can end early.
var (
	ErrCutoff  = errors.New("the least cost is above the cutoff")
	ErrWork    = errors.New("the simplex method used up its work")
	ErrStalled = errors.New("the simplex method makes no progress")
)

// An InfeasibleError reports that no x meets the rows.
type InfeasibleError struct {
	// Rows holds the numbers of the rows that conflict, in order, with weights wᵢ that
	// are a Farkas certificate: Σ wᵢ·(aᵢ·x − sᵢ) is negative for all x and s within their
	// ranges. A weight is negative where the row's upper bound is at fault. Weights far
	// below the largest may be rounding alone.
	Rows []Entry
	// Variables holds the coefficients of x in that sum. One is negative where its
	// variable's lower bound is at fault.
	Variables []Entry
}

func (*InfeasibleError) Error() string { return "the linear program is infeasible" }

// refuse makes every later solve fail, for a fault of a variable or row.
func (p *Program) refuse(j int, fault string) {
	if p.malformed == nil {
		p.malformed = fmt.Errorf("the linear program is malformed: number %d %s", j, fault)
	}
}

// Solve finds an optimum. The error is an [*InfeasibleError], [ErrStalled], the context's,
// or one that names a malformed cost, range or coefficient.
func (p *Program) Solve(ctx context.Context) error {
	return p.SolveWithin(ctx, math.Inf(1), math.MaxInt64)
}

// SolveWithin is like [Program.Solve], but may end with [ErrCutoff] once [Program.Bound] is
// above the cutoff, and with [ErrWork] once Work is above maxWork.
func (p *Program) SolveWithin(ctx context.Context, cutoff float64, maxWork int64) error {
	if p.malformed != nil {
		return p.malformed
	}
	p.resize(len(p.rows), len(p.variables))
	r := run{Program: p, cutoff: cutoff, maxWork: maxWork, size: perturbation}
	r.stepsLeft = baseSteps + stepsPerVariable*len(p.variables)
	for shrunk := 0; ; {
		err := r.iterate(ctx)
		p.computePrices(p.truePrices, func(v *variable) float64 { return v.slopes[v.at] })
		switch {
		case errors.Is(err, ErrCutoff) && p.Bound() <= cutoff:
			r.cutoff = math.Inf(1) // only the perturbed cost is above it
		case err == nil && shrunk < shrinkings && !p.dualFeasible():
			shrunk++
			r.size *= shrinkage
			p.priced = false
		default:
			p.priced = p.priced && shrunk == 0
			return err
		}
	}
}

// A run is a solve under way.
type run struct {
	*Program
	cutoff    float64
	maxWork   int64
	stepsLeft int
	// size is that of the perturbation.
	size float64
	// objective follows the dual objective, if there is a cutoff.
	objective float64
}

// iterate takes steps until no basic variable is beyond its piece. An optimum counts only
// if the rows are seen to balance, and a conflict only on fresh factors.
func (r *run) iterate(ctx context.Context) error {
	r.refresh()
	for {
		position := r.chooseLeaving()
		if position == none {
			r.refineValues()
			position = r.chooseLeaving()
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case position == none:
			return nil
		case r.objective > r.cutoff:
			return ErrCutoff
		case r.Work > r.maxWork:
			return ErrWork
		case r.stepsLeft == 0:
			return ErrStalled
		}
		r.stepsLeft--
		gain, err := r.step(position)
		r.objective += gain
		if err != nil && r.factors.updates() == 0 {
			if errors.Is(err, errDrift) {
				return ErrStalled
			}
			return err
		}
		if err != nil || r.factors.worn() {
			r.factored = false
			r.refresh()
			r.refineValues()
		}
	}
}

// refresh brings the factors, the prices and the values up to date.
func (r *run) refresh() {
	if !r.factored {
		r.factorise()
	}
	if !r.priced {
		r.perturb()
		r.computePrices(r.prices, func(v *variable) float64 { return v.slope(v.at) })
		r.priced = true
	}
	r.settle()
	r.correctValues()
	if !math.IsInf(r.cutoff, 1) {
		r.objective = r.lagrangian(r.prices)
	}
}

func (r *run) refineValues() {
	for range refinements {
		if r.correctValues() {
			return
		}
	}
}

// perturb gives each variable its perturbation. Multiples of the golden ratio spread
// evenly, and are the same on every run.
func (r *run) perturb() {
	for j := range r.variables {
		v := &r.variables[j]
		_, share := math.Modf(float64(j) * math.Phi)
		v.perturbation = r.size * (1 + share) * v.norm
	}
}

// dualFeasible reports whether the true prices leave every variable where it is.
func (p *Program) dualFeasible() bool {
	for j := range p.variables {
		v := &p.variables[j]
		if !v.basic && v.point(v.bestBreak(p.truePrices[j], dualTolerance*v.norm)) != v.value {
			return false
		}
	}
	return true
}
