package daymodel

// The choice of prices: of all equilibria, that nearest to what the price rule picks in each
// zone's range, by the sum of squares. A zone without trade has no price, and so no say.

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// tickNoise is how far a multiplier may be from a whole or a half tick that it is on. It
// is some chords wide, so that equal prices are rounded alike.
const tickNoise = 2e-3

// ErrNoPrices says that no equilibrium meets some conditions.
var ErrNoPrices = errors.New("no equilibrium prices meet the conditions")

// A Condition asks that the sum of its volumes, each at its zone-period's price, be at
// least its need.
type Condition struct {
	Volumes map[int]float64
	Need    float64
}

// Price sets the outcomes' ranges, multipliers, prices and shadow prices, at the nearest
// equilibrium that meets some conditions. If there is none, the error is [ErrNoPrices], and
// the outcomes stay as they are.
func (s *Solution) Price(ctx context.Context, conditions []Condition) error {
	if s.face == nil {
		s.face = newFace(s.model)
		if err := s.setRanges(ctx); err != nil {
			return err
		}
	}
	p := s.face.clone()
	defer func() { s.model.Work += p.Work + int64(chordWork*p.Len()) }()
	for _, c := range conditions {
		s.require(&p, c)
	}
	err := s.approach(ctx, &p)
	if _, infeasible := errors.AsType[*simplex.InfeasibleError](err); infeasible {
		return ErrNoPrices
	}
	if err != nil {
		return err
	}
	for book, outcome := range s.Outcomes {
		outcome.Multipliers = nil
		for n := s.First[book]; n < s.First[book+1]; n++ {
			outcome.Multipliers = append(outcome.Multipliers, s.model.Price(n)+s.face.move(&p, n))
		}
		s.publish(book, 0)
	}
	for i, r := range s.regions {
		for k, row := range s.model.stated[i] {
			if row != none {
				s.Outcomes[r.book].Regions[r.index].ShadowPrices[k] = shadowPrice(s.model.Price(row) + s.face.move(&p, row))
			}
		}
	}
	return nil
}

func shadowPrice(multiplier float64) float64 {
	if multiplier < leastLeeway {
		return 0
	}
	return multiplier
}

// require adds a condition to a copy of the face, as a bound on a mean price.
func (s *Solution) require(p *program, c Condition) {
	total := 1.0
	missing := c.Need
	weights := map[int]float64{}
	for _, n := range slices.Sorted(maps.Keys(c.Volumes)) {
		total += math.Abs(c.Volumes[n])
		missing -= c.Volumes[n] * s.model.Price(n)
		for _, rate := range s.face.rates[n] {
			weights[rate.Index] += c.Volumes[n] * rate.Value
		}
	}
	var terms []simplex.Entry
	for _, edge := range slices.Sorted(maps.Keys(weights)) {
		terms = append(terms, entry(edge, weights[edge]/total))
	}
	least := missing/total - leastLeeway
	p.AddRow(simplex.Linear(least, max(least, s.face.far), 0), terms...)
}

// approach solves a copy of the face for the nearest prices. First it brings them as near
// to their limits as they can be, and those that are then within the limits stay so.
func (s *Solution) approach(ctx context.Context, p *program) error {
	for n, row := range s.face.rows {
		if row != none {
			low, high := p.Range(row)
			floor, ceiling := s.limitsAsMoves(n)
			breaks := []float64{low, max(low, min(floor, high)), max(low, min(ceiling, high)), high}
			p.SetCost(row, simplex.Cost{Breaks: breaks, Slopes: []float64{-1, 0, 1}})
		}
	}
	if err := p.Solve(ctx); err != nil {
		return err
	}
	for n, row := range s.face.rows {
		if row != none {
			s.aim(p, n, row)
		}
	}
	return p.converge(ctx, p.Solve)
}

func (s *Solution) limitsAsMoves(zonePeriod int) (floor, ceiling float64) {
	_, limits := s.zone(zonePeriod)
	return float64(limits.Floor) - s.model.Price(zonePeriod), float64(limits.Cap) - s.model.Price(zonePeriod)
}

// aim gives the row of a zone-period's move the cost (move − target)²/2.
func (s *Solution) aim(p *program, zonePeriod, row int) {
	low, high := p.Range(row)
	move := p.Value(row)
	floor, ceiling := s.limitsAsMoves(zonePeriod)
	if floor-priceNoise <= move && move <= ceiling+priceNoise {
		low = max(low, floor)
		high = min(high, ceiling)
	}
	low = min(low, move)
	high = max(high, move)
	zone, _ := s.zone(zonePeriod)
	if zone.Status == schemas.StatusNoTrade || low == high {
		p.SetCost(row, simplex.Linear(low, high, 0))
		return
	}
	rule := s.Books[s.bookOf(zonePeriod)].PriceRule
	target := float64(rule.Pick(zone.Low, zone.High)) - s.model.Price(zonePeriod)
	square := Curve{Start: low}
	square.add(piece{end: high, from: low - target, to: high - target})
	p.setCurve(row, square, max(low, min(target, high))-target, finestChord)
}

// published returns a multiplier as a price: moved by less than half a tick, rounded to the
// tick with halves upward, and brought within the limits.
func published(multiplier, lean float64, limits schemas.Limits) schemas.Price {
	return schemas.Price(max(float64(limits.Floor), min(math.Floor(multiplier+lean+0.5+tickNoise), float64(limits.Cap))))
}

// publish sets a book's prices from its multipliers. All lean alike, which keeps them in
// order, and keeps the differences that tariffs make.
func (s *Solution) publish(book int, lean float64) {
	outcome := s.Outcomes[book]
	for i := range outcome.Zones {
		outcome.Zones[i].Price = published(outcome.Multipliers[i], lean, s.Books[book].Limits)
	}
}

// Favour rounds a zone-period's multiplier up if sign is positive, and else down, so that an
// order does not lose by the rounding. The other prices of its period may follow.
func (s *Solution) Favour(zonePeriod int, sign float64) {
	book := s.bookOf(zonePeriod)
	multiplier := s.Outcomes[book].Multipliers[zonePeriod-s.First[book]]
	zone, _ := s.zone(zonePeriod)
	shortfall := multiplier - float64(zone.Price)
	if sign > 0 && shortfall > 2*tickNoise && shortfall < 1 {
		s.publish(book, 0.5-shortfall)
	}
	if sign < 0 && shortfall < -2*tickNoise && shortfall > -1 {
		s.publish(book, -0.5-shortfall-2*tickNoise)
	}
}

// Close ends the choice of prices. A price that was not rounded to its nearest tick widens its range.
func (s *Solution) Close() {
	for _, outcome := range s.Outcomes {
		for i := range outcome.Zones {
			zone := &outcome.Zones[i]
			zone.Low = min(zone.Low, zone.Price)
			zone.High = max(zone.High, zone.Price)
		}
	}
}
