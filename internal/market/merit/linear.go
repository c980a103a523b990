package merit

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/gridclear/gridclear/internal/market/share"
	"github.com/gridclear/gridclear/schemas"
)

// A linearStep is seen as the price rises from low to high: an offer is
// taken along it, and a bid is dropped.
type linearStep struct {
	low, high schemas.Price
	quantity  schemas.Power
}

func linearStepOf(step schemas.Step) linearStep {
	return linearStep{min(step.Price, step.PriceTo), max(step.Price, step.PriceTo), step.Quantity}
}

// passed returns how much of the step lies below a price.
func (s linearStep) passed(price float64) float64 {
	along := (price - float64(s.low)) / float64(s.high-s.low)
	return float64(float64(s.quantity) * max(0, min(1, along)))
}

// A fixedPoint is a volume with 64 binary places. Its sums are exact, so they do not
// depend on their order, as those of floats would.
type fixedPoint struct{ whole, fraction uint64 }

func (f fixedPoint) plus(g fixedPoint) fixedPoint {
	fraction, carry := bits.Add64(f.fraction, g.fraction, 0)
	return fixedPoint{f.whole + g.whole + carry, fraction}
}

func (f fixedPoint) negated() fixedPoint {
	return fixedPoint{^f.whole, ^f.fraction}.plus(fixedPoint{0, 1})
}

func (f fixedPoint) times(n schemas.Price) fixedPoint {
	carry, fraction := bits.Mul64(f.fraction, uint64(n))
	return fixedPoint{f.whole*uint64(n) + carry, fraction}
}

// sweep calls visit for each point with the steps' volume below its price, to
// the nearest tick. Every step begins and ends at a point.
func sweep(steps []linearStep, points []schemas.CurvePoint, visit func(*schemas.CurvePoint, schemas.Power)) {
	if len(steps) == 0 {
		return
	}
	type bend struct {
		price       schemas.Price
		slope, jump fixedPoint
	}
	bends := make([]bend, 0, 2*len(steps))
	for _, s := range steps {
		width := uint64(s.high - s.low)
		fraction, lost := bits.Div64(uint64(s.quantity)%width, 0, width)
		slope := fixedPoint{uint64(s.quantity) / width, fraction}
		// What the division lost comes back at the end, so whole steps are exact.
		bends = append(bends, bend{s.low, slope, fixedPoint{}}, bend{s.high, slope.negated(), fixedPoint{0, lost}})
	}
	slices.SortFunc(bends, func(a, b bend) int { return cmp.Compare(a.price, b.price) })

	var volume, slope fixedPoint
	price := points[0].Price
	for i := range points {
		volume = volume.plus(slope.times(points[i].Price - price))
		price = points[i].Price
		for ; len(bends) > 0 && bends[0].price == price; bends = bends[1:] {
			slope = slope.plus(bends[0].slope)
			volume = volume.plus(bends[0].jump)
		}
		visit(&points[i], schemas.Power(volume.whole+volume.fraction>>63))
	}
}

// climb divides total among linear steps so that all stand at one price, to the tick.
func climb(steps []linearStep, total schemas.Power) []schemas.Power {
	if len(steps) == 1 {
		return []schemas.Power{total}
	}
	low := float64(-schemas.MaxPrice)
	high := float64(schemas.MaxPrice)
	for range 80 { // halvings, from the widest limits to a float64's last place
		middle := (low + high) / 2
		sum := 0.0
		for _, s := range steps {
			sum += s.passed(middle)
		}
		if sum <= float64(total) {
			low = middle
		} else {
			high = middle
		}
	}
	parts := make([]schemas.Power, len(steps))
	remainders := make([]float64, len(steps))
	for i, s := range steps {
		exact := s.passed(low)
		parts[i] = min(schemas.Power(exact), total)
		remainders[i] = exact - float64(parts[i])
		total -= parts[i]
	}
	order := share.Largest(remainders)
	for placed := true; placed; {
		placed = false
		for _, i := range order {
			if total > 0 && parts[i] < steps[i].quantity {
				parts[i]++
				total--
				placed = true
			}
		}
	}
	return parts
}
