package day

import (
	"context"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/coupling/internal/daymodel"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

// NeedsOptimiser reports whether the day's periods are tied by orders, ramps, forced flows or a
// flow-based domain. If not, what [ClearPeriod] gives for each of them is final.
func (in *Input) NeedsOptimiser() bool { return len(in.DayWide) > 0 || in.tied() }

// tied reports whether the day must be cleared as one problem.
func (in *Input) tied() bool { return daymodel.Needed(in.Books, in.DayWide) }

// optimiseTied clears the day as one problem. That takes in the periods that failed on
// their own, since a store or another period may be what they lack.
func (r *Result) optimiseTied(ctx context.Context, in *Input, choose planner) error {
	first := slices.Clone(r.Periods)
	all := make([]Period, len(in.Books))
	for i := range all {
		all[i].Book = in.Books[i]
	}
	p, err := choose(ctx, in, all)
	if err != nil {
		return err
	}
	if err := p.checkTied(in); err != nil {
		return fmt.Errorf("the day failed its check: %w", err)
	}
	for i := range p.books {
		r.Periods[i] = cleared(&p.books[i], p.outcomes[i], p.curves[i])
	}
	r.addDecisions(in.decided(), p.search)
	if len(p.plants) == 0 {
		return nil
	}
	return r.addHydro(ctx, p, first)
}

// checkTied proves the plan of a tied day. The checker takes the orders from the input.
func (p *plan) checkTied(in *Input) error {
	s := check.Solution{
		Books: p.books, Outcomes: p.outcomes, Orders: in.decided(), Decisions: decisionsOf(p.search),
		FixedCosts: p.search.FixedCosts, HydroRule: in.Trading.Rules.HydroRule,
	}
	for _, order := range in.DayWide {
		if order.Kind != schemas.KindHydro {
			continue
		}
		var decision check.Decision
		for _, plant := range p.plants {
			if plant.Order.Compare(&order) == 0 {
				decision.Volumes = plant.Volumes
			}
		}
		s.Orders = append(s.Orders, order)
		s.Decisions = append(s.Decisions, decision)
	}
	return check.Day(&s)
}

// withoutRamps returns a book as it stands on its own, with no period before it.
func withoutRamps(book *schemas.Book) *schemas.Book {
	if !hasRamps(*book) {
		return book
	}
	alone := *book
	alone.Links = slices.Clone(book.Links)
	for i := range alone.Links {
		alone.Links[i].Ramp = schemas.Optional[schemas.Power]{}
		alone.Links[i].FlowBefore = schemas.Optional[schemas.Power]{}
	}
	return &alone
}

func hasRamps(book schemas.Book) bool {
	return slices.ContainsFunc(book.Links, func(link schemas.Link) bool { return link.Ramp.Set })
}

// clearAlone clears a book within its domain and its forced flows, but not its ramps.
func clearAlone(ctx context.Context, book *schemas.Book) (*schemas.Outcome, []schemas.Curve, error) {
	return coupling.Clear(ctx, withoutRamps(book))
}
