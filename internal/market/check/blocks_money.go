package check

import (
	"cmp"
	"errors"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// price returns the price that an order's zone has in a period, if it has one.
func (d *decidedDay) price(o *decided, period int) (schemas.Price, bool) {
	z := d.zones[periodZone{period, o.Zone}]
	if z == nil || z.Status == schemas.StatusNoTrade {
		return 0, false
	}
	return z.Price, true
}

// margin returns how far a step is in the money.
func (d *decidedDay) margin(o *decided, step schemas.Step) (schemas.Price, bool) {
	price, priced := d.price(o, int(step.Period))
	if !priced {
		return 0, false
	}
	if step.Pricing == schemas.AnyPrice {
		step.Price = d.books[step.Period-1].Limits.Of(o.Side)
	}
	if o.Side == schemas.Buy {
		return step.Price - price, true
	}
	return price - step.Price, true
}

// gain returns what each unit of a step earns beyond its cost. That is its limit, unless
// the order has a variable cost.
func (d *decidedDay) gain(o *decided, step schemas.Step) schemas.Price {
	if o.Terms.VariableCost.Set {
		step.Pricing = schemas.Limit
		step.Price = o.Terms.VariableCost.Value
	}
	gain, _ := d.margin(o, step)
	return gain
}

// earned returns an order's surplus, and its volume.
func (d *decidedDay) earned(o *decided) (surplus schemas.Money, volume schemas.Power) {
	if o.Ratio == 0 {
		return surplus, 0
	}
	for i, step := range o.steps {
		surplus = surplus.Add(schemas.Value(d.gain(o, step), o.Accepted[i]))
		volume += o.Accepted[i]
	}
	return surplus.Sub(schemas.MoneyOf(o.Terms.FixedCost)), volume
}

func (d *decidedDay) familyEarned(o *decided) schemas.Money {
	surplus, _ := d.earned(o)
	for _, child := range o.children {
		surplus = surplus.Add(d.familyEarned(child))
	}
	return surplus
}

func (d *decidedDay) checkNoLoss(o *decided) error {
	if d.familyEarned(o).Sign() < 0 {
		return errors.New("is accepted at a loss")
	}
	return nil
}

// checkAtTheMoney lets a curtailed block earn less than one tick on each unit, since the
// prices at which it would earn nothing can lie between ticks.
func (d *decidedDay) checkAtTheMoney(o *decided) error {
	if !o.between() {
		return nil
	}
	surplus, volume := d.earned(o)
	return o.checkHeld(surplus.Sign() < 0, volume > 0 && surplus.Compare(schemas.Value(1, volume)) >= 0)
}

// checkHeld verifies that a curtailed block which loses or earns is held where it is.
func (o *decided) checkHeld(loses, earns bool) error {
	level := func(other *decided) bool {
		return other != nil && max(other.Ratio-o.Ratio, o.Ratio-other.Ratio) <= ratioSlack
	}
	switch {
	case loses && !slices.ContainsFunc(o.children, level):
		return errors.New("is curtailed out of the money, and no child holds it there")
	case earns && !level(o.parent) && max(o.Ratio, o.groupRatio) < 1-ratioSlack:
		return errors.New("is curtailed in the money, and neither its parent nor its group holds it there")
	}
	return nil
}

// checkMissed verifies that just the rejected orders that would have earned say so,
// and with the right amount.
func (d *decidedDay) checkMissed(o *decided) error {
	var want schemas.Money
	consider := func(steps []schemas.Step) {
		if surplus, possible := d.wouldEarn(o, steps); possible && o.Ratio == 0 && surplus.Compare(want) > 0 {
			want = surplus
		}
	}
	if o.Kind != schemas.KindFlexible {
		consider(o.steps)
	} else {
		for i := range d.books {
			consider([]schemas.Step{{Period: int32(i + 1), Price: o.steps[0].Price, Quantity: o.steps[0].Quantity}})
		}
	}
	if o.Missed != want {
		return errors.New("does not report the surplus that it missed")
	}
	return nil
}

// wouldEarn returns the surplus of some of an order's steps if they ran. They cannot
// where they have volume in a period that failed, or must trade where there is no
// price, nor can a block whose parent cannot. Ramps and scheduled stops are left out.
func (d *decidedDay) wouldEarn(o *decided, steps []schemas.Step) (surplus schemas.Money, possible bool) {
	for member := o.parent; member != nil; member = member.parent {
		if d.meetsFailure(member.steps) {
			return surplus, false
		}
	}
	steps = slices.DeleteFunc(slices.Clone(steps), func(step schemas.Step) bool { return step.ScheduledStop })
	slices.SortStableFunc(steps, func(a, b schemas.Step) int {
		first, _ := d.margin(o, a)
		second, _ := d.margin(o, b)
		return cmp.Compare(second, first)
	})
	traded := make([]schemas.Power, len(d.books))
	for _, step := range steps {
		margin, priced := d.margin(o, step)
		volume := step.Quantity
		if o.Kind == schemas.KindComplex && margin <= 0 {
			volume = max(0, min(volume, o.leastVolume(int(step.Period))-traded[step.Period-1]))
		}
		if volume > 0 && !priced {
			return surplus, false
		}
		traded[step.Period-1] += volume
		surplus = surplus.Add(schemas.Value(d.gain(o, step), volume))
	}
	return surplus.Sub(schemas.MoneyOf(o.Terms.FixedCost)), !d.meetsFailure(steps)
}

func (d *decidedDay) meetsFailure(steps []schemas.Step) bool {
	return slices.ContainsFunc(steps, func(step schemas.Step) bool { return step.Quantity > 0 && d.outcomes[step.Period-1] == nil })
}

// checkMoved verifies that prices have left the price rule's choice only if some
// order needed them to.
func (d *decidedDay) checkMoved() error {
	unmoved := *d
	moved := false
	for i, outcome := range d.outcomes {
		moved = moved || outcome != nil && PriceRule(&d.books[i], outcome) != nil
	}
	unmoved.zones = make(map[periodZone]*schemas.ZoneOutcome, len(d.zones))
	for key, z := range d.zones {
		rule := *z
		rule.Price = d.books[key.period-1].PriceRule.Pick(z.Low, z.High)
		unmoved.zones[key] = &rule
	}
	needed := func(o *decided) bool {
		surplus, _ := unmoved.earned(o)
		return unmoved.familyEarned(o).Sign() < 0 || o.Ratio > o.leastRatio() && o.Ratio < 1 && surplus.Sign() != 0
	}
	if moved && !slices.ContainsFunc(d.orders, needed) {
		return errors.New("a price has left the price rule's choice, though no order needs it to")
	}
	return nil
}
