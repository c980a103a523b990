package check

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

const (
	// nodalPower is the tolerance on a balance or a limit, in MW. It is a default
	// volume tick.
	nodalPower = 1e-3
	// nodalPrice is the tolerance on a price. It is a tenth of a default price tick.
	nodalPrice = 1e-3
	// nodalShare is the further tolerance on any figure, as a share of its size.
	nodalShare = 1e-6
	// nodalGain is the money an hour that a choice may leave ungained. An interior-point
	// method ends with a little of both slack and gain where both should be zero.
	nodalGain = 1e-4
	// sumRounding is the share of its terms that a sum may lose, where they cancel.
	sumRounding = 1e-15
)

// Nodal verifies a nodal outcome: that it is feasible, and that its prices support it.
// In the dc model, that proves it optimal.
func Nodal(model schemas.NodalModel, problem *schemas.NodalProblem, outcome *schemas.NodalOutcome) error {
	if !sameShape(problem, outcome) {
		return errors.New("the outcome does not have the problem's shape")
	}
	n := &nodalResult{model: model, NodalProblem: problem, outcome: outcome}
	if err := n.checkCapabilities(); err != nil {
		return err
	}
	if err := cmp.Or(n.checkBalance(), n.checkParts(), n.checkOffers(), n.checkSections(), n.checkDCLines(), n.checkTotals()); err != nil {
		return err
	}
	if err := n.checkOutages(); err != nil {
		return err
	}
	if model == schemas.NodalAC {
		return n.checkAC()
	}
	return cmp.Or(n.checkBranches(), n.checkAnglePrices())
}

func sameShape(problem *schemas.NodalProblem, outcome *schemas.NodalOutcome) bool {
	network := problem.Network
	return len(outcome.Offers) == len(problem.Offers) &&
		len(outcome.Buses) == len(network.Buses) &&
		len(outcome.Branches) == len(network.Branches) &&
		len(outcome.DCLines) == len(network.DCLines) &&
		len(outcome.Sections) == len(problem.Sections) &&
		len(outcome.Generators) <= len(network.Generators)
}

type nodalResult struct {
	model schemas.NodalModel
	*schemas.NodalProblem
	outcome *schemas.NodalOutcome
	// offerTolls and generatorTolls hold what the capability curves charge for a MW of an
	// offer, and for a MVAr of a generator.
	offerTolls, generatorTolls []float64
	// outageTolls holds what the limits after outages charge for a MW on each branch.
	outageTolls []float64
}

// costAt returns a cost and its slope at an output, term by term.
func costAt(c schemas.Cost, x float64) (cost, marginal float64) {
	cost = c.Fixed + c.Price*x + c.Slope*x*x/2
	marginal = c.Price + c.Slope*x
	if c.Higher != nil {
		for i, term := range *c.Higher {
			power := float64(3 + i)
			cost += term * math.Pow(x, power)
			marginal += term * power * math.Pow(x, power-1)
		}
	}
	return cost, marginal
}

// agree is false if either figure is NaN.
func agree(a, b, tolerance float64) bool {
	return math.Abs(a-b) <= tolerance+nodalShare*min(math.Abs(a), math.Abs(b))
}

func (n *nodalResult) number(bus int) int { return n.Network.Buses[bus].Number }

func (n *nodalResult) checkBalance() error {
	given := make([]float64, len(n.Load))
	taken := make([]float64, len(n.Load))
	for i, output := range n.outcome.Offers {
		given[n.Offers[i].Bus] += output
	}
	for i, line := range n.outcome.Branches {
		taken[n.Network.Branches[i].From] += line.Sent
		given[n.Network.Branches[i].To] += line.Received
	}
	for i, line := range n.outcome.DCLines {
		taken[n.Network.DCLines[i].From] += line.Sent
		given[n.Network.DCLines[i].To] += line.Received
	}
	for i, bus := range n.outcome.Buses {
		shunt := n.Network.Buses[i].Conductance
		if bus.Dead {
			shunt = 0
		} else if n.model == schemas.NodalAC {
			shunt *= bus.Voltage * bus.Voltage
		}
		taken[i] += n.Load[i] + shunt
		if !agree(given[i], taken[i], nodalPower) {
			return fmt.Errorf("bus %d is out of balance by %g MW", n.number(i), given[i]-taken[i])
		}
	}
	return nil
}

