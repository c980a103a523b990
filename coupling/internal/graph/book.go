package graph

import (
	"context"
	"errors"

	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/internal/numeric/disjoint"
	"github.com/gridclear/gridclear/schemas"
)

// A Period is a book, its sums, and its market.
type Period struct {
	Market
	Book    *schemas.Book
	Auction *merit.Auction
}

// A ClearFunc is a method that finds a period's outcome.
type ClearFunc func(context.Context, *Period) (*schemas.Outcome, error)

// Clear sums a book, and returns the outcome that a method finds, and the zones' curves.
func Clear(ctx context.Context, book *schemas.Book, method ClearFunc) (*schemas.Outcome, []schemas.Curve, error) {
	if book.NeedsDayModel() {
		return nil, nil, errors.New("a period with a ramp, a forced flow or a flow-based domain cannot be cleared on its own")
	}
	a, err := merit.Open(book)
	if err != nil {
		return nil, nil, err
	}
	market, err := New(a.Curves, book.Links, book.FixedPrices)
	if err != nil {
		return nil, nil, err
	}
	outcome, err := method(ctx, &Period{market, book, a})
	if err != nil {
		return nil, nil, err
	}
	return outcome, a.Curves, nil
}

// Outcome puts an equilibrium and its fills together.
func (p *Period) Outcome(e *Equilibrium, fills *merit.Fills) *schemas.Outcome {
	zones := p.Auction.Curves
	outcome := &schemas.Outcome{Zones: make([]schemas.ZoneOutcome, len(zones)), Flows: e.Flows, Accepted: fills.Accepted, Method: e.Method}
	for i := range zones {
		bought, sold := fills.Traded(i)
		outcome.Zones[i] = schemas.ZoneOutcome{
			Zone: zones[i].Zone, Low: e.Low[i], High: e.High[i], Price: p.Book.PriceRule.Pick(e.Low[i], e.High[i]),
			Bought: bought, Sold: sold, External: e.Net[i] - (sold - bought),
		}
	}
	SetStatus(outcome, zones, p.Arcs)
	return outcome
}

// SetStatus sets the status of each zone of an outcome from its volumes.
func SetStatus(outcome *schemas.Outcome, zones []schemas.Curve, arcs []Arc) {
	SetStatusBeside(outcome, outcome.Zones, zones, arcs)
}

// SetStatusBeside is like [SetStatus] for an outcome with firm volume beside that of the
// curves, of which own has the volumes.
func SetStatusBeside(outcome *schemas.Outcome, own []schemas.ZoneOutcome, zones []schemas.Curve, arcs []Arc) {
	linked := disjoint.New(len(zones))
	for _, arc := range arcs {
		if arc.Capacity > 0 {
			linked.Join(arc.From, arc.To)
		}
	}
	trades := make([]bool, len(zones))
	for i, z := range outcome.Zones {
		if z.Bought > 0 || z.Sold > 0 || z.External != 0 {
			trades[linked.First(i)] = true
		}
	}
	for i := range outcome.Zones {
		z := &outcome.Zones[i]
		limits := zones[i].Limits()
		mustSell, _ := merit.Volumes(&zones[i], merit.At(limits.Floor, merit.AnySupply)+1)
		_, mustBuy := merit.Volumes(&zones[i], merit.At(limits.Cap, merit.AnyDemand))
		switch {
		case own[i].Sold < mustSell || own[i].Bought < mustBuy:
			z.Status = schemas.StatusCurtailed
		case trades[linked.First(i)]:
			z.Status = schemas.StatusOK
		default:
			z.Status = schemas.StatusNoTrade
		}
	}
}
