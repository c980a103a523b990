package submission

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// maxOrderSteps bounds the steps of one order, over all its periods.
const maxOrderSteps = 20_000

// Reject returns a fault whose reason reads on from its field's name.
func Reject(field, format string, args ...any) *schemas.RejectedError {
	reason := field + " " + fmt.Sprintf(format, args...)
	return &schemas.RejectedError{Rejection: schemas.Rejection{Field: field, Reason: reason}}
}

// atStep says that a fault lies in an order's step, counted from 1.
func atStep(step int, fault *schemas.RejectedError) *schemas.RejectedError {
	fault.Step = step
	return fault
}

// label names an order by its id, or a row by its name, or either by its place if it has no fit one.
func label(id string, index int) string {
	if schemas.CheckName(id) != nil {
		return fmt.Sprintf("#%d", index+1)
	}
	return id
}

// A converter turns one submission's orders into ticks.
type converter struct {
	day   *schemas.TradingDay
	steps []schemas.Step // all orders' steps, allocated together
}

func (c *Change) convert(day *schemas.TradingDay, participant string, specs []schemas.OrderSpec) *schemas.RejectedError {
	count := 0
	for i := range specs {
		count += stepCount(&specs[i])
	}
	c.orders = room(c.orders, len(specs))
	c.store = room(c.store, count)
	to := converter{day: day, steps: c.store[:0]}
	for i := range specs {
		spec := &specs[i]
		order := &c.orders[i]
		order.Participant = participant
		order.ID = spec.ID
		order.Zone = spec.Zone
		order.Node = spec.Node
		order.Side = spec.Side
		order.Kind = cmp.Or(spec.Kind, schemas.KindStep)
		order.Terms = nil
		if order.Kind == schemas.KindStorage {
			order.Side = cmp.Or(order.Side, schemas.Sell)
		}
		if fault := to.order(order, spec); fault != nil {
			return about(label(spec.ID, i), fault)
		}
	}
	return nil
}

// room returns a slice of some length and any content, in the memory of old if that will do.
func room[T any](old []T, length int) []T {
	if cap(old) < length {
		return make([]T, length)
	}
	return old[:length]
}

func stepCount(spec *schemas.OrderSpec) int {
	count := len(spec.Steps)
	for _, period := range spec.Periods {
		count += len(period.Steps)
	}
	return count
}

var kinds = []schemas.Kind{
	schemas.KindStep, schemas.KindLinear, schemas.KindHydro, schemas.KindFlexible, schemas.KindBlock, schemas.KindComplex,
	schemas.KindStorage,
}

func (c *converter) order(order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	if err := schemas.CheckName(order.ID); err != nil {
		return Reject("id", "%v", err)
	}
	if fault := checkZone(c.day, "zone", order.Zone); fault != nil {
		return fault
	}
	if order.Node != "" || c.day.Rules.RequireNode {
		if err := schemas.CheckName(order.Node); err != nil {
			return Reject("node", "%v", err)
		}
		if !c.day.HasNode(order.Node) {
			return Reject("node", "%s is unknown: the network has no bus with that number", order.Node)
		}
	}
	switch count := stepCount(spec); {
	case !slices.Contains(kinds, order.Kind):
		return Reject("kind", "%.40q is not one of %q", order.Kind, kinds)
	case order.Side != schemas.Buy && order.Side != schemas.Sell:
		return Reject("side", "%.40q is neither buy nor sell", order.Side)
	case count > maxOrderSteps:
		return Reject("steps", "number %d, and an order may have %d", count, maxOrderSteps)
	}

	first := len(c.steps)
	if fault := c.periods(order, spec); fault != nil {
		return fault
	}
	order.Steps = slices.Clip(c.steps[first:])
	if fault := c.terms(order, spec); fault != nil {
		return fault
	}
	if len(spec.Periods) > 1 {
		slices.SortStableFunc(order.Steps, func(a, b schemas.Step) int { return int(a.Period - b.Period) })
	}
	return nil
}

func checkZone(day *schemas.TradingDay, field, zone string) *schemas.RejectedError {
	if err := schemas.CheckName(zone); err != nil {
		return Reject(field, "%v", err)
	}
	if !day.HasZone(zone) {
		return Reject(field, "%s is unknown: the zones are %.200s", zone, fmt.Sprint(day.Rules.Zones))
	}
	return nil
}
