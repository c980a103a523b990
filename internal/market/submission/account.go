// Package submission reads what desks and operators send, and holds it against a
// market's rules: orders against a participant's [Account], and links against a day.
package submission

import (
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

const (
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
	index  idIndex // of orders
	blocks families
	held   int // the weight of the memory that the orders keep alive
	totals
}

type totals struct {
	steps int
	// fills counts the periods that the orders name, and dayWide the orders that may trade in others.
	fills, dayWide int
	power          schemas.Power
}

// Power returns the sum of all quantities.
func (t *totals) Power() schemas.Power { return t.power }

// Counts returns the number of steps, of the periods that the orders name, and of the orders that may trade in others.
func (t *totals) Counts() (steps, fills, dayWide int) { return t.steps, t.fills, t.dayWide }

func (t *totals) add(order *schemas.Order, sign int) {
	t.steps += sign * len(order.Steps)
	if order.Kind.DayWide() && order.Kind != schemas.KindBlock {
		t.dayWide += sign
	}
	for i := range order.Steps {
		if i == 0 || order.Steps[i].Period != order.Steps[i-1].Period {
			t.fills += sign
		}
	}
	// Saturate, so that even a refused sum cannot overflow.
	t.power = min(t.power+schemas.Power(sign)*mostTraded(order), 2*schemas.MaxDayPower)
}

// mostTraded bounds the sum of an order's volumes over the day.
func mostTraded(order *schemas.Order) (sum schemas.Power) {
	for _, step := range order.Steps {
		sum += step.Quantity
	}
	switch order.Kind {
	case schemas.KindLong:
		return sum * schemas.Power(order.Terms.Span)
	case schemas.KindStorage:
		return schemas.MaxPeriods * max(order.Terms.MaxPower, order.Terms.ChargePower)
	}
	return sum
}

// Orders returns the standing orders, in no particular order. None is ever modified.
func (a *Account) Orders() []*schemas.Order { return a.orders }

// slot returns where the index has the order with an id, or -1.
func (a *Account) slot(id string, hash uint32) int {
	return a.index.find(hash, func(place int) bool { return a.orders[place].ID == id })
}

func (a *Account) find(id string, hash uint32) *schemas.Order {
	if at := a.slot(id, hash); at >= 0 {
		return a.orders[a.index.slots[at].place]
	}
	return nil
}

// A Change is what a valid submission would do to an account.
type Change struct {
	orders  []schemas.Order
	store   []schemas.Step // of all their steps
	hashes  []uint32       // of their ids
	given   idIndex
	removed []*schemas.Order // cancelled or replaced
	family  familyChange
	totals
}

// Orders returns the orders that the change places.
func (c *Change) Orders() []schemas.Order { return c.orders }

// CheckOnlyAdds refuses a part of a replacement that repeats an id of an earlier part.
func (c *Change) CheckOnlyAdds() *schemas.RejectedError {
	if len(c.removed) > 0 {
		return about(c.removed[0].ID, Reject("id", "is given to two orders of this replacement"))
	}
	return nil
}

// Plan checks a submission against the account, and changes only c. It reuses the
// memory of c, except for what an account has kept.
func (a *Account) Plan(c *Change, day *schemas.TradingDay, participant string, s schemas.Submission) *schemas.RejectedError {
	c.removed = c.removed[:0]
	c.totals = a.totals
	if fault := c.convert(day, participant, s.Orders); fault != nil {
		return fault
	}
	if fault := a.planRemovals(c, s.Cancel); fault != nil {
		return fault
	}
	for _, old := range c.removed {
		c.add(old, -1)
	}
	for i := range c.orders {
		c.add(&c.orders[i], 1)
	}
	count := len(a.orders) - len(c.removed) + len(c.orders)
	most := day.Rules.MaxOrders
	switch {
	case len(c.orders) == 0: // a cancellation is always within the limits
	case count > most:
		return Reject("orders", "would number %d for this participant and day, and max_orders is %d", count, most)
	case c.steps/stepsPerOrder > most:
		return Reject("steps", "would number %d for this participant and day, over %d times max_orders", c.steps, stepsPerOrder)
	case c.power > maxAccountPower:
		return Reject("quantity", "would add up to more than %s MW for this participant and day", day.Units.Power(maxAccountPower))
	}
	return c.planBlocks(a.blocks)
}

// planRemovals finds the standing orders that are cancelled or replaced.
func (a *Account) planRemovals(c *Change, cancel []string) *schemas.RejectedError {
	cancelled := make(map[*schemas.Order]bool, len(cancel))
	for i, id := range cancel {
		old := a.find(id, hashID(id))
		if old == nil {
			return about(label(id, i), Reject("cancel", "names %.40q, which is not a standing order", id))
		}
		if !cancelled[old] {
			cancelled[old] = true
			c.removed = append(c.removed, old)
		}
	}
	c.given.reset(len(c.orders))
	c.hashes = slices.Grow(c.hashes[:0], len(c.orders))
	for i := range c.orders {
		id := c.orders[i].ID
		hash := hashID(id)
		if c.given.find(hash, func(place int) bool { return c.orders[place].ID == id }) >= 0 {
			return about(id, Reject("id", "is given to two orders of this submission"))
		}
		c.given.add(hash, i)
		c.hashes = append(c.hashes, hash)
	}
	for i, hash := range c.hashes {
		if old := a.find(c.orders[i].ID, hash); old != nil && !cancelled[old] {
			c.removed = append(c.removed, old)
		}
	}
	return nil
}

func about(order string, fault *schemas.RejectedError) *schemas.RejectedError {
	fault.Order = order
	return fault
}

// Apply makes a change that has just been planned. The account keeps its orders.
func (a *Account) Apply(c *Change) {
	for _, old := range c.removed {
		a.remove(old.ID)
	}
	a.index.reserve(len(a.orders) + len(c.orders))
	a.orders = slices.Grow(a.orders, len(c.orders))
	for i, hash := range c.hashes {
		a.index.add(hash, len(a.orders))
		a.orders = append(a.orders, &c.orders[i])
	}
	a.blocks = c.family.apply()
	a.totals = c.totals
	a.held += weight(cap(c.orders), cap(c.store))
	if a.held > 2*weight(len(a.orders), a.steps) {
		a.compact()
	}
	clear(c.removed)
	c.family = familyChange{}
	c.orders = nil
	c.store = nil
}

// remove gives an order's place to the last order.
func (a *Account) remove(id string) {
	gap := a.slot(id, hashID(id))
	last := len(a.orders) - 1
	place := a.index.slots[gap].place
	moved := a.orders[last]
	a.index.slots[a.slot(moved.ID, hashID(moved.ID))].place = place
	a.index.remove(gap)
	a.orders[place] = moved
	a.orders = slices.Delete(a.orders, last, last+1)
}

// Periods lists the periods whose books the change touches.
func (c *Change) Periods() []int {
	var touched [schemas.MaxPeriods + 1]bool
	mark := func(order *schemas.Order) {
		if order.Kind.DayWide() {
			return
		}
		for i := range order.Steps {
			touched[order.Steps[i].Period] = true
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
	return !slices.ContainsFunc(a.orders, func(order *schemas.Order) bool { return !c.fits(order) })
}

func (c *converter) fits(order *schemas.Order) bool {
	for _, step := range order.Steps {
		limits := c.limits(order.Kind, int(step.Period))
		beyond := func(p schemas.Price) bool { return p < limits.Floor || p > limits.Cap }
		if step.Pricing != schemas.AnyPrice && beyond(step.Price) || step.Pricing == schemas.Linear && beyond(step.PriceTo) {
			return false
		}
	}
	return c.day.HasZone(order.Zone) && c.day.HasNode(order.Node)
}
