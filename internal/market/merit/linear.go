package merit

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/gridclear/gridclear/internal/market/share"
	"github.com/gridclear/gridclear/schemas"
)

// A ramp is a linear step, seen as the price rises from low to high: an offer is
// taken along it, and a bid is dropped.
type ramp struct {
	low, high schemas.Price
	quantity  schemas.Power
}

func rampOf(step schemas.Step) ramp {
	return ramp{min(step.Price, step.PriceTo), max(step.Price, step.PriceTo), step.Quantity}
}

// passed returns how much of the ramp lies below a price.
func (r ramp) passed(price float64) float64 {
	along := (price - float64(r.low)) / float64(r.high-r.low)
	return float64(float64(r.quantity) * max(0, min(1, along)))
}

// A fixed is a volume with 64 binary places. Its sums are exact, so they do not
// depend on their order, as those of floats would.
type fixed struct{ whole, fraction uint64 }

func (f fixed) plus(g fixed) fixed {
	fraction, carry := bits.Add64(f.fraction, g.fraction, 0)
	return fixed{f.whole + g.whole + carry, fraction}
}

func (f fixed) negated() fixed { return fixed{^f.whole, ^f.fraction}.plus(fixed{0, 1}) }

func (f fixed) times(n schemas.Price) fixed {
	carry, fraction := bits.Mul64(f.fraction, uint64(n))
	return fixed{f.whole*uint64(n) + carry, fraction}
}

// sweep calls visit for each point with the ramps' volume below its price, to
// the nearest tick. Every ramp begins and ends at a point.
func sweep(ramps []ramp, points []schemas.CurvePoint, visit func(*schemas.CurvePoint, schemas.Power)) {
	if len(ramps) == 0 {
		return
	}
	type bend struct {
		price       schemas.Price
		slope, jump fixed
	}
	bends := make([]bend, 0, 2*len(ramps))
	for _, r := range ramps {
		width := uint64(r.high - r.low)
		fraction, lost := bits.Div64(uint64(r.quantity)%width, 0, width)
		slope := fixed{uint64(r.quantity) / width, fraction}
		// What the division lost comes back at the end, so whole ramps are exact.
		bends = append(bends, bend{r.low, slope, fixed{}}, bend{r.high, slope.negated(), fixed{0, lost}})
	}
	slices.SortFunc(bends, func(a, b bend) int { return cmp.Compare(a.price, b.price) })

	var volume, slope fixed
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

// climb divides total among ramps so that all stand at one price, to the tick.
func climb(ramps []ramp, total schemas.Power) []schemas.Power {
	if len(ramps) == 1 {
		return []schemas.Power{total}
	}
	low := float64(-schemas.MaxPrice)
	high := float64(schemas.MaxPrice)
	for range 80 { // halvings, from the widest limits to a float64's last place
		middle := (low + high) / 2
		sum := 0.0
		for _, r := range ramps {
			sum += r.passed(middle)
		}
		if sum <= float64(total) {
			low = middle
		} else {
			high = middle
		}
	}
	parts := make([]schemas.Power, len(ramps))
	remainders := make([]float64, len(ramps))
	for i, r := range ramps {
		exact := r.passed(low)
		parts[i] = min(schemas.Power(exact), total)
		remainders[i] = exact - float64(parts[i])
		total -= parts[i]
	}
	order := share.Largest(remainders)
	for placed := true; placed; {
		placed = false
		for _, i := range order {
			if total > 0 && parts[i] < ramps[i].quantity {
				parts[i]++
				total--
				placed = true
			}
		}
	}
	return parts
}
