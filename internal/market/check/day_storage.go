package check

import (
	"errors"
	"fmt"

	"github.com/gridclear/gridclear/schemas"
)

// checkSchedule verifies that a store or a hydro order keeps to its power, which is exact.
func (d *solvedDay) checkSchedule(o *decided) error {
	for t, volume := range o.Volumes {
		if volume > o.Terms.MaxPower || -volume > o.Terms.ChargePower {
			return fmt.Errorf("runs beyond its power in period %d", t+1)
		}
	}
	return nil
}

// checkStore verifies a store's levels, and that no other schedule would earn more.
//
// Let v[t] be the value of a unit that is in the store in period t. It falls to the next
// period's only where the store is as empty as it may be, rises only where it is full, and
// is 0 after the day. The store must be at rest if it is charged v[t] for each unit that
// it sells, and credited efficiency × v[t] for each that it buys.
func (d *solvedDay) checkStore(o *decided) error {
	efficiency := float64(o.Terms.Efficiency) / float64(schemas.Whole)
	size := float64(o.Steps[0].Quantity)
	cost := float64(o.Steps[0].Price)
	level := float64(o.Terms.StartLevel)
	slack := relativeNoise * size
	chain := make([]chainLink, len(o.Volumes))
	for t, volume := range o.Volumes {
		sold := max(0, volume)
		bought := max(0, -volume)
		level += efficiency*float64(bought) - float64(sold)
		if d.live[t] { // a volume that was rounded to 0 counts too
			slack += volumeSlack
		}
		least := 0.0
		if t == len(chain)-1 && d.first < len(chain) {
			least = float64(o.Terms.EndLevel)
		}
		if level < least-slack || level > size+slack {
			return fmt.Errorf("has a level outside its bounds after period %d", t+1)
		}

		price := d.price(t, o.Zone)
		selling := positionOf(sold, 0, o.Terms.MaxPower, volumeSlack).charges(price.less(cost))
		buying := positionOf(bought, 0, o.Terms.ChargePower, volumeSlack).charges(price.times(-1)).times(-1 / efficiency)
		switch closed := o.closedIn(t); {
		case closed != "" && efficiency == 1 && cost >= 0:
			return errors.New("has a side closed, though buying and selling at once can never pay")
		case closed == schemas.Sell && sold > 0, closed == schemas.Buy && bought > 0:
			return fmt.Errorf("trades on a side that is closed in period %d", t+1)
		case closed == schemas.Sell:
			selling = anything
		case closed == schemas.Buy:
			buying = anything
		}
		chain[t] = chainLink{step: positionOf(level, least, size, slack).shadowPrices().times(-1), value: selling.meet(buying)}
	}
	period := brokenAt(chain)
	if period > 0 {
		return fmt.Errorf("would earn more with another schedule from period %d on", period)
	}
	return nil
}

func (o *decided) closedIn(t int) schemas.Side {
	if o.Closed == nil {
		return ""
	}
	return o.Closed[t]
}

// checkWater verifies that a hydro order sells no more than its energy. Under the welfare
// rule it must also be at rest under one value of its water, which is 0 if some is left.
func (d *solvedDay) checkWater(o *decided) error {
	var placed, slack schemas.Power
	value := anything
	for t, volume := range o.Volumes {
		placed += volume
		slack += volumeSlack
		margin := d.price(t, o.Zone).less(float64(d.Books[t].Limits.Floor))
		value = value.meet(positionOf(volume, 0, o.Terms.MaxPower, volumeSlack).charges(margin))
	}
	energy := o.Steps[0].Quantity
	spent := position{atMost: placed >= energy-slack}
	switch {
	case placed > energy:
		return errors.New("sells more than its energy")
	case d.HydroRule == schemas.HydroWelfare && value.meet(spent.shadowPrices()).empty():
		return errors.New("would earn more with its energy in other periods")
	}
	return nil
}
