package check

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// ratioSlack is the difference below which two ratios count as equal. They come
// from a solver in floats; the volumes that they stand for are checked in ticks.
const ratioSlack = 1e-8

// A Decision is what became of a day-wide order.
type Decision struct {
	// Ratio is 0 if a block, complex or flexible order is rejected. Other kinds have none.
	Ratio float64
	// Period is where an accepted flexible order runs.
	Period int
	// Accepted has an entry for each of the order's steps, except in a hydro order or a store.
	Accepted []schemas.Power
	// Missed is the surplus of an order that is paradoxically rejected.
	Missed schemas.Money

	// Volumes is what a hydro order or a store sells, with period n at n-1. It is
	// negative where a store buys.
	Volumes []schemas.Power
	// Closed names, with period n at n-1, the side of a store that was closed to stop it
	// from buying and selling at once. That side has no price condition. Closed may be nil.
	Closed []schemas.Side
}

// Decisions returns the first rule that the decisions on some block, complex and
// flexible orders break. Period n has its final book and outcome at n-1, and no
// outcome if it failed. As with [Period], the errors name no order.
func Decisions(
	orders []schemas.Order, decisions []Decision, fixedCosts schemas.Money, books []schemas.Book, outcomes []*schemas.Outcome,
) error {
	d, err := readDecisions(orders, decisions, fixedCosts, books, outcomes)
	if err != nil {
		return err
	}
	rules := []func(*decided) error{d.checkVolumes, d.checkSteps, d.checkRelatives, d.checkNoLoss, d.checkAtTheMoney, d.checkMissed}
	for _, rule := range rules {
		if err := d.each(rule); err != nil {
			return err
		}
	}
	if err := d.checkBooks(schemas.KindHydro); err != nil { // which Hydro sees to
		return err
	}
	return d.checkMoved()
}

// readDecisions joins the orders to their decisions and relatives, and verifies the fixed costs.
func readDecisions(
	orders []schemas.Order, decisions []Decision, fixedCosts schemas.Money, books []schemas.Book, outcomes []*schemas.Outcome,
) (*decidedDay, error) {
	if len(decisions) != len(orders) {
		return nil, errors.New("the orders do not each have a decision")
	}
	d := &decidedDay{books: books, outcomes: outcomes, zones: map[periodZone]*schemas.ZoneOutcome{}}
	for i, outcome := range outcomes {
		for j := 0; outcome != nil && j < len(outcome.Zones); j++ {
			d.zones[periodZone{i + 1, outcome.Zones[j].Zone}] = &outcome.Zones[j]
		}
	}
	for i := range orders {
		o := &decided{Order: &orders[i], Decision: decisions[i], steps: orders[i].Steps}
		if !o.hasShape(len(books)) {
			return nil, errors.New("a decision does not have its order's shape")
		}
		if o.Kind == schemas.KindFlexible {
			o.steps = slices.Clone(o.Steps)
			o.steps[0].Period = int32(o.Period)
		}
		d.orders = append(d.orders, o)
		if o.Ratio > 0 && !o.Terms.VariableCost.Set {
			fixedCosts = fixedCosts.Sub(schemas.MoneyOf(o.Terms.FixedCost))
		}
	}
	if fixedCosts.Sign() != 0 {
		return nil, errors.New("the fixed costs are not those of the running orders")
	}
	d.relate()
	return d, nil
}

// scheduled reports whether the order's decision is a volume for each period, and not for each step.
func (o *decided) scheduled() bool {
	return o.Kind == schemas.KindHydro || o.Kind == schemas.KindStorage
}

func (o *decided) hasShape(periods int) bool {
	if o.scheduled() {
		return len(o.Volumes) == periods && (o.Closed == nil || len(o.Closed) == periods)
	}
	return len(o.Accepted) == len(o.Steps)
}

type periodZone struct {
	period int
	zone   string
}

type decidedDay struct {
	orders   []*decided
	books    []schemas.Book
	outcomes []*schemas.Outcome
	zones    map[periodZone]*schemas.ZoneOutcome
}

