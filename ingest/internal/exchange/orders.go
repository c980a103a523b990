package exchange

import (
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/schemas"
)

// A Slot is a period of a day.
type Slot struct {
	Day    schemas.Day
	Period int
}

// Calendar returns the periods of a day in a time zone. Their length is as in market.toml.
func Calendar(day schemas.Day, timezone, length string) ([]schemas.Period, error) {
	rules := schemas.DefaultRules()
	rules.Timezone = timezone
	rules.Period = length
	trading, err := rules.On(day)
	if err != nil {
		return nil, err
	}
	return trading.Periods, nil
}

// fixedPlaces is the precision of a fixed trade: a kilowatt, which is the default tick.
// It drops the noise of a sum of floats.
const fixedPlaces = 3

// Fixed gives the sink a trade that the files give as settled, such as a flow across a
// border. It is a price-independent order: a buy if the demand in MW is positive, and a
// sell if it is negative.
func Fixed(sink rows.Sink, row rows.Order, demand float64) error {
	quantity, negative := strings.CutPrefix(string(schemas.Round(demand, fixedPlaces)), "-")
	if quantity == "0" {
		return nil
	}
	row.Settled = true
	row.Side = schemas.Buy
	if negative {
		row.Side = schemas.Sell
	}
	row.Step = schemas.StepSpec{Quantity: schemas.Decimal(quantity)}
	return sink.Order(&row)
}

// floorKnownUntil is the last day on which Europe's day-ahead floor is known to be -500.
const floorKnownUntil schemas.Day = "2025-12-31"

// EuropeanRules returns the rules of Europe's coupled day-ahead market, up to a last day.
// After the floor was last known it is the default, which is lower, and so refuses no
// bid if the floor has moved.
func EuropeanRules(id, timezone string, last schemas.Day) map[string]any {
	rules := map[string]any{"id": id, "timezone": timezone, "price_unit": "EUR/MWh", "price_cap": 4000}
	if last <= floorKnownUntil {
		rules["price_floor"] = -500
	}
	return rules
}
