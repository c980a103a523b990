// Package submission reads what desks and operators send, and holds it against a
// market's rules: orders against a participant's [Account], and links against a day.
package submission

import (
	"maps"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

const (
	// maxFamilyDepth bounds the generations of a family of blocks.
	maxFamilyDepth = 100
	// stepsPerOrder is how many steps a participant may have for each order that
	// max_orders allows.
	stepsPerOrder = 20
	// maxAccountPower bounds one participant's quantities for a day, so that no
	// few participants can use up [schemas.MaxDayPower].
	maxAccountPower = schemas.MaxDayPower >> 10
)

// An Account is one participant's standing orders for one day. The zero value has none.
type Account struct {
	orders []*schemas.Order
	places map[string]int32          // in orders, by id
	blocks map[string]*schemas.Order // those of the orders that are blocks
	totals
}

type totals struct {
	steps int
	power schemas.Power
}

// Power returns the sum of all quantities.
func (t *totals) Power() schemas.Power { return t.power }

func (t *totals) add(order *schemas.Order, sign int) {
	t.steps += sign * len(order.Steps)
	for _, step := range order.Steps {
		// Saturate, so that even a refused sum cannot overflow.
		t.power = min(t.power+schemas.Power(sign)*step.Quantity, 2*schemas.MaxDayPower)
	}
}

// Orders returns the standing orders, in no particular order. None is ever modified.
func (a *Account) Orders() []*schemas.Order { return a.orders }

func (a *Account) find(id string) *schemas.Order {
	if at, ok := a.places[id]; ok {
		return a.orders[at]
	}
	return nil
}

// A Change is what a valid submission would do to an account.
type Change struct {
	orders  []schemas.Order
	removed []*schemas.Order // cancelled or replaced
	blocks  map[string]*schemas.Order
	totals
}

// Orders returns the orders that the change places.
func (c *Change) Orders() []schemas.Order { return c.orders }

// Plan checks a submission against the account, and changes nothing.
func (a *Account) Plan(day *schemas.TradingDay, participant string, s schemas.Submission) (*Change, *schemas.RejectedError) {
	orders, fault := convert(day, participant, s.Orders)
	if fault != nil {
		return nil, fault
	}
	c := &Change{orders: orders, blocks: a.blocks, totals: a.totals}
	cancelled := make(map[string]bool, len(s.Cancel))
	for i, id := range s.Cancel {
		if a.find(id) == nil {
			return nil, about(orderLabel(id, i), Reject("cancel", "names %.40q, which is not a standing order", id))
		}
		if !cancelled[id] {
			cancelled[id], c.removed = true, append(c.removed, a.find(id))
		}
	}
	given := make(map[string]struct{}, len(orders))
	for i := range orders {
		id := orders[i].ID
		if given[id] = struct{}{}; len(given) <= i {
			return nil, about(id, Reject("id", "is given to two orders of this submission"))
		}
		if old := a.find(id); old != nil && !cancelled[id] {
			c.removed = append(c.removed, old)
		}
	}
	for _, old := range c.removed {
		c.add(old, -1)
	}
	for i := range orders {
		c.add(&orders[i], 1)
	}

	switch count, most := len(a.orders)-len(c.removed)+len(orders), day.Rules.MaxOrders; {
	case len(orders) == 0: // a cancellation is always within the limits
	case count > most:
		return nil, Reject("orders", "would number %d for this participant and day, and max_orders is %d", count, most)
	case c.steps/stepsPerOrder > most:
		return nil, Reject("steps", "would number %d for this participant and day, over %d times max_orders", c.steps, stepsPerOrder)
	case c.power > maxAccountPower:
		return nil, Reject("quantity", "would add up to more than %s MW for this participant and day", day.Units.Power(maxAccountPower))
	}
	return c, c.planBlocks()
}

func about(order string, fault *schemas.RejectedError) *schemas.RejectedError {
	fault.Order = order
	return fault
}

// planBlocks checks that every block would still have its ancestors.
func (c *Change) planBlocks() *schemas.RejectedError {
	touched := slices.ContainsFunc(c.removed, func(o *schemas.Order) bool { return o.Kind == schemas.KindBlock })
	for i := range c.orders {
		touched = touched || c.orders[i].Kind == schemas.KindBlock
	}
	if !touched {
		return nil
	}
	standing := c.blocks
	c.blocks = make(map[string]*schemas.Order, len(standing))
	maps.Copy(c.blocks, standing)
	for _, old := range c.removed {
		delete(c.blocks, old.ID)
	}
	for i := range c.orders {
		if order := &c.orders[i]; order.Kind == schemas.KindBlock {
			c.blocks[order.ID] = order
		}
	}
	var first *schemas.RejectedError // by id, since a map has no order
	for id := range c.blocks {
		if fault := c.checkAncestors(id); fault != nil && (first == nil || fault.Order < first.Order) {
			first = fault
		}
	}
	return first
}

func (c *Change) checkAncestors(id string) *schemas.RejectedError {
	block := c.blocks[id]
	for range maxFamilyDepth {
		switch parent := block.Terms.Parent; {
		case parent == "":
			return nil
		case c.blocks[parent] == nil:
			return about(block.ID, Reject("parent", "%s is missing: it is not one of this participant's blocks", parent))
		case parent == id:
			return about(id, Reject("parent", "%s leads back to this block: the parents form a loop", c.blocks[id].Terms.Parent))
		default:
			block = c.blocks[parent]
		}
	}
	for ancestor, n := c.blocks[block.Terms.Parent], 0; ancestor != nil && n < maxFamilyDepth; n++ {
		if ancestor == block {
			return nil // the block hangs from a loop, whose members report it
		}
		ancestor = c.blocks[ancestor.Terms.Parent]
	}
	return about(id, Reject("parent", "makes a family of more than %d generations", maxFamilyDepth))
}

// Apply makes a change that has just been planned.
func (a *Account) Apply(c *Change) {
	if a.places == nil {
		a.places = make(map[string]int32, len(c.orders))
	}
	for _, old := range c.removed {
		at, last := a.places[old.ID], len(a.orders)-1
		a.orders[at] = a.orders[last]
		a.places[a.orders[at].ID] = at
		a.orders = slices.Delete(a.orders, last, last+1)
		delete(a.places, old.ID)
	}
	for i := range c.orders {
		a.places[c.orders[i].ID] = int32(len(a.orders))
		a.orders = append(a.orders, &c.orders[i])
	}
	a.blocks, a.totals = c.blocks, c.totals
}

// Periods lists the periods whose books the change touches.
func (c *Change) Periods() []int {
	var touched [schemas.MaxPeriods + 1]bool
	mark := func(order *schemas.Order) {
		for i := range order.Steps {
			touched[order.Steps[i].Period] = touched[order.Steps[i].Period] || !order.Kind.DayWide()
		}
	}
	for i := range c.orders {
		mark(&c.orders[i])
	}
	for _, old := range c.removed {
		mark(old)
	}
	periods := []int{}
	for period, is := range touched {
		if is {
			periods = append(periods, period)
		}
	}
	return periods
}

// Fits reports whether the standing orders are within a day's zones, nodes and price limits.
func (a *Account) Fits(day *schemas.TradingDay) bool {
	c := converter{day: day}
	return !slices.ContainsFunc(a.orders, func(order *schemas.Order) bool {
		return !day.HasZone(order.Zone) || !day.HasNode(order.Node) || slices.ContainsFunc(order.Steps, func(s schemas.Step) bool {
			limits := c.limits(order.Kind, int(s.Period))
			beyond := func(p schemas.Price) bool { return p < limits.Floor || p > limits.Cap }
			return s.Pricing != schemas.AnyPrice && beyond(s.Price) || s.Pricing == schemas.Linear && beyond(s.PriceTo)
		})
	})
}
