package tables

import (
	"math"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/gridclear/gridclear/schemas"
)

// Curves is the body of results.<day>.<stage>.curves.<period>: a row for each
// point of each zone's curve.
//
// Prices and MW are float64 columns, which every Arrow library reads alike. Each
// value is the float nearest to a whole number of the ticks that the metadata
// names, so rounding gives back the exact figure.
type Curves struct {
	Day    schemas.Day
	Period int
	Units  schemas.Units
	Zones  []schemas.Curve
	// Intervals holds the net export interval of each point of each zone.
	Intervals []int8
	// IntervalsAfter holds that of the stretch from each point up to the next. It is nil, and
	// the table has no such column, in the events of release 1.0.0.
	IntervalsAfter []int8
}

// Encode writes the table.
func (c *Curves) Encode() ([]byte, error) {
	rows := len(c.Intervals)
	price := make([]float64, rows)
	supply := make([]float64, rows)
	demand := make([]float64, rows)
	netExport := make([]float64, rows)
	supplyStep := make([]float64, rows)
	demandStep := make([]float64, rows)
	anyPrice := make([]float64, rows)
	zoneOf := make([]int32, rows)
	mw := func(p schemas.Power) float64 { return c.Units.VolumeTick.Float(int64(p)) }
	row := 0
	for z := range c.Zones {
		zone := &c.Zones[z]
		// A zone's first row holds its price-independent supply, and its last such demand.
		anyPrice[row] = mw(zone.AnySupply)
		anyPrice[row+len(zone.Points)-1] = mw(zone.AnyDemand)
		for _, p := range zone.Points {
			zoneOf[row] = int32(z)
			price[row] = c.Units.PriceTick.Float(int64(p.Price))
			supply[row] = mw(p.Supply)
			demand[row] = mw(p.Demand)
			netExport[row] = mw(p.Supply - p.Demand)
			supplyStep[row] = mw(p.SupplyStep)
			demandStep[row] = mw(p.DemandStep)
			row++
		}
	}
	metadata := map[string]string{
		"day": string(c.Day), "period": strconv.Itoa(c.Period), "periods_per_hour": strconv.Itoa(c.Units.PerHour),
		"price_tick": string(c.Units.Price(1)), "volume_tick": string(c.Units.Power(1)), "price_unit": c.Units.PriceUnit,
	}
	columns := append(when(c.Day, c.Period, rows),
		texts("zone", rows, func(row int) string { return c.Zones[zoneOf[row]].Zone }),
		float64s("price", price), float64s("supply", supply), float64s("demand", demand),
		float64s("net_export", netExport), int8s("interval", c.Intervals),
		float64s("supply_step", supplyStep), float64s("demand_step", demandStep), float64s("price_independent", anyPrice),
	)
	if c.IntervalsAfter != nil {
		columns = append(columns, int8s("interval_after", c.IntervalsAfter))
	}
	return encode("curves", metadata, columns...)
}

// DecodeCurves reads what [Curves.Encode] wrote.
func DecodeCurves(data []byte) (*Curves, error) {
	d, err := decode("curves", data)
	if err != nil {
		return nil, err
	}
	zone := columnOf[*array.String](d, "zone")
	interval := columnOf[*array.Int8](d, "interval")
	price := columnOf[*array.Float64](d, "price")
	anyPrice := columnOf[*array.Float64](d, "price_independent")
	supply := columnOf[*array.Float64](d, "supply")
	demand := columnOf[*array.Float64](d, "demand")
	supplyStep := columnOf[*array.Float64](d, "supply_step")
	demandStep := columnOf[*array.Float64](d, "demand_step")
	var after []int8
	if d.record.Schema().HasField("interval_after") {
		if column := columnOf[*array.Int8](d, "interval_after"); column != nil {
			after = append([]int8{}, column.Int8Values()...) // not nil, even with no rows
		}
	}
	if d.err != nil {
		return nil, d.err
	}
	c := &Curves{Day: schemas.Day(d.metadata("day")), Intervals: interval.Int8Values(), IntervalsAfter: after}
	if c.Period, err = strconv.Atoi(d.metadata("period")); err != nil {
		return nil, err
	}
	perHour, err := strconv.Atoi(d.metadata("periods_per_hour"))
	if err != nil {
		return nil, err
	}
	priceTick := schemas.Decimal(d.metadata("price_tick"))
	volumeTick := schemas.Decimal(d.metadata("volume_tick"))
	if c.Units, err = schemas.NewUnits(d.metadata("price_unit"), priceTick, volumeTick, perHour); err != nil {
		return nil, err
	}

	power := func(column *array.Float64, row int) schemas.Power {
		return schemas.Power(math.Round(c.Units.VolumeTick.Ticks(column.Value(row))))
	}
	points := make([]schemas.CurvePoint, d.rows)
	first := 0
	for row := range points {
		points[row] = schemas.CurvePoint{
			Price:  schemas.Price(math.Round(c.Units.PriceTick.Ticks(price.Value(row)))),
			Supply: power(supply, row), Demand: power(demand, row),
			SupplyStep: power(supplyStep, row), DemandStep: power(demandStep, row),
		}
		end := row + 1
		if end == d.rows || zone.Value(end) != zone.Value(row) {
			c.Zones = append(c.Zones, schemas.Curve{
				Zone: zone.Value(row), Points: points[first:end:end], Sloped: sloped(points[first:end]),
				AnySupply: power(anyPrice, first), AnyDemand: power(anyPrice, row),
			})
			first = end
		}
	}
	return c, nil
}

func sloped(points []schemas.CurvePoint) bool {
	for i, p := range points[1:] {
		previous := points[i]
		if p.Supply-p.SupplyStep != previous.Supply || p.Demand != previous.Demand-previous.DemandStep {
			return true
		}
	}
	return false
}
