package locational

import (
	"fmt"
	"math"
	"strconv"

	"github.com/gridclear/gridclear/clearing/tracing"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

// A solution is a problem with an outcome that the checker has passed.
type solution struct {
	model schemas.NodalModel
	*schemas.NodalProblem
	outcome *schemas.NodalOutcome
}

func checkOutcome(model schemas.NodalModel, problem *schemas.NodalProblem, outcome *schemas.NodalOutcome) (*solution, error) {
	if err := check.Nodal(model, problem, outcome); err != nil {
		return nil, fmt.Errorf("the result failed its check: %w", err)
	}
	return &solution{model, problem, outcome}, nil
}

// describe returns the result, given what a MW at a price of 1 is in money. The offers
// that are price takers are traced at their bus's price.
func (s *solution) describe(moneyPerMW float64, takesPrice func(offer int) bool) (*Result, error) {
	traced, err := tracing.Trace(s.tracedNodes(takesPrice), s.tracedFlows())
	if err != nil {
		return nil, err
	}
	result := &Result{Cost: s.outcome.Cost, Prices: schemas.NodalPrices{
		Model: s.model, Status: schemas.StatusOK, Losses: s.outcome.Losses, Nodes: make([]schemas.NodePrice, len(s.Load)),
	}}
	scale := math.Pow10(Places)
	round := func(price float64) float64 { return math.Round(price*scale)/scale + 0 } // and never -0
	for i, bus := range s.outcome.Buses {
		node := &result.Prices.Nodes[i]
		*node = schemas.NodePrice{
			Node: s.Network.Buses[i].Node(), Price: round(bus.Price), Energy: round(bus.Energy), Loss: round(bus.Loss),
			AveragePrice: round(traced.Prices[i]), ReactivePrice: round(bus.ReactivePrice), Voltage: bus.Voltage, Angle: bus.Angle,
		}
		// The parts add up as they are printed, and rounding is never shown as congestion.
		node.Congestion = round(node.Price - node.Energy - node.Loss)
		if node.Loss != 0 {
			node.Congestion = round(bus.Price - bus.Energy - bus.Loss)
			node.Loss = round(node.Price - node.Energy - node.Congestion)
		}
		if bus.Dead {
			node.Angle = math.NaN()
		}
	}
	result.Units = s.units()
	result.Outages.Pairs = s.outagePairs(moneyPerMW)
	result.Lines = s.lines(result.Prices.Nodes)
	for i := range result.Lines {
		result.Lines[i].Rent *= moneyPerMW
	}
	return result, nil
}

// tracedNodes counts a shunt as load, and a negative load as generation at no cost.
func (s *solution) tracedNodes(takesPrice func(offer int) bool) []tracing.Node {
	nodes := make([]tracing.Node, len(s.Load))
	for i, bus := range s.outcome.Buses {
		shunt := s.Network.Buses[i].Conductance
		if bus.Dead {
			shunt = 0
		} else if s.model == schemas.NodalAC {
			shunt *= bus.Voltage * bus.Voltage
		}
		nodes[i] = tracing.Node{Load: max(0, s.Load[i]+shunt), Generation: max(0, -s.Load[i]-shunt)}
	}
	for i, output := range s.outcome.Offers {
		offer := &s.Offers[i]
		node := &nodes[offer.Bus]
		cost := offer.At(output)
		if takesPrice(i) {
			cost = output * s.outcome.Buses[offer.Bus].Price
		}
		if output >= negligible {
			node.Generation += output
			node.Cost += cost
		} else if output <= -negligible {
			node.Load -= output
		}
	}
	return nodes
}

func (s *solution) tracedFlows() []tracing.Flow {
	flows := make([]tracing.Flow, 0, len(s.outcome.Branches)+len(s.outcome.DCLines))
	add := func(from, to int, line schemas.LineOutcome) {
		if min(math.Abs(line.Sent), math.Abs(line.Received)) >= negligible {
			flows = append(flows, tracing.Flow{From: from, To: to, Sent: line.Sent, Received: line.Received})
		}
	}
	for i, line := range s.outcome.Branches {
		add(s.Network.Branches[i].From, s.Network.Branches[i].To, line)
	}
	var total schemas.LineOutcome // of the pieces of a line
	for i, piece := range s.Network.DCLines {
		total.Sent += s.outcome.DCLines[i].Sent
		total.Received += s.outcome.DCLines[i].Received
		if i+1 == len(s.Network.DCLines) || !s.Network.DCLines[i+1].Continues {
			add(piece.From, piece.To, total)
			total = schemas.LineOutcome{}
		}
	}
	return flows
}

// lines returns the branches, DC lines and sections. A rent is the shadow price times
// the flow that the limit holds back, for an hour.
func (s *solution) lines(nodes []schemas.NodePrice) []schemas.LineFlow {
	lines := make([]schemas.LineFlow, 0, len(s.outcome.Branches)+len(s.outcome.DCLines)+len(s.Sections))
	for i, carried := range s.outcome.Branches {
		b := &s.Network.Branches[i]
		flow := (carried.Sent + carried.Received) / 2
		loading := math.Abs(flow)
		if s.model == schemas.NodalAC {
			flow = carried.Sent
			loading = max(math.Hypot(carried.Sent, carried.ReactiveSent), math.Hypot(carried.Received, carried.ReactiveReceived))
		}
		lines = append(lines, schemas.LineFlow{
			Kind: schemas.LineBranch, Name: strconv.Itoa(b.Row), From: nodes[b.From].Node, To: nodes[b.To].Node,
			Flow: flow, Limit: b.Rating, Loss: carried.Sent - carried.Received,
			ShadowPrice: carried.ShadowPrice, Rent: carried.ShadowPrice * loading,
		})
	}
	lines = append(lines, s.dcLines(nodes)...)
	for i, section := range s.Sections {
		line := limited(s.outcome.Sections[i].Flow, section.Min, section.Max, s.outcome.Sections[i].ShadowPrice)
		line.Kind = schemas.LineSection
		line.Name = section.Name
		line.Loss = math.NaN()
		lines = append(lines, line)
	}
	return lines
}

// dcLines returns the DC lines, each with its pieces added up. A line is at a bound only if
// all its pieces are, and the piece that would carry the next MW gains least by it.
func (s *solution) dcLines(nodes []schemas.NodePrice) (lines []schemas.LineFlow) {
	var whole schemas.DCLine
	var total schemas.LineOutcome
	for i, carried := range s.outcome.DCLines {
		piece := s.Network.DCLines[i]
		if piece.Continues && i > 0 {
			lines = lines[:len(lines)-1]
			whole.Min += piece.Min
			whole.Max += piece.Max
			total.Sent += carried.Sent
			total.Received += carried.Received
			total.ShadowPrice = min(total.ShadowPrice, carried.ShadowPrice)
			if min(total.Sent-whole.Min, whole.Max-total.Sent) > negligible {
				total.ShadowPrice = 0
			}
		} else {
			whole = piece
			total = carried
		}
		line := limited(total.Sent, whole.Min, whole.Max, total.ShadowPrice)
		line.Kind = schemas.LineDC
		line.Name = strconv.Itoa(whole.Row)
		line.From = nodes[whole.From].Node
		line.To = nodes[whole.To].Node
		line.Loss = total.Sent - total.Received
		lines = append(lines, line)
	}
	return lines
}

// units returns each unit's output.
func (s *solution) units() (units []UnitDispatch) {
	for _, unit := range s.Units {
		dispatch := UnitDispatch{Row: unit.Row, Name: unit.Name, Node: s.Network.Buses[unit.Bus].Node()}
		for _, i := range unit.Offers {
			dispatch.Output += s.outcome.Offers[i]
			dispatch.ReactiveOutput += s.outcome.Offers[i] * s.Offers[i].ReactivePerMW
		}
		if s.model == schemas.NodalAC {
			for _, i := range unit.Generators {
				dispatch.ReactiveOutput += s.outcome.Generators[i]
			}
		} else {
			dispatch.ReactiveOutput = math.NaN()
		}
		units = append(units, dispatch)
	}
	return units
}

// limited describes a flow between two bounds, by the nearer. Its rent is negative if
// that bound forces the flow instead of holding it back.
func limited(flow, low, high, shadowPrice float64) schemas.LineFlow {
	if flow-low < high-flow {
		return schemas.LineFlow{Flow: flow, Limit: low, ShadowPrice: shadowPrice, Rent: -shadowPrice * flow}
	}
	return schemas.LineFlow{Flow: flow, Limit: high, ShadowPrice: shadowPrice, Rent: shadowPrice * flow}
}
