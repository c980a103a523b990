package nordpool

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/schemas"
)

// ticks are the market's. A report's points lie between them. Prices and cumulative
// volumes are rounded first, and differences taken after, so that no rounding adds up.
var ticks, _ = schemas.NewUnits("EUR/MWh", "0.01", "0.001", 1)

// roundingTicks is how far the two ends of a level piece may round apart.
const roundingTicks = 1

// A point is what is offered at or below a price, or bid at or above it, in ticks.
type point struct {
	line          int
	price, volume int64
}

// A curve is a straight line from each of its points to the next, by rising price.
type curve struct {
	side   schemas.Side
	points []point
}

// ends returns the lowest price and the highest.
func (v *curve) ends() [2]int64 { return [2]int64{v.points[0].price, v.points[len(v.points)-1].price} }

func (v *curve) addPrice(price float64, line int) {
	v.points = append(v.points, point{line: line, price: int64(math.Round(ticks.PriceTick.Ticks(price)))})
}

// setVolume completes the last point.
func (v *curve) setVolume(mw float64) error {
	last := len(v.points) - 1
	p := &v.points[last]
	p.volume = int64(math.Round(ticks.VolumeTick.Ticks(mw)))
	if p.volume < 0 {
		return errors.New("the volume is negative")
	}
	if last == 0 {
		return nil
	}
	before := v.points[last-1]
	setback := before.volume - p.volume
	if v.side == schemas.Buy {
		setback = -setback
	}
	if p.price < before.price || setback > roundingTicks {
		return errors.New("the curve is not cumulative: as the price rises, offers must not fall and bids must not rise")
	}
	if setback > 0 {
		p.volume = before.volume
	}
	return nil
}

// emit gives the sink a curve as two orders: one of its sloping pieces, and one of its
// steps. A step is a piece whose ends round to one price. The first is what is offered at
// the floor or bid at the cap, and is price-independent.
func (v *curve) emit(sink rows.Sink, base rows.Order) error {
	points := slices.Clone(v.points)
	if v.side == schemas.Buy {
		slices.Reverse(points) // so that the volume rises
	}
	steps := base
	steps.Side = v.side
	steps.ID = fmt.Sprintf("%s-%d", v.side, base.Period)
	pieces := steps
	pieces.ID += "-linear"
	pieces.Kind = schemas.KindLinear

	var before point
	for i, p := range points {
		row := &steps
		step := schemas.StepSpec{Quantity: ticks.VolumeTick.Decimal(p.volume - before.volume)}
		if i > 0 {
			step.Price = ticks.PriceTick.Decimal(before.price)
		}
		if i > 0 && p.price != before.price {
			row = &pieces
			step.PriceTo = ticks.PriceTick.Decimal(p.price)
		}
		row.Line = p.line
		row.Step = step
		if p.volume != before.volume {
			if err := sink.Order(row); err != nil {
				return err
			}
		}
		before = p
	}
	return nil
}

// settledTrades are the volumes that the curves leave out, with their sign as a demand.
var settledTrades = []struct {
	label label
	id    string
	sign  float64
}{
	{labelBlocksBuy, "blocks-buy", 1},
	{labelBlocksSell, "blocks-sell", -1},
	{labelNetImport, "net-flow", -1},
}

// emit gives the sink a period's orders.
func (c *column) emit(sink rows.Sink, path string, day schemas.Day) error {
	base := rows.Order{Place: rows.Place{File: path}, Day: day, Period: c.period, Zone: system}
	for _, trade := range settledTrades {
		row := base
		row.Line = c.volumes[trade.label].line
		row.ID = fmt.Sprintf("%s-%d", trade.id, c.period)
		if err := exchange.Fixed(sink, row, trade.sign*c.volumes[trade.label].mw); err != nil {
			return err
		}
	}
	for i := range c.curves {
		if err := c.curves[i].emit(sink, base); err != nil {
			return err
		}
	}
	return nil
}
