package jepx

import (
	"fmt"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

const (
	columnPrice = keyColumnCount + iota
	columnSell
	columnBuy
)

var curveColumns = withKey(
	table.Column{Name: "入札価格(円/kWh)", Required: true, Numeric: true},
	table.Column{Name: "売入札量累積(MW)", Required: true, Numeric: true},
	table.Column{Name: "買入札量累積(MW)", Required: true, Numeric: true},
)

// exact is finer than the exchange's ticks, so that differences are exact.
var exact, _ = schemas.NewUnits("JPY/kWh", "0.001", "0.001", 2)

// A point is a row of a curve: what is offered at or below its price, and what is
// bid at or above it.
type point struct {
	line             int
	price, sell, buy int64
}

// A curveReader turns each curve into one sell and one buy order.
type curveReader struct {
	sink rows.Sink
	key  curveKey
	// sell and buy are the curve's rows, but for their lines and steps.
	sell, buy rows.Order
	last      point
}

func readCurves(file input.File, options dialect.Options, list *curveList, sink exchange.Sink) error {
	c := curveReader{sink: sink}
	var refused curveKey // so that its other rows are no further faults
	err := exchange.EachRow(file, curveColumns, options, sink, func(t *table.Reader) error {
		key := keyOf(t)
		p := point{t.Line(), count(t, columnPrice, "price"), count(t, columnSell, "sell volume"), count(t, columnBuy, "buy volume")}
		switch {
		case t.Err() != nil, key == refused:
		case key == c.key && (p.price < c.last.price || p.sell < c.last.sell || p.buy > c.last.buy):
			t.Fail("the curve is not cumulative: as the price rises, offers must not fall and bids must not rise")
		case key == c.key:
			return c.advance(p)
		case list.at(key).read:
			refused = key
			t.Fail("this curve of slot %d of %s has been read before", key.period, key.day)
		case list.zone(key) == "":
			refused = key
			t.Fail("no spot_splitting_areas file names the areas of group %d in slot %d of %s", key.group, key.period, key.day)
		default:
			list.at(key).read = true
			list.hasCurves[key.day] = true
			return c.begin(key, file.Path, list.zone(key), p)
		}
		return t.Err()
	})
	if err != nil {
		return err
	}
	return c.emit(&c.buy, c.last, c.last.buy)
}

func count(t *table.Reader, column int, what string) int64 {
	n, err := exact.VolumeTick.Count(t.Number(column), int64(schemas.MaxPower))
	if err != nil {
		t.Fail("the %s %v", what, err)
	} else if n < 0 {
		t.Fail("the %s is negative", what)
	}
	return n
}

func (c *curveReader) begin(key curveKey, file, zone string, first point) error {
	if err := c.emit(&c.buy, c.last, c.last.buy); err != nil {
		return err
	}
	order := func(side schemas.Side) rows.Order {
		id := fmt.Sprintf("%s-%d-%s", zone, key.period, side)
		return rows.Order{Place: rows.Place{File: file}, Day: key.day, Period: key.period, ID: id, Zone: zone, Side: side}
	}
	c.key = key
	c.sell = order(schemas.Sell)
	c.buy = order(schemas.Buy)
	c.last = point{buy: first.buy}
	return c.advance(first)
}

// advance emits the bids that end at the last point, and the offers that begin at this one.
func (c *curveReader) advance(p point) error {
	last := c.last
	c.last = p
	if err := c.emit(&c.buy, last, last.buy-p.buy); err != nil {
		return err
	}
	return c.emit(&c.sell, p, p.sell-last.sell)
}

func (c *curveReader) emit(row *rows.Order, at point, quantity int64) error {
	if quantity == 0 {
		return nil
	}
	row.Line = at.line
	row.Step = schemas.StepSpec{Quantity: exact.VolumeTick.Decimal(quantity)}
	if at.price != 0 { // 0.00 means any price
		row.Step.Price = exact.PriceTick.Decimal(at.price)
	}
	return c.sink.Order(row)
}
