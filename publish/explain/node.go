package explain

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/internal/linename"
	"github.com/gridclear/gridclear/schemas"
)

// halfCent is the least part of a nodal price that shows at two decimals.
const halfCent = 0.005

func ofNode(results *publish.Results, node string) (Explanation, error) {
	prices := results.Prices[0]
	e := blank(prices)
	e.Node = node
	if len(results.Nodal) == 0 {
		return e, fmt.Errorf("node %.60q %w: period %d has no nodal prices", node, ErrUnknown, e.Period)
	}
	nodal := results.Nodal[0]
	if nodal.Status == schemas.StatusFailed {
		e.Text = fmt.Sprintf("Node %s has no price, because the network model failed: %s.", node, nodal.Error)
		return e, nil
	}
	at := slices.IndexFunc(nodal.Nodes, func(n schemas.NodePrice) bool { return n.Node == node })
	if at < 0 {
		return e, fmt.Errorf("node %.60q %w: it is none of the network's %d nodes", node, ErrUnknown, len(nodal.Nodes))
	}
	n := nodal.Nodes[at]
	e.Price = schemas.Round(n.Price, 6)
	if e.Price == "" {
		e.Text = fmt.Sprintf("Node %s has no price, because nothing can be traded there.", node)
		return e, nil
	}
	e.Text = fmt.Sprintf("Node %s is priced at %s %s: %s.", node, rounded(n.Price), prices.PriceUnit, parts(n))
	switch {
	case n.Curtailed > 0:
		e.Text += fmt.Sprintf(" The network cannot reach %s MW of its price-independent load.", schemas.Round(n.Curtailed, 3))
	case math.Abs(n.Congestion) >= halfCent:
		e.Text += " " + congestion(bindingLimits(results), n.Congestion)
	}
	return e, nil
}

func rounded(price float64) string { return cents(schemas.Round(price, 2)) }

func parts(n schemas.NodePrice) string {
	text := []string{rounded(n.Energy) + " for energy at the reference node"}
	add := func(part float64, name string) {
		switch {
		case part >= halfCent:
			text = append(text, "plus "+rounded(part)+" for "+name)
		case part <= -halfCent:
			text = append(text, "less "+rounded(-part)+" for "+name)
		}
	}
	add(n.Loss, "losses")
	add(n.Congestion, "congestion")
	if len(text) == 1 {
		return "the price of energy at the reference node, with nothing for losses or congestion"
	}
	return strings.Join(text, ", ")
}

// A limit is a line or a section that binds, in the intact grid or after an outage.
type limit struct {
	name                        string
	flow, overload, shadowPrice float64
}

func (l limit) String() string {
	flow := string(schemas.Round(math.Abs(l.flow), 1)) + " MW"
	if l.overload > 0 {
		flow += fmt.Sprintf(", which is %s MW above its rating", schemas.Round(l.overload, 3))
	}
	return fmt.Sprintf("%s (%s, shadow price %s)", l.name, flow, rounded(l.shadowPrice))
}

// bindingLimits returns the dearest first.
func bindingLimits(results *publish.Results) []limit {
	var limits []limit
	for _, f := range results.Lines {
		for _, line := range f.Lines {
			if math.Abs(line.ShadowPrice) >= halfCent {
				limits = append(limits, limit{linename.Of(&line), line.Flow, 0, math.Abs(line.ShadowPrice)})
			}
		}
	}
	for _, f := range results.Outages {
		for _, pair := range f.Pairs {
			if pair.ShadowPrice >= halfCent {
				limits = append(limits, limit{linename.AfterOutage(&pair), pair.Flow, pair.Overload, pair.ShadowPrice})
			}
		}
	}
	slices.SortStableFunc(limits, func(a, b limit) int { return cmp.Compare(b.shadowPrice, a.shadowPrice) })
	return limits
}

// congestion names the limits that bind.
func congestion(binding []limit, part float64) string {
	if len(binding) == 0 {
		return "No line is at its limit, so that comes from limits on voltage or angle."
	}
	names := make([]string, len(binding))
	for i, l := range binding {
		names[i] = l.String()
	}
	effect := "strain"
	if part < 0 {
		effect = "relieve"
	}
	return fmt.Sprintf("More load here would on balance %s what is at its limit: %s.", effect, list(names))
}
