package hydro_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/internal/market/share"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

// These tests know nothing of curves: they clear each book at every volume.

var (
	oneZone = shape{booktest.Shape{Zones: 1, Orders: 10, Prices: 16, Quantity: 5}, 4, 1, plain}
	coupled = shape{booktest.Shape{Zones: 3, Orders: 14, Prices: 16, Quantity: 5}, 4, 1, plain}
	fixed   = shape{booktest.Shape{Zones: 3, Orders: 10, Prices: 8, Quantity: 5, Fixed: true}, 4, 1, plain}
	dense   = shape{booktest.Shape{Zones: 2, Orders: 30, Prices: 40, Quantity: 5}, 3, 1, plain}
	lines   = shape{booktest.Shape{Zones: 2, Orders: 10, Prices: 40, Quantity: 6, Linear: true}, 4, 1, plain}
)

// A trial is a period's result with some volume of the day's first plant.
type trial struct {
	price  schemas.Price
	priced bool
	// gain is the welfare, with the plant's volume at no value.
	gain float64
}

// trials returns each period's result at every volume that it can take, up to most.
func (d day) trials(t *testing.T, most schemas.Power) [][]trial {
	all := make([][]trial, len(d.books))
	for i, book := range d.books {
		var anyBefore schemas.Power
		for volume := range most + 1 {
			order := d.plants[0]
			order.Steps = []schemas.Step{{Pricing: schemas.Firm, Quantity: volume}}
			book.Orders = append(slices.Clip(d.books[i].Orders), order)
			outcome, err := clearBook(t, &book)
			if err != nil {
				break
			}
			anyPrice := anyPriceSold(&book, outcome)
			if anyPrice < anyBefore || belowTheFloor(&book, outcome, order.Zone) {
				break
			}
			price, priced := published(outcome, order.Zone)
			all[i], anyBefore = append(all[i], trial{price, priced, outcome.Welfare(&book).Float()}), anyPrice
		}
	}
	return all
}

// belowTheFloor reports whether a zone exports at a loss even at the floor. Its price
// is then published as the floor, but nobody buys at that price.
func belowTheFloor(book *schemas.Book, outcome *schemas.Outcome, zone string) bool {
	for i, link := range book.Links {
		from, _ := published(outcome, link.From)
		to, _ := published(outcome, link.To)
		sent := outcome.Flows[i].Sent
		if link.From == zone && sent > 0 && from == book.Limits.Floor && float64(to-from-link.Tariff) < link.Slope*float64(sent) {
			return true
		}
	}
	return false
}

// anyPriceSold returns the price-independent supply that is accepted.
func anyPriceSold(book *schemas.Book, outcome *schemas.Outcome) (total schemas.Power) {
	accepted := outcome.Accepted
	for _, order := range book.Orders {
		for i, step := range order.Steps {
			if order.Side == schemas.Sell && step.Pricing == schemas.AnyPrice {
				total += accepted[i]
			}
		}
		accepted = accepted[len(order.Steps):]
	}
	return total
}

// everyAllocation visits every way of placing as much of the energy as can be placed.
func (d day) everyAllocation(t *testing.T, visit func([]trial)) (trials [][]trial) {
	trials = d.trials(t, min(d.plants[0].Terms.MaxPower, d.plants[0].Steps[0].Quantity))
	chosen, room := make([]trial, len(trials)), 0
	for _, period := range trials {
		room += len(period) - 1
	}
	var try func(period, left int)
	try = func(period, left int) {
		if period == len(trials) {
			if left == 0 {
				visit(chosen)
			}
			return
		}
		for volume := range min(left+1, len(trials[period])) {
			chosen[period] = trials[period][volume]
			try(period+1, left-volume)
		}
	}
	try(0, min(room, int(d.plants[0].Steps[0].Quantity)))
	return trials
}

func (s spread) among(trials [][]trial) (chosen []trial) {
	for i, volume := range s.plants[0].Volumes {
		chosen = append(chosen, trials[i][volume])
	}
	return chosen
}

// A peak is the highest published price, and the number of periods at it.
type peak struct {
	price schemas.Price
	count int
}

func peakOf(periods []trial) peak {
	p := peak{price: math.MinInt64}
	for _, period := range periods {
		if period.priced && period.price > p.price {
			p = peak{period.price, 1}
		} else if period.priced && period.price == p.price {
			p.count++
		}
	}
	return p
}

func TestLevelReachesTheLowestPeakAndTheFewestPeriodsAtIt(t *testing.T) {
	shapes := map[string]shape{"one zone": oneZone, "coupled": coupled, "fixed prices": fixed, "lines": lines, "slopes": dense.with(slopes)}
	each(t, 400, shapes, func(t *testing.T, d day) {
		best := peak{price: math.MaxInt64}
		trials := d.everyAllocation(t, func(periods []trial) {
			if p := peakOf(periods); cmp.Or(cmp.Compare(p.price, best.price), p.count-best.count) < 0 {
				best = p
			}
		})
		if got := peakOf(d.spread(t, schemas.HydroLevel).among(trials)); got != best {
			t.Errorf("the peak is %v, and could be %v", got, best)
		}
	})
}

func TestWelfareIsTheGreatest(t *testing.T) {
	gain := func(periods []trial) (total float64) {
		for _, period := range periods {
			total += period.gain
		}
		return total
	}
	each(t, 300, map[string]shape{"one zone": oneZone, "coupled": coupled, "fixed prices": fixed, "tariffs": dense.with(tariffs)}, func(t *testing.T, d day) {
		best := math.Inf(-1)
		trials := d.everyAllocation(t, func(periods []trial) { best = max(best, gain(periods)) })
		if got := gain(d.spread(t, schemas.HydroWelfare).among(trials)); got < best {
			t.Errorf("welfare is %v, and could be %v", got, best)
		}
	})
}

// stepByStep is the proportional rule as it is stated, with no step left out.
func stepByStep(trials [][]trial, left schemas.Power) []schemas.Power {
	volumes := make([]schemas.Power, len(trials))
	room := func(i int) schemas.Power { return schemas.Power(len(trials[i])-1) - volumes[i] }
	highestBelow := func(limit schemas.Price) schemas.Price {
		price := schemas.Price(math.MinInt64)
		for i := range trials {
			if own := trials[i][volumes[i]].price; room(i) > 0 && own < limit {
				price = max(price, own)
			}
		}
		return price
	}
	for {
		top := highestBelow(math.MaxInt64)
		next, needs := highestBelow(top), make([]schemas.Power, len(trials))
		var total schemas.Power
		for i := range trials {
			for trials[i][volumes[i]].price == top && needs[i] < room(i) && trials[i][volumes[i]+needs[i]].price > next {
				needs[i]++
				total++
			}
		}
		total = min(total, left)
		if total == 0 {
			return volumes
		}
		for i, part := range share.ProRata(total, needs) {
			volumes[i] += part
		}
		left -= total
	}
}

func TestJoinedStepsEndWhereSingleOnesDo(t *testing.T) {
	busy := shape{booktest.Shape{Zones: 2, Orders: 60, Prices: 200, Quantity: 8}, 5, 1, plain}
	each(t, 200, map[string]shape{"busy": busy}, func(t *testing.T, d day) {
		energy := 2 * d.plants[0].Steps[0].Quantity
		d.plants[0] = plant("h", "Z00", energy+1, energy/2)
		trials := d.trials(t, energy/2)
		if slices.ContainsFunc(trials, func(period []trial) bool { return !period[0].priced }) {
			return
		}
		if got, want := d.spread(t, schemas.HydroProportional).plants[0].Volumes, stepByStep(trials, energy+1); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}
