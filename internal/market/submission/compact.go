package submission

import (
	"slices"

	"github.com/gridclear/gridclear/internal/codec/arena"
	"github.com/gridclear/gridclear/schemas"
)

// A submission's orders, steps and ids are each allocated together, so one order that stays keeps the memory
// of all that have gone. An account therefore copies what stands once more has gone than that. Its memory
// stays within twice its orders', and the copying costs no more than the removals did.

// stepsInAnOrder is the memory of an order without its steps, in steps.
const stepsInAnOrder = 4

func weight(orders, steps int) int { return orders*stepsInAnOrder + steps }

// compact moves the standing orders to memory of their own. The old ones stay as they are, for the books that have them.
func (a *Account) compact() {
	orders := make([]schemas.Order, len(a.orders))
	steps := make([]schemas.Step, 0, a.steps)
	var ids arena.Text
	for i, old := range a.orders {
		first := len(steps)
		steps = append(steps, old.Steps...)
		orders[i] = *old
		orders[i].ID = ids.Copy(old.ID)
		orders[i].Steps = slices.Clip(steps[first:])
		a.orders[i] = &orders[i]
	}
	a.held = weight(len(orders), len(steps))
}
