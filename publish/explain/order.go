package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

// An OrderExplanation is why a block, complex or flexible order was accepted or rejected.
type OrderExplanation struct {
	Version  int         `json:"version"`
	Day      schemas.Day `json:"day"`
	ID       string      `json:"id"`
	Accepted bool        `json:"accepted"`
	// Text is for people. Its wording may change in any release.
	Text string `json:"text"`
}

// Orders explains one participant's order, or with no id all that were rejected of its
// block, complex and flexible orders. It takes that participant's own orders and fills, and
// of all else only the day's public summary. An error may wrap [ErrUnknown].
func Orders(orders []schemas.OrderSpec, fills *schemas.Fills, summary *schemas.Summary, id string) ([]OrderExplanation, error) {
	d := &decidedOrders{orders: orders, fills: map[string][]schemas.Fill{}, summary: summary}
	for _, fill := range fills.Fills {
		d.fills[fill.ID] = append(d.fills[fill.ID], fill)
	}
	var found []OrderExplanation
	for i := range orders {
		order := &orders[i]
		decided := order.Kind == schemas.KindBlock || order.Kind == schemas.KindComplex || order.Kind == schemas.KindFlexible
		if decided && (order.ID == id || id == "" && !d.runs(order.ID)) {
			text := fmt.Sprintf("The %s order %s %s", order.Kind, order.ID, d.explain(order))
			found = append(found, OrderExplanation{schemas.Version, summary.Day, order.ID, d.runs(order.ID), text})
		}
	}
	if id != "" && found == nil {
		return nil, fmt.Errorf("order %.60q %w among the block, complex and flexible orders of %s on %s",
			id, ErrUnknown, fills.Participant, summary.Day)
	}
	return found, nil
}

// decidedOrders holds a participant's orders, and their fills by id.
type decidedOrders struct {
	orders  []schemas.OrderSpec
	fills   map[string][]schemas.Fill
	summary *schemas.Summary
}

func (d *decidedOrders) runs(id string) bool {
	return slices.ContainsFunc(d.fills[id], func(fill schemas.Fill) bool { return fill.Accepted.Float() > 0 })
}

func (d *decidedOrders) explain(order *schemas.OrderSpec) string {
	fills := d.fills[order.ID]
	if d.runs(order.ID) {
		return d.acceptance(order)
	}
	for _, fill := range fills {
		if fill.Status == schemas.FillFailed {
			return "is rejected, because the day failed to clear where it would trade."
		}
	}
	missed := ""
	if len(fills) > 0 && fills[0].Status == schemas.ParadoxicallyRejected {
		missed = d.money(fills[0].MissedSurplus.Float())
	}
	relative := d.relative(order)
	switch {
	case missed == "":
		return "is rejected, because " + d.loss(order)
	case relative != "":
		return fmt.Sprintf("is rejected, because %s. On its own it would have earned %s at the final prices.", relative, missed)
	}
	return fmt.Sprintf("is paradoxically rejected: it would have earned %s at the final prices, but its volume would have moved them. %s",
		missed, d.proof())
}

func (d *decidedOrders) acceptance(order *schemas.OrderSpec) string {
	var offered, accepted float64
	for _, fill := range d.fills[order.ID] {
		offered += fill.Quantity.Float()
		accepted += fill.Accepted.Float()
	}
	switch {
	case order.Kind == schemas.KindFlexible:
		return fmt.Sprintf("is accepted in period %d.", d.fills[order.ID][0].Period)
	case accepted == offered:
		return "is accepted whole."
	}
	return fmt.Sprintf("is accepted for %s%% of its volume.", schemas.Round(100*accepted/offered, 1))
}

// relative names the parent or the member of its group that keeps a block from running, if any.
func (d *decidedOrders) relative(order *schemas.OrderSpec) string {
	if order.Parent != "" && !d.runs(order.Parent) {
		return fmt.Sprintf("its parent %s is rejected", order.Parent)
	}
	for _, other := range d.orders {
		if order.Group != "" && other.Group == order.Group && d.runs(other.ID) {
			return fmt.Sprintf("%s runs in its place in the exclusive group %s", other.ID, order.Group)
		}
	}
	return ""
}

// loss says why an order would have earned nothing at the final prices.
func (d *decidedOrders) loss(order *schemas.OrderSpec) string {
	switch order.Kind {
	case schemas.KindFlexible:
		return "no period has a final price at which it would earn."
	case schemas.KindComplex:
		return "at the final prices its steps would not earn more than its costs."
	}
	var volume, worth float64
	var limit schemas.Decimal
	for _, fill := range d.fills[order.ID] {
		if fill.Price == "" && fill.Quantity.Float() > 0 {
			return fmt.Sprintf("nothing trades in period %d, and no valid result with it was better. %s", fill.Period, d.gap())
		}
		volume += fill.Quantity.Float()
		worth += fill.Quantity.Float() * fill.Price.Float()
		limit = fill.Limit
	}
	if volume == 0 {
		return "it has no volume."
	}
	asks := "asks"
	if order.Side == schemas.Buy {
		asks = "bids"
	}
	text := fmt.Sprintf("it would not earn: the final prices average %s %s over its volume", rounded(worth/volume), d.summary.PriceUnit)
	if limit == "" {
		return text + "."
	}
	return fmt.Sprintf("%s, and it %s %s.", text, asks, cents(limit))
}

// proof says what the search has shown of the results in which an order runs.
func (d *decidedOrders) proof() string {
	return "No result was found in which it runs, no accepted order loses, and the welfare is greater. " + d.gap()
}

func (d *decidedOrders) gap() string {
	if search := d.summary.Search; search != nil && search.Gap.Float() > 0 {
		return fmt.Sprintf("Any that the search left open would add at most %s.", d.money(search.Gap.Float()))
	}
	return "The search proves that there is none."
}

func (d *decidedOrders) money(amount float64) string {
	currency, _, _ := strings.Cut(d.summary.PriceUnit, "/")
	return rounded(amount) + " " + currency
}
