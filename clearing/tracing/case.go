package tracing

import (
	"errors"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

const (
	// negligible is the power, in MW, that a solver's residual may leave where there is none.
	negligible = 1e-6
	// A case's figures are rounded. That explains an imbalance of roundedShare of the power
	// that passes through a bus, and of roundedMW more. In a grid of a few MW, whose figures
	// have more decimals, it explains no more than that share of all generation.
	roundedShare, roundedMW = 1e-3, 0.05
)

// A Case is a solved case, as nodes and flows.
type Case struct {
	// Names and Nodes have an entry for each bus. A node's load includes its shunt and its
	// dispatchable loads. Each unit brings its output at its marginal cost there, and a
	// negative load or shunt is generation at no cost.
	Names []string
	Nodes []Node
	// Flows and Lines have an entry for each branch in service, and then for each DC line. A
	// line is named by its row in the case, as "7" or "dc1".
	Flows []Flow
	Lines []string
	// Imbalance is the most, in MW, by which a bus is out of balance.
	Imbalance float64
}

// OfPoint returns the nodes and flows of a solved point. It refuses one that is further out
// of balance than rounding explains, and names the worst bus.
func OfPoint(point *schemas.OperatingPoint) (*Case, error) {
	network := point.Network
	if !point.Solved {
		return nil, errors.New("the case has no flows")
	}
	c := &Case{Nodes: make([]Node, len(network.Buses))}
	for i, bus := range network.Buses {
		voltage := point.Buses[i].Voltage
		c.Names = append(c.Names, bus.Node())
		c.Nodes[i].add(-bus.Load-bus.Conductance*voltage*voltage, 0)
	}
	for _, u := range point.Units {
		c.Nodes[u.Bus].add(u.Output, u.MarginalCost())
	}
	for i, b := range network.Branches {
		c.addLine(fmt.Sprint(b.Row), b.From, b.To, point.Branches[i])
	}
	for i, line := range network.DCLines {
		c.addLine(fmt.Sprint("dc", line.Row), line.From, line.To, point.DCLines[i])
	}
	if err := c.checkBalance(); err != nil {
		return nil, err
	}
	c.dropResidues()
	return c, nil
}

// add adds an output at a price. A negative output is load.
func (n *Node) add(output, price float64) {
	if output <= 0 {
		n.Load -= output
		return
	}
	n.Generation += output
	n.Cost += output * price
}

func (c *Case) addLine(name string, from, to int, line schemas.LineOutcome) {
	c.Lines = append(c.Lines, name)
	c.Flows = append(c.Flows, Flow{From: from, To: to, Sent: line.Sent, Received: line.Received})
}

func (c *Case) checkBalance() error {
	var generation float64
	for _, node := range c.Nodes {
		generation += node.Generation
	}
	surplus := imbalances(c.Nodes, c.Flows)
	for _, mw := range surplus {
		c.Imbalance = max(c.Imbalance, math.Abs(mw))
	}
	rounding := max(negligible, min(roundedMW, roundedShare*generation))
	buses := unbalanced(c.Nodes, c.Flows, surplus, roundedShare, rounding)
	if len(buses) == 0 {
		return nil
	}
	worst := buses[0]
	node := c.Nodes[worst]
	mw := func(figure float64) schemas.Decimal { return schemas.Round(figure, 4) }
	return fmt.Errorf("bus %s is out of balance by %s MW: it generates %s, its lines bring %s, and its loads and shunt draw %s "+
		"(buses out of balance: %d); solve the case again, or remove its flows to have a power flow run",
		c.Names[worst], mw(surplus[worst]), mw(node.Generation), mw(surplus[worst]-node.Generation+node.Load), mw(node.Load), len(buses))
}

// dropResidues sets negligible powers to zero, so that their signs decide nothing.
func (c *Case) dropResidues() {
	drop := func(mw *float64) {
		if math.Abs(*mw) < negligible {
			*mw = 0
		}
	}
	for i := range c.Flows {
		drop(&c.Flows[i].Sent)
		drop(&c.Flows[i].Received)
	}
	for i := range c.Nodes {
		node := &c.Nodes[i]
		drop(&node.Load)
		drop(&node.Generation)
		if node.Generation == 0 {
			node.Cost = 0
		}
	}
}