// A decided is an order and its decision.
type decided struct {
	*schemas.Order
	Decision
	// steps are the order's, with the period that a flexible one was given.
	steps    []schemas.Step
	parent   *decided
	children []*decided
	// groupRatio is the sum of the ratios in its group, if it has one.
	groupRatio float64
}

func (d *decidedDay) each(rule func(*decided) error) error {
	for _, o := range d.orders {
		if err := rule(o); err != nil {
			return fmt.Errorf("zone %s: a %s order %w", o.Zone, o.Kind, err)
		}
	}
	return nil
}

func (d *decidedDay) relate() {
	byID := map[[2]string]*decided{}
	groups := map[[2]string]float64{}
	for _, o := range d.orders {
		byID[[2]string{o.Participant, o.ID}] = o
		groups[[2]string{o.Participant, o.Terms.Group}] += o.Ratio
	}
	for _, o := range d.orders {
		o.parent = byID[[2]string{o.Participant, o.Terms.Parent}]
		if o.parent != nil {
			o.parent.children = append(o.parent.children, o)
		}
		if o.Terms.Group != "" {
			o.groupRatio = groups[[2]string{o.Participant, o.Terms.Group}]
		}
	}
}

func (o *decided) leastRatio() float64 {
	if o.Kind != schemas.KindBlock {
		return 1
	}
	return float64(o.Terms.MinRatio) / float64(schemas.Whole)
}

// between reports whether the order is accepted above its least ratio, but not whole.
func (o *decided) between() bool { return o.leastRatio()+ratioSlack < o.Ratio && o.Ratio < 1 }

func (d *decidedDay) checkVolumes(o *decided) error {
	if o.Ratio != 0 && !(o.leastRatio() <= o.Ratio && o.Ratio <= 1) {
		return errors.New("is accepted at a ratio that it does not allow")
	}
	for i, step := range o.steps {
		accepted := o.Accepted[i]
		switch _, priced := d.price(o, int(step.Period)); {
		case accepted < 0 || accepted > step.Quantity || o.Ratio == 0 && accepted > 0 && !step.ScheduledStop:
			return errors.New("is filled beyond what was accepted of it")
		case accepted > 0 && !priced:
			return errors.New("is filled where there is no price")
		case o.Kind == schemas.KindComplex:
		case o.Ratio == 1 && accepted < step.Quantity,
			math.Abs(float64(accepted)-o.Ratio*float64(step.Quantity)) > 1+ratioSlack*float64(step.Quantity),
			o.Ratio > 0 && int64(accepted)*int64(schemas.Whole) < int64(step.Quantity)*int64(o.Terms.MinRatio):
			return errors.New("is not filled at one ratio throughout")
		}
	}
	return nil
}

// checkSteps holds a running complex order's steps to the price, except as far as
// its minimum volumes force them.
func (d *decidedDay) checkSteps(o *decided) error {
	if o.Kind != schemas.KindComplex || o.Ratio == 0 {
		return nil
	}
	traded := make([]schemas.Power, len(d.books))
	for i, step := range o.steps {
		traded[step.Period-1] += o.Accepted[i]
	}
	for i, step := range o.steps {
		least := o.leastVolume(int(step.Period))
		switch margin, priced := d.margin(o, step); {
		case traded[step.Period-1] < least:
			return errors.New("runs below its minimum volume")
		case priced && margin > 0 && o.Accepted[i] < step.Quantity:
			return errors.New("runs, but has a step in the money that is not filled")
		case priced && margin < 0 && o.Accepted[i] > 0 && traded[step.Period-1] > least:
			return errors.New("has a step out of the money filled, beyond its minimum volume")
		}
	}
	return nil
}

func (o *decided) leastVolume(period int) schemas.Power {
	if o.Terms.MinVolume == nil {
		return 0
	}
	return o.Terms.MinVolume[period-1]
}

func (d *decidedDay) checkRelatives(o *decided) error {
	switch {
	case o.Ratio > 0 && o.Terms.Parent != "" && (o.parent == nil || o.parent.Ratio == 0 || o.Ratio > o.parent.Ratio+ratioSlack):
		return errors.New("is accepted further than its parent")
	case o.groupRatio > 1+ratioSlack:
		return errors.New("is in an exclusive group whose ratios add up to more than 1")
	}
	return nil
}
