package tracing

import (
	"iter"
	"math"
	"strconv"
)

// Tables are a traced flow after each generator that shares its node has moved to a
// fictitious one, on a fictitious branch: Tables 3 and 4 of Khalilov's paper.
type Tables struct {
	// Nodes and Branches hold the real ones in their order, and then the fictitious ones.
	Nodes    []NodeRow
	Branches []BranchRow

	given  []Node
	system *system
	// seats holds, for each real node, the row on which its generation stands.
	seats []int
}

// A NodeRow is a node of the [Tables]. A figure that it lacks is NaN.
type NodeRow struct {
	// Host is the node whose generation a fictitious one holds, and is empty for a real one.
	Name, Host string
	// InitialGeneration and InitialPrice are those of a real node's generators, as given.
	InitialGeneration, InitialPrice float64
	// Generation is what stands at the node after the move.
	Generation float64
	// Payment is what the node's Load pays, at its Price.
	Price, Load, Payment float64
}

// A BranchRow is a branch of the [Tables].
type BranchRow struct {
	Name, From, To string
	// Sent and Received are as in a [Flow].
	Sent, Received float64
	Fictitious     bool
	// Price is the sender's. DeliveredPrice is that of what arrives: Price × sent / arrived.
	// Both are NaN if the branch delivers nothing.
	Price, DeliveredPrice float64
	// The Payer pays the Payee for what was sent. They are empty, and Payment is 0, if none of
	// that reaches a load.
	Payer, Payee string
	Payment      float64
}

// A Purchase is the part of one node's generation that goes to one node's load.
type Purchase struct {
	// Payer has the load, and Payee the generation, which may stand on a fictitious node.
	Payer, Payee string
	// Generated includes what is lost on the way. Payment is that at the generation's price.
	Generated, Payment float64
}

// Tabulate traces a flow as [Trace] does, and returns its tables. There is a name for each
// node. The lines are numbered from 1, unless lines has a name for each.
func Tabulate(names []string, nodes []Node, lines []string, flows []Flow) (*Result, *Tables, error) {
	result, s, err := trace(nodes, flows)
	if err != nil {
		return nil, nil, err
	}
	t := &Tables{given: nodes, system: s}
	payments := result.Accounts(nodes, flows).Payments
	for i, node := range nodes {
		t.seats = append(t.seats, i)
		t.Nodes = append(t.Nodes, NodeRow{
			Name: names[i], InitialGeneration: node.Generation, InitialPrice: node.Price(),
			Generation: node.Generation, Price: result.Prices[i], Load: node.Load, Payment: payments[i],
		})
	}
	lastLine := 0
	for i, flow := range flows {
		name := strconv.Itoa(i + 1)
		if lines != nil {
			name = lines[i]
		}
		number, _ := strconv.Atoi(name) // 0 for a name that is no number
		lastLine = max(lastLine, number)
		t.addBranch(name, flow)
	}
	for k, name := range fictitiousNames(names, result.Fictitious) {
		t.addFictitious(name, strconv.Itoa(lastLine+k+1), result.Fictitious[k])
	}
	return result, t, nil
}

// fictitiousNames numbers the fictitious nodes on from the highest real one, as the paper
// does. Where nodes have other names than numbers, each takes its host's, with a prime.
func fictitiousNames(names []string, hosts []int) (fictitious []string) {
	taken := map[string]bool{}
	numbered := true
	var highest int64
	for _, name := range names {
		number, err := strconv.ParseInt(name, 10, 32)
		numbered = numbered && err == nil
		highest = max(highest, number)
		taken[name] = true
	}
	for k, host := range hosts {
		name := names[host]
		if numbered {
			name = strconv.FormatInt(highest+int64(k)+1, 10)
		}
		for taken[name] {
			name += "'"
		}
		taken[name] = true
		fictitious = append(fictitious, name)
	}
	return fictitious
}

func (t *Tables) addFictitious(name, line string, host int) {
	node := t.given[host]
	t.Nodes[host].Generation = 0
	t.seats[host] = len(t.Nodes)
	t.Nodes = append(t.Nodes, NodeRow{
		Name: name, Host: t.Nodes[host].Name, InitialGeneration: math.NaN(), InitialPrice: math.NaN(),
		Generation: node.Generation, Price: node.Price(),
	})
	t.addBranch(line, Flow{From: t.seats[host], To: host, Sent: node.Generation, Received: node.Generation})
}

func (t *Tables) addBranch(name string, f Flow) {
	row := BranchRow{
		Name: name, From: t.Nodes[f.From].Name, To: t.Nodes[f.To].Name, Sent: f.Sent, Received: f.Received,
		Fictitious: f.From >= len(t.given), Price: math.NaN(), DeliveredPrice: math.NaN(),
	}
	a, delivers := f.arc()
	if delivers {
		row.Price = t.Nodes[a.from].Price
		row.DeliveredPrice = row.Price * a.sent / a.arrived
	}
	if !math.IsNaN(row.Price) && t.system.paying[a.to] {
		row.Payer = t.Nodes[a.to].Name
		row.Payee = t.Nodes[a.from].Name
		row.Payment = row.Price * a.sent
	}
	t.Branches = append(t.Branches, row)
}

// leastPurchase is the MW below which a purchase would be written as 0.
const leastPurchase = 5e-7

// Purchases yields who pays whom in the end, by generating node and then by load. The nodes'
// equations are linear in the costs. So with one node's generation in place of all costs, they
// give the MW generated there for each MW of load anywhere.
func (t *Tables) Purchases() iter.Seq[Purchase] {
	return func(yield func(Purchase) bool) {
		perMW := make([]float64, len(t.given))
		for seller, source := range t.given {
			if source.Generation == 0 {
				continue
			}
			payee := t.Nodes[t.seats[seller]].Name
			clear(perMW)
			perMW[seller] = source.Generation
			t.system.factors.Solve(perMW)
			for buyer, node := range t.given {
				mw := perMW[buyer] * node.Load
				if mw < leastPurchase {
					continue
				}
				if !yield(Purchase{Payer: t.Nodes[buyer].Name, Payee: payee, Generated: mw, Payment: mw * source.Price()}) {
					return
				}
			}
		}
	}
}
