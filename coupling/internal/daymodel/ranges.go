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
	"github.com/gridclear/gridclear/internal/numeric/disjoint"
	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// An area is some zone-periods whose prices move together. Its variable is that move.
type area struct {
	// lowest and highest are the moves that its zones' own orders allow.
	lowest, highest float64
}

// A relation bounds the change in a link's margin: gain × the move at its receiver, less the
// move at its sender.
type relation struct {
	from, to        int
	gain, low, high float64
}

// setRanges sets each zone's lowest and highest price. A price leaves its limits only where
// it must, and no further.
func (s *Solution) setRanges(ctx context.Context) error {
	start := s.model.Prices()
	joined, relations := s.relatePrices(start)
	areaOf, areas := s.areas(joined, start)
	p := simplex.New(Tolerance)
	for range areas {
		p.AddVariable(simplex.Linear(0, 0, 0))
	}
	for _, r := range relations {
		from := areaOf[r.from]
		to := areaOf[r.to]
		far := areas[from].reach() + areas[to].reach()
		cost := simplex.Linear(max(r.low, -far), min(r.high, far), 0)
		switch {
		case far <= priceNoise:
		case from == to:
			p.AddRow(cost, entry(to, r.gain-1))
		default:
			p.AddRow(cost, entry(to, r.gain), entry(from, -1))
		}
	}

	for _, rising := range []bool{true, false, true} {
		for i, a := range areas {
			move := p.Value(i)
			if rising {
				p.SetCost(i, simplex.Linear(move, max(move, a.highest), -1))
			} else {
				p.SetCost(i, simplex.Linear(min(move, a.lowest), move, 1))
			}
		}
		if err := p.Solve(ctx); err != nil {
			return err
		}
		for n, i := range areaOf {
			zone, limits := s.zone(n)
			if rising {
				zone.High = published(start[n]+p.Value(i), 0, limits)
			} else {
				zone.Low = published(start[n]+p.Value(i), 0, limits)
			}
		}
	}
	s.model.Work += p.Work
	return nil
}

func (a area) reach() float64 { return max(math.Abs(a.lowest), math.Abs(a.highest)) }

// areas returns the index of each zone-period's area, and the areas.
func (s *Solution) areas(joined disjoint.Sets, start []float64) (areaOf []int, areas []area) {
	lowest, highest := s.ownRanges(start)
	areaOf = make([]int, len(start))
	for n := range start {
		if joined.First(n) == n {
			areaOf[n] = len(areas)
			areas = append(areas, area{math.Inf(-1), math.Inf(1)})
		}
		areaOf[n] = areaOf[joined.First(n)]
		a := &areas[areaOf[n]]
		a.lowest = max(a.lowest, lowest[n]-start[n])
		a.highest = min(a.highest, highest[n]-start[n])
	}
	return areaOf, areas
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

// relatePrices returns what the links and regions that are not held ask of the prices' moves
// from an equilibrium: which must be equal, and the other relations.
func (s *Solution) relatePrices(start []float64) (joined disjoint.Sets, relations []relation) {
	joined = disjoint.New(len(start))
	for book, links := range s.links {
		for i, l := range links {
			flow := s.Outcomes[book].Flows[i]
			if l.variable == none || flow.Closed || l.heldByRamp(s.model, s.chosen) {
				continue
			}
			r := relation{from: l.from, to: l.to, gain: 1 - l.Loss}
			margin := start[l.to]*r.gain - start[l.from] - float64(l.Tariff) - l.Slope*float64(flow.Sent)
			if flow.Sent == l.least {
				r.low = math.Inf(-1)
				r.high = max(0, -margin)
			}
			if flow.Sent == l.Capacity {
				r.low = min(r.low, -margin)
				r.high = math.Inf(1)
			}
			if r.low == r.high && !l.lossy() {
				joined.Join(l.from, l.to)
			} else {
				relations = append(relations, r)
			}
		}
	}
	for _, r := range s.regions {
		if !r.congested(s.exports(&r)) {
			for _, zonePeriod := range r.zonePeriods {
				joined.Join(r.zonePeriods[0], zonePeriod)
			}
		}
	}
	return joined, relations
}
