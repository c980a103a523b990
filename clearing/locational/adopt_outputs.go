package locational

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// A published dispatch is rounded to ticks, and so does not balance the published flows.
// The solver's outputs are recovered in three steps:
//
//  1. Each offer gives its best response to the price at its bus.
//  2. The marginal offers, to which any output is as good, bring each side of a bus to
//     its published dispatch.
//  3. The bus is balanced against its flows, in merit order.
//
// The generators' reactive outputs are not published, and come from steps 1 and 3. This
// proves nothing: the checker judges what comes of it.

// marginal is how close to its bus's price a flat offer is, if it sets that price. It is
// well above the rounding of a published price, and well below any price tick.
const marginal = 1e-5

// An output is an offer's active power, or a generator's reactive power.
type output struct {
	schemas.Cost
	low, high float64
	value     *float64
}

// adoptOutputs completes an outcome that has its buses and lines.
func (m *Market) adoptOutputs(outcome *schemas.NodalOutcome, offers []schemas.Offer, orders []schemas.OrderDispatch) {
	m.adoptActive(outcome, offers, orders)
	for i, value := range outcome.Offers {
		outcome.Cost += offers[i].At(value)
	}
	for i, line := range outcome.DCLines {
		outcome.Cost += m.network.DCLines[i].At(line.Sent)
	}
	if m.day.Rules.NodalModel != schemas.NodalAC {
		return
	}
	m.adoptReactive(outcome, offers)
	for i, value := range outcome.Generators {
		outcome.Cost += m.network.Generators[i].At(value)
	}
}

func (m *Market) adoptActive(outcome *schemas.NodalOutcome, offers []schemas.Offer, orders []schemas.OrderDispatch) {
	type busSide struct {
		bus  int
		buys bool
	}
	// missing is what a side's outputs lack of its published dispatch.
	missing := map[busSide]float64{}
	for _, order := range orders {
		bus, known := m.buses[order.Node]
		if known && order.Side == schemas.Buy {
			missing[busSide{bus, true}] -= order.Dispatched.Float()
		} else if known {
			missing[busSide{bus, false}] += order.Dispatched.Float()
		}
	}

	outcome.Offers = make([]float64, len(offers))
	atBus := make([][]output, len(outcome.Buses))
	atMargin := map[busSide][]output{}
	for i, offer := range offers {
		bus := outcome.Buses[offer.Bus]
		if bus.Dead {
			continue
		}
		o := output{Cost: offer.Cost, low: offer.Min, high: offer.Max, value: &outcome.Offers[i]}
		if m.day.Rules.NodalModel == schemas.NodalAC {
			o.Price -= offer.ReactivePerMW * bus.ReactivePrice
		}
		o.respond(bus.Price)
		side := busSide{offer.Bus, offer.Min < 0}
		missing[side] -= *o.value
		atBus[offer.Bus] = append(atBus[offer.Bus], o)
		if o.isMarginal(bus.Price) {
			atMargin[side] = append(atMargin[side], o)
		}
	}
	for side, outputs := range atMargin {
		shift(outputs, missing[side])
	}
	for bus, drawn := range m.activeDrawn(outcome) {
		balance(atBus[bus], drawn)
	}
}

// activeDrawn returns the MW that the lines and the shunt take from each bus.
func (m *Market) activeDrawn(outcome *schemas.NodalOutcome) []float64 {
	drawn := make([]float64, len(outcome.Buses))
	for i, bus := range outcome.Buses {
		if m.day.Rules.NodalModel == schemas.NodalAC {
			drawn[i] = m.network.Buses[i].Conductance * bus.Voltage * bus.Voltage
		}
	}
	for i, line := range outcome.Branches {
		drawn[m.network.Branches[i].From] += line.Sent
		drawn[m.network.Branches[i].To] -= line.Received
	}
	for i, line := range outcome.DCLines {
		drawn[m.network.DCLines[i].From] += line.Sent
		drawn[m.network.DCLines[i].To] -= line.Received
	}
	return drawn
}

func (m *Market) adoptReactive(outcome *schemas.NodalOutcome, offers []schemas.Offer) {
	drawn := make([]float64, len(outcome.Buses))
	for i, bus := range outcome.Buses {
		drawn[i] = -m.network.Buses[i].Susceptance * bus.Voltage * bus.Voltage
	}
	for i, line := range outcome.Branches {
		drawn[m.network.Branches[i].From] += line.ReactiveSent
		drawn[m.network.Branches[i].To] -= line.ReactiveReceived
	}
	for i, offer := range offers {
		drawn[offer.Bus] -= offer.ReactivePerMW * outcome.Offers[i]
	}

	outcome.Generators = make([]float64, len(m.network.Generators))
	atBus := make([][]output, len(outcome.Buses))
	for i, generator := range m.network.Generators {
		bus := outcome.Buses[generator.Bus]
		if bus.Dead {
			continue
		}
		o := output{Cost: generator.Cost, low: generator.MinReactive, high: generator.MaxReactive, value: &outcome.Generators[i]}
		o.respond(bus.ReactivePrice)
		atBus[generator.Bus] = append(atBus[generator.Bus], o)
	}
	for bus, outputs := range atBus {
		balance(outputs, drawn[bus])
	}
}

func (o output) isMarginal(price float64) bool {
	return o.Slope == 0 && math.Abs(price-o.Price) <= marginal
}

// respond sets the output that earns most at a price. A marginal output, or one that
// would have no end, starts as near to zero as it may.
func (o output) respond(price float64) {
	best := 0.0
	switch {
	case o.Slope > 0:
		best = (price - o.Price) / o.Slope
	case o.isMarginal(price):
	case price > o.Price && !math.IsInf(o.high, 1):
		best = o.high
	case price < o.Price && !math.IsInf(o.low, -1):
		best = o.low
	}
	*o.value = o.clamp(best)
}

func (o output) clamp(value float64) float64 { return max(o.low, min(o.high, value)) }

// balance moves outputs so that they add up to a total.
func balance(outputs []output, total float64) {
	for _, o := range outputs {
		total -= *o.value
	}
	shift(outputs, total)
}

// shift adds an amount to some outputs, as far as their bounds allow. It raises the
// cheapest first, or lowers the dearest first, by their marginal costs after the move.
func shift(outputs []output, amount float64) {
	marginalCost := func(o output) float64 { return o.Price + o.Slope*(*o.value+amount) }
	slices.SortStableFunc(outputs, func(a, b output) int { return cmp.Compare(marginalCost(a), marginalCost(b)) })
	if amount < 0 {
		slices.Reverse(outputs)
	}
	for _, o := range outputs {
		moved := o.clamp(*o.value + amount)
		amount -= moved - *o.value
		*o.value = moved
	}
}
