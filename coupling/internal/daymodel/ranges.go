package daymodel

// The range of each price, with some volumes held: those of day-wide orders, the flows that
// a ramp binds, and the exports of a region in which a constraint binds. Each period then
// stands alone. Its zones' own orders bound their prices, and its other links and regions
// bound one price by another. Prices under such bounds have a highest and a lowest, which
// are those of the greatest and the least sum.

import (
	"context"
	"math"

	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// setRanges sets each zone's lowest and highest price. A price leaves its limits only where
// it must, and no further.
func (s *Solution) setRanges(ctx context.Context) error {
	start := s.model.Prices()
	lowest, highest := s.ownRanges(start)
	p := simplex.New(Tolerance)
	for n := range start { // the variables are how far the prices move
		p.AddVariable(simplex.Linear(0, 0, 0))
		lowest[n] -= start[n]
		highest[n] -= start[n]
	}
	s.relatePrices(p, start, lowest, highest)

	moves := make([]float64, len(start))
	for _, rising := range []bool{true, false, true} {
		for n, move := range moves {
			if rising {
				p.SetCost(n, simplex.Linear(move, max(move, highest[n]), -1))
			} else {
				p.SetCost(n, simplex.Linear(min(move, lowest[n]), move, 1))
			}
		}
		if err := p.Solve(ctx); err != nil {
			return err
		}
		for n := range moves {
			moves[n] = p.Value(n)
			zone, limits := s.zone(n)
			if rising {
				zone.High = published(start[n]+moves[n], 0, limits)
			} else {
				zone.Low = published(start[n]+moves[n], 0, limits)
			}
		}
	}
	s.model.Work += p.Work
	return nil
}

// zone returns a zone-period's outcome, and its limits.
func (s *Solution) zone(zonePeriod int) (*schemas.ZoneOutcome, schemas.Limits) {
	book := s.bookOf(zonePeriod)
	return &s.Outcomes[book].Zones[zonePeriod-s.First[book]], s.Books[book].Limits
}

// ownRanges returns the prices within the limits at which each zone-period's own orders
// would stay as they are. On a line, that is only its multiplier.
func (s *Solution) ownRanges(multipliers []float64) (lowest, highest []float64) {
	for n, multiplier := range multipliers {
		book := s.bookOf(n)
		curve := merit.NetExport(&s.auctions[book].Curves[n-s.First[book]])
		low, high, onLine := curve.Prices(s.nets[n])
		if onLine || s.outside[n] != none {
			lowest = append(lowest, multiplier)
			highest = append(highest, multiplier)
		} else {
			lowest = append(lowest, float64(low))
			highest = append(highest, float64(high))
		}
	}
	for i, leg := range s.legs {
		if !leg.Plain {
			continue
		}
		_, most := s.model.Range(leg.Variable)
		inTheMoney := s.Volumes[i] > 0
		outOfIt := float64(s.Volumes[i]) < most
		if leg.Side == schemas.Buy {
			inTheMoney, outOfIt = outOfIt, inTheMoney
		}
		if inTheMoney {
			lowest[leg.ZonePeriod] = max(lowest[leg.ZonePeriod], float64(leg.Price))
		}
		if outOfIt {
			highest[leg.ZonePeriod] = min(highest[leg.ZonePeriod], float64(leg.Price))
		}
	}
	return lowest, highest
}

// relatePrices adds a row for each link and region that is not held, given how far each price
// could move on its own.
func (s *Solution) relatePrices(p *simplex.Program, start, lowest, highest []float64) {
	reach := func(n int) float64 { return max(math.Abs(lowest[n]), math.Abs(highest[n])) }
	for book, links := range s.links {
		for i, l := range links {
			flow := s.Outcomes[book].Flows[i]
			far := reach(l.from) + reach(l.to)
			if l.variable == none || flow.Closed || far <= priceNoise || l.heldByRamp(s.model, s.chosen) {
				continue
			}
			// The row is the change in the link's margin.
			margin := start[l.to]*(1-l.Loss) - start[l.from] - float64(l.Tariff) - l.Slope*float64(flow.Sent)
			var low, high float64
			if flow.Sent == l.least {
				low = -far
				high = max(0, -margin)
			}
			if flow.Sent == l.Capacity {
				low = min(low, -margin)
				high = max(high, far)
			}
			p.AddRow(simplex.Linear(low, high, 0), entry(l.to, 1-l.Loss), entry(l.from, -1))
		}
	}
	for _, r := range s.regions {
		if r.congested(s.exports(&r)) {
			continue
		}
		for i := 1; i < len(r.zonePeriods); i++ {
			p.AddRow(simplex.Linear(0, 0, 0), entry(r.zonePeriods[i], 1), entry(r.zonePeriods[0], -1))
		}
	}
}