func (n *nodalResult) checkParts() error {
	for i, bus := range n.outcome.Buses {
		if bus.Dead && math.IsNaN(bus.Price) {
			continue
		}
		tolerance := nodalShare + sumRounding*(math.Abs(bus.Energy)+math.Abs(bus.Loss))
		if !agree(bus.Price, bus.Energy+bus.Loss+bus.Congestion, tolerance) || n.model == schemas.NodalDC && bus.Loss != 0 {
			return fmt.Errorf("the parts of the price at bus %d are wrong: %g, %g and %g for %g",
				n.number(i), bus.Energy, bus.Loss, bus.Congestion, bus.Price)
		}
	}
	for i, b := range n.Network.Branches {
		from := n.outcome.Buses[b.From]
		to := n.outcome.Buses[b.To]
		if from.Dead != to.Dead || !from.Dead && from.Energy != to.Energy {
			return fmt.Errorf("the ends of %s are priced as two islands", n.Network.BranchName(i))
		}
	}
	return nil
}

// A choice is a figure that the solver picks between two bounds.
type choice struct{ value, low, high float64 }

// check verifies the bounds, and that nothing is gained by moving within them, given
// the gain from each MW more and the size of the prices behind it.
func (c choice) check(gain, size float64) error {
	above := c.value - c.low
	below := c.high - c.value
	slack := nodalPower + nodalShare*math.Abs(c.value)
	tolerance := nodalPrice + nodalShare*math.Abs(size)
	// Each test is written so that NaN fails it.
	within := above >= -slack && below >= -slack
	noGainUp := below <= slack || gain <= tolerance || gain*below <= nodalGain
	noGainDown := above <= slack || gain >= -tolerance || -gain*above <= nodalGain
	switch {
	case !within:
		return fmt.Errorf("is at %.9g MW, outside %g to %g", c.value, c.low, c.high)
	case !noGainUp || !noGainDown:
		return fmt.Errorf("is at %.9g MW within %g to %g, though each MW more is worth %g", c.value, c.low, c.high, gain)
	}
	return nil
}

// signed gives a shadow price the sign of the nearer bound: it is the gain from each
// MW more.
func (c choice) signed(shadowPrice float64) float64 {
	if c.high-c.value > c.value-c.low {
		return -shadowPrice
	}
	return shadowPrice
}

// pinned reports whether the bounds are too close to tell which one binds.
func (c choice) pinned() bool { return c.high-c.low <= 2*nodalPower }

// checkOffers names no figure of an offer, since in a market its error is public.
func (n *nodalResult) checkOffers() error {
	for i, offer := range n.Offers {
		bus := n.outcome.Buses[offer.Bus]
		output := n.outcome.Offers[i]
		_, marginal := costAt(offer.Cost, output)
		gain := bus.Price - marginal - n.offerTolls[i]
		if n.model == schemas.NodalAC && !bus.Dead {
			gain += offer.ReactivePerMW * bus.ReactivePrice
		}
		if (choice{output, offer.Min, offer.Max}).check(gain, bus.Price) != nil {
			return fmt.Errorf("an output at bus %d is beyond its limits, or does not agree with the price", n.number(offer.Bus))
		}
	}
	return nil
}

func direction(line schemas.SectionLine) float64 {
	if line.Reversed {
		return -1
	}
	return 1
}

func (n *nodalResult) section(index int) choice {
	return choice{n.outcome.Sections[index].Flow, n.Sections[index].Min, n.Sections[index].Max}
}

