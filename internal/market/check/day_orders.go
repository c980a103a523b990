package check

import (
	"errors"
	"fmt"

	"github.com/gridclear/gridclear/schemas"
)

// margin returns how far a step is in the money in a period, at the zone's multiplier.
func (d *solvedDay) margin(t int, o *decided, step schemas.Step) interval {
	if step.Pricing == schemas.AnyPrice {
		step.Price = d.Books[t].Limits.Of(o.Side)
	}
	margin := d.price(t, o.Zone).less(float64(step.Price))
	if o.Side == schemas.Buy {
		return margin.times(-1)
	}
	return margin
}

// checkLong holds each step of a long order to the mean price of the periods that it covers.
func (d *solvedDay) checkLong(o *decided) error {
	for i, step := range o.Steps {
		var margin interval
		for t := range o.Terms.Span {
			margin = margin.plus(d.margin(int(step.Period)-1+t, o, step))
		}
		switch accepted := o.Accepted[i]; {
		case accepted < 0 || accepted > step.Quantity:
			return errors.New("is filled beyond its quantity")
		case !positionOf(accepted, 0, step.Quantity, volumeSlack).charges(margin).holds(0):
			return fmt.Errorf("does not agree with its mean price from period %d on", step.Period)
		}
	}
	return nil
}

// checkCurtailed holds a block that is partly accepted to the money. It may be off by the
// rounding of the prices, at which it must not lose.
func (d *solvedDay) checkCurtailed(o *decided) error {
	if !o.between() {
		return nil
	}
	var surplus interval
	for _, step := range o.Steps {
		if step.Quantity > 0 {
			margin := d.margin(int(step.Period)-1, o, step).widened(d.rounding)
			surplus = surplus.plus(margin.times(float64(step.Quantity)))
		}
	}
	return o.checkHeld(surplus.high < 0, surplus.low > 0)
}

// checkComplex verifies that a running complex order keeps its minimum volumes and its
// ramps, and could not earn more within them. The multipliers of its ramps are as those
// in [solvedDay.checkCorridors]. Of a rejected order, the scheduled stops are plain steps.
func (d *solvedDay) checkComplex(o *decided) error {
	running := o.Ratio > 0
	chain := make([]chainLink, len(d.Books))
	traded := make([]schemas.Power, len(d.Books))
	for t := range chain {
		chain[t].step = anything
	}
	for i, step := range o.Steps {
		if running || step.ScheduledStop {
			t := int(step.Period) - 1
			charges := positionOf(o.Accepted[i], 0, step.Quantity, volumeSlack).charges(d.margin(t, o, step))
			chain[t].step = chain[t].step.meet(charges)
			traded[t] += o.Accepted[i]
		}
	}
	for t := 0; running && t < len(chain); t++ {
		least := o.leastVolume(t + 1)
		if traded[t] < least {
			return errors.New("runs below its minimum volume")
		}
		if !chain[t].step.empty() { // at its minimum volume, no charge makes it trade less
			chain[t].step = position{atLeast: traded[t] <= least+volumeSlack}.charges(chain[t].step)
		}
		if t > d.first && d.live[t] {
			rise, err := o.checkRamps(traded[t] - traded[t-1])
			if err != nil {
				return fmt.Errorf("%w into period %d", err, t+1)
			}
			chain[t].value = rise.shadowPrices()
		}
	}
	period := brokenAt(chain)
	if period > 0 {
		return fmt.Errorf("would earn more with other volumes from period %d on", period)
	}
	return nil
}

// checkRamps returns the position of a rise in a complex order's volume.
func (o *decided) checkRamps(rise schemas.Power) (position, error) {
	const slack = 2 * volumeSlack // one volume in each period
	up := o.Terms.RampUp
	down := o.Terms.RampDown
	if up.Set && rise > up.Value+slack || down.Set && -rise > down.Value+slack {
		return position{}, errors.New("changes by more than its ramp")
	}
	return position{atMost: up.Set && rise >= up.Value-slack, atLeast: down.Set && -rise >= down.Value-slack}, nil
}
