// Package nodal finds marginal prices at the buses of a network. It solves one
// welfare problem, a [schemas.NodalProblem], in three network models:
//
//   - dc: a branch carries (angle difference − shift) / (reactance · tap), and a
//     shunt's conductance is load.
//   - lossy: the same, and a branch loses resistance · flow², half at each end.
//   - ac: the full power flow equations.
//
// A bus's price is the multiplier of its balance. The dc model can also keep the ratings
// after the loss of any one of some branches: see [Outages].
package nodal

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// ErrInfeasible is the cause of the error for a problem that has no solution.
var ErrInfeasible = errors.New("infeasible")

func infeasible(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrInfeasible, fmt.Sprintf(format, args...))
}

// Solve solves one problem. If no dispatch serves its load, the error wraps
// [ErrInfeasible] and names the limits that conflict. The lossy and ac models are not
// convex: their optimum is local, and their verdict of infeasible is no proof.
func Solve(ctx context.Context, model schemas.NodalModel, problem *schemas.NodalProblem) (*schemas.NodalOutcome, error) {
	return NewSolver(model).Solve(ctx, problem)
}

// A Solver solves problems in turn. While they point to one network, which must not
// change, and have the same sections and outages, it factorises the network once and starts each
// problem from the last. Where a result is not unique, it may therefore depend on the
// problems before it. A Solver is not safe for concurrent use.
type Solver struct {
	model schemas.NodalModel
	live  *liveGrid
	dc    *dcSolver
}

// NewSolver returns a solver for a network model.
func NewSolver(model schemas.NodalModel) *Solver { return &Solver{model: model} }

// Solve solves the next problem, as the function [Solve] does.
func (s *Solver) Solve(ctx context.Context, problem *schemas.NodalProblem) (*schemas.NodalOutcome, error) {
	if err := validate(s.model, problem); err != nil {
		return nil, err
	}
	if err := validateOutages(s.model, problem); err != nil {
		return nil, err
	}
	dead, err := findDead(problem)
	if err != nil {
		return nil, err
	}
	if s.live == nil || !s.live.serves(problem, dead) {
		s.live = newLiveGrid(problem, dead)
		s.dc = nil
	}
	part := s.live.restrict(problem)
	outcome := newOutcome(part)
	if err := s.solveLive(ctx, part, outcome); err != nil {
		return nil, err
	}
	if err := s.tamePrices(ctx, part, outcome); err != nil {
		return nil, err
	}
	s.live.extend(outcome, dead)
	if s.model == schemas.NodalAC {
		outcome.Generators = restore(outcome.Generators, s.live.generators)
		outcome.Capabilities = restore(outcome.Capabilities, s.live.units)
	}
	addUp(problem, outcome)
	return outcome, nil
}

func (s *Solver) solveLive(ctx context.Context, p *schemas.NodalProblem, o *schemas.NodalOutcome) (err error) {
	for _, section := range p.Sections {
		if len(section.Branches)+len(section.DCLines) == 0 && (section.Min > 0 || section.Max < 0) {
			return infeasible("section %s needs a flow, and none of its lines can carry one", section.Name)
		}
	}
	switch {
	case len(p.Network.Buses) == 0:
		return ctx.Err()
	case s.model == schemas.NodalAC:
		return solveAC(ctx, p, s.live.islands, o)
	case s.dc == nil:
		if s.dc, err = newDCSolver(p, s.live.islands); err != nil {
			return err
		}
	}
	lossy := s.model == schemas.NodalLossy
	if lossy || hasSlope(p) {
		return s.dc.solveSmooth(ctx, p, lossy, o)
	}
	return s.dc.solveSteps(ctx, p, o)
}

func hasSlope(p *schemas.NodalProblem) bool {
	return slices.ContainsFunc(p.Offers, func(o schemas.Offer) bool { return !o.IsLinear() }) ||
		slices.ContainsFunc(p.Network.DCLines, func(l schemas.DCLine) bool { return !l.IsLinear() })
}

func newOutcome(p *schemas.NodalProblem) *schemas.NodalOutcome {
	o := &schemas.NodalOutcome{
		Offers:   make([]float64, len(p.Offers)),
		Buses:    make([]schemas.BusOutcome, len(p.Network.Buses)),
		Branches: make([]schemas.LineOutcome, len(p.Network.Branches)),
		DCLines:  make([]schemas.LineOutcome, len(p.Network.DCLines)),
		Sections: make([]schemas.SectionOutcome, len(p.Sections)),
	}
	for i := range o.Buses {
		o.Buses[i].ReactivePrice = math.NaN()
		o.Buses[i].Voltage = math.NaN()
	}
	return o
}

// addUp sets the outcome's cost and losses.
func addUp(p *schemas.NodalProblem, o *schemas.NodalOutcome) {
	for i, output := range o.Offers {
		o.Cost += p.Offers[i].At(output)
	}
	for i, output := range o.Generators {
		o.Cost += p.Network.Generators[i].At(output)
	}
	for i, line := range o.DCLines {
		o.Cost += p.Network.DCLines[i].At(line.Sent)
		o.Losses += line.Sent - line.Received
	}
	for _, pair := range o.Outages {
		o.Cost += p.OverloadPrice * pair.Overload
	}
	for _, line := range o.Branches {
		o.Losses += line.Sent - line.Received
	}
}
