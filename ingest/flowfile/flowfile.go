// Package flowfile reads a solved power flow, for tracing: a table of nodes, and one
// of the flows between them.
package flowfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/clearing/tracing"
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// A PowerFlow is the content of the two tables.
type PowerFlow struct {
	// Names has an entry for each of Nodes.
	Names []string
	Nodes []tracing.Node
	Flows []tracing.Flow

	index map[string]int
	// netLoad is the sum of the loads so far, the negative ones included.
	netLoad float64
}

const (
	nodeName = iota
	nodeLoad
	nodeGeneration
	nodePrice
)

var nodeColumns = []table.Column{
	nodeName:       {Name: "node", Aliases: []string{"bus"}, Required: true},
	nodeLoad:       {Name: "load", Aliases: []string{"demand"}, Required: true},
	nodeGeneration: {Name: "generation", Required: true},
	nodePrice:      {Name: "price", Required: true},
}

const (
	flowFrom = iota
	flowTo
	flowSent
	flowReceived
)

var flowColumns = []table.Column{
	flowFrom:     {Name: "from", Required: true},
	flowTo:       {Name: "to", Required: true},
	flowSent:     {Name: "flow", Aliases: []string{"sent", "flow_from", "flow_sent"}, Required: true},
	flowReceived: {Name: "received", Aliases: []string{"flow_to", "flow_received", "received_flow"}},
}

// maxFigure bounds every figure, so that no sum or product of them overflows.
const maxFigure = 1e15

// Read reads the tables at the two paths. The first has the columns node, load, generation
// and price, and the second from, to, flow and optionally received. Errors name the file and the line.
func Read(nodesPath, flowsPath string, options dialect.Options) (*PowerFlow, error) {
	nodes, nodesErr := input.Find(nodesPath)
	flows, flowsErr := input.Find(flowsPath)
	if err := errors.Join(nodesErr, flowsErr); err != nil {
		return nil, err
	}
	return read(nodes, flows, options)
}

func read(nodes, flows input.File, options dialect.Options) (*PowerFlow, error) {
	p := &PowerFlow{index: map[string]int{}}
	if err := table.Each(nodes, nodeColumns, options, p.readNode); err != nil {
		return nil, err
	}
	if len(p.Nodes) == 0 {
		return nil, fmt.Errorf("%s has no nodes", nodes.Path)
	}
	if err := table.Each(flows, flowColumns, options, p.readFlow); err != nil {
		return nil, err
	}
	return p, nil
}

// figure returns a cell, and whether it has a number. If not, it returns zero.
func figure(t *table.Reader, columns []table.Column, column int) (float64, bool) {
	number := t.Number(column)
	if number == "" {
		return 0, false
	}
	if math.Abs(number.Float()) > maxFigure {
		t.Fail("%s %.40s is too large", columns[column].Name, number)
	}
	return number.Float(), true
}

// readNode reads a node, or a further generator of one that has been listed. A negative
// load is generation at no cost.
func (p *PowerFlow) readNode(t *table.Reader) error {
	name := t.Text(nodeName)
	load, _ := figure(t, nodeColumns, nodeLoad)
	generation, _ := figure(t, nodeColumns, nodeGeneration)
	price, priced := figure(t, nodeColumns, nodePrice)
	index, listed := p.index[name]
	switch err := schemas.CheckName(name); {
	case err != nil:
		t.Fail("node %v", err)
	case generation < 0:
		t.Fail("node %s has a negative generation: list it as load", name)
	case generation > 0 && !priced:
		t.Fail("node %s has generation, but no price for it", name)
	case p.isTotal(name, load):
		t.Fail("the row %s adds up the rows above it: remove it", name)
	case listed && load != 0:
		t.Fail("node %s is listed twice: a further row may only add a generator", name)
	}
	if !listed {
		index = len(p.Nodes)
		p.index[name] = index
		p.Names = append(p.Names, name)
		p.Nodes = append(p.Nodes, tracing.Node{Load: max(0, load), Generation: max(0, -load)})
	}
	p.netLoad += load
	p.Nodes[index].Generation += generation
	p.Nodes[index].Cost += generation * price
	return t.Err()
}

// isTotal reports whether a row is a spreadsheet's sum of those before it.
func (p *PowerFlow) isTotal(name string, load float64) bool {
	if !slices.Contains([]string{"total", "totals", "sum"}, strings.ToLower(name)) {
		return false
	}
	const rounding = 0.5
	return math.Abs(load-p.netLoad) <= rounding
}

func (p *PowerFlow) readFlow(t *table.Reader) error {
	flow := tracing.Flow{From: p.node(t, flowFrom), To: p.node(t, flowTo)}
	sent, hasSent := figure(t, flowColumns, flowSent)
	received, hasReceived := figure(t, flowColumns, flowReceived)
	switch {
	case flow.From == flow.To:
		t.Fail("the line joins node %.40s to itself", t.Text(flowFrom))
	case !hasSent && !hasReceived:
		t.Fail("flow is missing")
	case !hasSent:
		sent = received
	case !hasReceived:
		received = sent
	}
	// Some tables give a reverse flow as sent, and others as it is at the from end.
	// Either way the larger figure is the sender's.
	flow.Sent = sent
	flow.Received = received
	if sent < 0 && received < 0 {
		flow.Sent = max(sent, received)
		flow.Received = min(sent, received)
	}
	p.Flows = append(p.Flows, flow)
	return t.Err()
}

func (p *PowerFlow) node(t *table.Reader, column int) int {
	index, known := p.index[t.Text(column)]
	if !known {
		t.Fail("%s %.40q is not in the table of nodes", flowColumns[column].Name, t.Text(column))
	}
	return index
}
