package synthetic

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

// A fleet is one kind of bidder in a zone.
type fleet struct {
	name, owner string
	side        schemas.Side
	// Its prices spread from low to high. If they are equal, it takes any price.
	low, high float64
	// weight is its share of the steps.
	weight int
	// volume returns its share of the zone's peak load at an hour.
	volume func(z zone, w weather, hour float64) float64
}

var fleets = []fleet{
	{"load", "retail", schemas.Buy, 0, 0, 1, func(_ zone, w weather, hour float64) float64 { return 0.9 * w.load(hour) }},
	{"industry", "retail", schemas.Buy, 20, 420, 4, func(zone, weather, float64) float64 { return 0.1 }},
	{"storage", "retail", schemas.Buy, -10, 55, 2, func(zone, weather, float64) float64 { return 0.08 }},
	{"solar", "green", schemas.Sell, -12, 6, 2, func(z zone, w weather, hour float64) float64 { return z.solar * w.sun(hour) }},
	{"wind", "green", schemas.Sell, -5, 14, 2, func(z zone, w weather, hour float64) float64 { return z.wind * w.wind(hour) }},
	{"baseload", "power", schemas.Sell, 5, 38, 1, func(z zone, _ weather, _ float64) float64 { return z.baseload }},
	{"coal", "power", schemas.Sell, 52, 98, 2, func(z zone, _ weather, _ float64) float64 { return z.coal }},
	{"gas", "power", schemas.Sell, 74, 165, 4, func(z zone, _ weather, _ float64) float64 { return z.gas }},
	{"peaker", "power", schemas.Sell, 160, 480, 2, func(zone, weather, float64) float64 { return 0.3 }},
}

// weather is one zone's day.
type weather struct{ cloud, breeze, gust, cold float64 }

func bell(hour, peak, width float64) float64 {
	away := (hour - peak) / width
	return math.Exp(-away * away)
}

func (w weather) load(hour float64) float64 {
	return w.cold * (0.58 + 0.2*bell(hour, 9, 3) + 0.2*bell(hour, 14, 4) + 0.38*bell(hour, 20, 2.4))
}

func (w weather) sun(hour float64) float64 { return w.cloud * max(0, bell(hour, 13, 3.9)-0.06) }

func (w weather) wind(hour float64) float64 { return w.breeze * (1 + 0.35*math.Sin(w.gust+hour/4)) }

// stepsPerOrder is the most steps of a generated order.
const stepsPerOrder = 10

// portfolios yields each participant's orders for a day.
func (m Market) portfolios(day schemas.Day, yield func(participant string, orders []schemas.OrderSpec) error) error {
	trading, err := m.Setup().Rules.On(day)
	if err != nil {
		return err
	}
	zones := m.zones()
	perBook := float64(cmp.Or(m.Steps, 60*len(zones)*len(trading.Periods))) / float64(len(zones)*len(trading.Periods))
	for i, z := range zones {
		r := m.random(string(day) + z.name)
		w := weather{between(r, 0.8, 1), between(r, 0.3, 0.6), between(r, 0, 2*math.Pi), between(r, 0.96, 1.04)}
		owned := map[string][]schemas.OrderSpec{}
		for _, f := range fleets {
			// A unit asks much the same all day.
			prices := f.prices(r, perBook)
			for _, period := range trading.Periods {
				hour := float64(period.Start.Hour()) + float64(period.Start.Minute())/60 + 0.5/float64(trading.Units.PerHour)
				orders := f.orders(r, z.name, period.Number, prices, z.load*f.volume(z, w, hour))
				owned[f.owner] = append(owned[f.owner], m.place(orders, f.name)...)
			}
		}
		if m.Hydro && i == min(1, len(zones)-1) {
			owned["green"] = append(owned["green"], m.place([]schemas.OrderSpec{{
				ID: "reservoir", Kind: schemas.KindHydro, Zone: z.name, Side: schemas.Sell,
				Steps: []schemas.StepSpec{{Quantity: "9000"}}, MaxMW: "2500",
			}}, "hydro")...)
		}
		if m.Storage && i == min(2, len(zones)-1) { // where there is sun to spare
			owned["green"] = append(owned["green"], m.place([]schemas.OrderSpec{battery(z)}, "solar")...)
		}
		for _, owner := range []string{"green", "power", "retail"} {
			if err := yield(strings.ToLower(z.name)+"-"+owner, owned[owner]); err != nil {
				return err
			}
		}
	}
	return nil
}

// place gives a fleet's orders their nodes, if the market has a network.
func (m Market) place(orders []schemas.OrderSpec, fleet string) []schemas.OrderSpec {
	for i := 0; m.Network && i < len(orders); i++ {
		orders[i].Node = m.node(orders[i].Zone, fleet, i)
	}
	return orders
}

// prices returns the fleet's merit order, given the steps of a zone in a period.
func (f fleet) prices(r *rand.Rand, perBook float64) []float64 {
	total := 0
	for _, other := range fleets {
		total += other.weight
	}
	prices := make([]float64, max(1, int(math.Round(perBook*float64(f.weight)/float64(total)))))
	for i := range prices {
		prices[i] = f.low + (f.high-f.low)*(float64(i)+r.Float64())/float64(len(prices))
	}
	return prices
}

func (f fleet) orders(r *rand.Rand, zone string, period int, prices []float64, mw float64) []schemas.OrderSpec {
	var orders []schemas.OrderSpec
	for chunk := range slices.Chunk(prices, stepsPerOrder) {
		order := schemas.OrderSpec{ID: fmt.Sprintf("%s%d-%d", f.name, len(orders)+1, period), Period: period, Zone: zone, Side: f.side}
		for _, price := range chunk {
			// Even at night a step has some volume, so that a day has its size.
			step := schemas.StepSpec{Quantity: schemas.Round(max(0.1, mw/float64(len(prices))*between(r, 0.97, 1.03)), 1)}
			if f.low != f.high {
				step.Price = schemas.Round(price+between(r, -1, 1), 2)
			}
			order.Steps = append(order.Steps, step)
		}
		orders = append(orders, order)
	}
	return orders
}