func (n *nodalResult) checkSections() error {
	for i, section := range n.Sections {
		flow := 0.0
		for _, line := range section.Branches {
			carried := n.outcome.Branches[line.Index]
			switch {
			case n.model != schemas.NodalAC:
				flow += direction(line) * (carried.Sent + carried.Received) / 2
			case line.Reversed:
				flow -= carried.Received
			default:
				flow += carried.Sent
			}
		}
		for _, line := range section.DCLines {
			flow += direction(line) * n.outcome.DCLines[line.Index].Sent
		}
		c := n.section(i)
		if !agree(flow, c.value, nodalPower) {
			return fmt.Errorf("section %s has a flow of %g MW, but its lines carry %g", section.Name, c.value, flow)
		}
		if err := c.check(c.signed(n.outcome.Sections[i].ShadowPrice), 0); err != nil {
			return fmt.Errorf("section %s %w", section.Name, err)
		}
	}
	return nil
}

// tolls returns what the sections' shadow prices charge for a MW on each of some
// lines. It is NaN where the sign of one cannot be told.
func (n *nodalResult) tolls(count int, lines func(*schemas.SectionLimit) []schemas.SectionLine) []float64 {
	tolls := make([]float64, count)
	for i := range n.Sections {
		toll := n.section(i).signed(n.outcome.Sections[i].ShadowPrice)
		if n.section(i).pinned() {
			toll = math.NaN()
		}
		for _, line := range lines(&n.Sections[i]) {
			tolls[line.Index] += direction(line) * toll
		}
	}
	return tolls
}

func (n *nodalResult) checkDCLines() error {
	tolls := n.tolls(len(n.Network.DCLines), func(s *schemas.SectionLimit) []schemas.SectionLine { return s.DCLines })
	for i, line := range n.Network.DCLines {
		from := n.outcome.Buses[line.From]
		to := n.outcome.Buses[line.To]
		carried := n.outcome.DCLines[i]
		if from.Dead && to.Dead && carried == (schemas.LineOutcome{}) {
			continue
		}
		if !agree(carried.Sent-carried.Received, line.FixedLoss+line.LossRate*carried.Sent, nodalPower) {
			return fmt.Errorf("DC line %d sends %g MW and delivers %g, against its losses", line.Row, carried.Sent, carried.Received)
		}
		_, marginal := costAt(line.Cost, carried.Sent)
		gain := to.Price*(1-line.LossRate) - from.Price - marginal - tolls[i]
		if math.IsNaN(tolls[i]) {
			gain = 0
		}
		if err := (choice{carried.Sent, line.Min, line.Max}).check(gain, to.Price); err != nil {
			return fmt.Errorf("DC line %d %w", line.Row, err)
		}
	}
	return nil
}

func (n *nodalResult) checkTotals() error {
	var cost, losses float64
	add := func(c schemas.Cost, x float64) {
		part, _ := costAt(c, x)
		cost += part
	}
	for i, output := range n.outcome.Offers {
		add(n.Offers[i].Cost, output)
	}
	for i, output := range n.outcome.Generators {
		add(n.Network.Generators[i].Cost, output)
	}
	for i, line := range n.outcome.DCLines {
		add(n.Network.DCLines[i].Cost, line.Sent)
		losses += line.Sent - line.Received
	}
	for _, pair := range n.outcome.Outages {
		cost += n.OverloadPrice * pair.Overload
	}
	for _, line := range n.outcome.Branches {
		losses += line.Sent - line.Received
	}
	if !agree(cost, n.outcome.Cost, nodalPrice) || !agree(losses, n.outcome.Losses, nodalPower) {
		return fmt.Errorf("the cost is %g and the losses %g MW, but their parts add up to %g and %g",
			n.outcome.Cost, n.outcome.Losses, cost, losses)
	}
	return nil
}
