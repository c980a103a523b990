package catalog

import (
	"time"

	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/internal/market/interval"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

// zonal declares the results that every market has.
var zonal = []Result{
	{
		Topic: schemas.TopicPrices,
		Scope: PerPeriod,
		Body:  jsonBody[schemas.Prices](),
		Fields: map[schemas.Stage]string{
			schemas.StageIndicative: "Indicative",
			schemas.StageHourly:     "Hourly",
			schemas.StageFinal:      "Prices",
		},
		Live: true,
		Tables: []Table{
			newTable("prices", priceColumns, priceRows(schemas.StageFinal)).evenIfEmpty(),
			newTable("prices_hourly", priceColumns, priceRows(schemas.StageHourly)),
			newTable("flows", flowColumns, flowRows).evenIfEmpty().onceEndedWith("congestion_rent"),
			newTable("area_prices", areaColumns, areaRows),
			newTable("daily_prices", dailyColumns, dailyRows).evenIfEmpty(),
		},
	},
	{
		Topic:  schemas.TopicFills,
		Scope:  PerParticipant,
		Body:   decodedBy(decodeFills),
		Fields: finalIn("Fills"),
		Tables: []Table{newTable("fills", fillColumns, fillRows).evenIfEmpty()},
	},
	{
		Topic:  schemas.TopicCurves,
		Scope:  PerPeriod,
		Body:   arrowBody(tables.DecodeCurves),
		Fields: finalIn("Curves"),
		Bulky:  true,
		Tables: []Table{newTable("curves", curveColumns, curveRows).evenIfEmpty().onceEndedWith("interval")},
	},
	{
		Topic:  schemas.TopicZonesAlone,
		Scope:  PerPeriod,
		Body:   jsonBody[schemas.ZonesAlone](),
		Fields: finalIn("ZonesAlone"),
		Bulky:  true,
		Tables: []Table{newTable("zones_alone", aloneColumns, aloneRows)},
	},
}

type priceRow struct {
	dayPeriod
	start time.Time
	*schemas.ZonePrice
}

var priceColumns = afterDayAndPeriod(
	tabular.Instant("start", func(r *priceRow) time.Time { return r.start }),
	tabular.Text("zone", func(r *priceRow) string { return r.Zone }),
	tabular.Number("price", func(r *priceRow) schemas.Decimal { return r.Price }),
	tabular.Number("price_low", func(r *priceRow) schemas.Decimal { return r.PriceLow }),
	tabular.Number("price_high", func(r *priceRow) schemas.Decimal { return r.PriceHigh }),
	tabular.Number("bought", func(r *priceRow) schemas.Decimal { return r.Bought }),
	tabular.Number("sold", func(r *priceRow) schemas.Decimal { return r.Sold }),
	tabular.Number("net_export", func(r *priceRow) schemas.Decimal { return r.NetExport }),
	tabular.Text("status", func(r *priceRow) schemas.Status { return r.Status }),
	tabular.Number("multiplier", func(r *priceRow) schemas.Decimal { return r.Multiplier }).OnlyIf(beyondLimit),
)

func beyondLimit(r *priceRow) bool { return r.Multiplier != "" }

func priceRows(stage schemas.Stage) func(dayBodies, func(*priceRow)) {
	return func(day dayBodies, write func(*priceRow)) {
		for _, p := range atStage[schemas.Prices](day, stage) {
			for i := range p.Zones {
				write(&priceRow{dayPeriod{p.Day, p.Period}, p.Start, &p.Zones[i]})
			}
		}
	}
}

type flowRow struct {
	dayPeriod
	*schemas.LinkFlow
	TransportCost schemas.Decimal
}

var flowColumns = afterDayAndPeriod(
	tabular.Text("from", func(r *flowRow) string { return r.From }),
	tabular.Text("to", func(r *flowRow) string { return r.To }),
	tabular.Number("flow", func(r *flowRow) schemas.Decimal { return r.Flow }),
	tabular.Number("capacity", func(r *flowRow) schemas.Decimal { return r.Capacity }),
	tabular.Number("congestion_rent", func(r *flowRow) schemas.Decimal { return r.CongestionRent }),
	tabular.Text("name", func(r *flowRow) string { return r.Name }),
	tabular.Number("transport_cost", func(r *flowRow) schemas.Decimal { return r.TransportCost }),
)

func flowRows(day dayBodies, write func(*flowRow)) {
	for _, p := range final[schemas.Prices](day) {
		prices := make(map[string]schemas.Decimal, len(p.Zones))
		for _, z := range p.Zones {
			prices[z.Zone] = z.Price
		}
		for i := range p.Flows {
			write(&flowRow{dayPeriod{p.Day, p.Period}, &p.Flows[i], TransportCost(p, prices, &p.Flows[i])})
		}
	}
}

// A fillRow is one step of an order in one period.
type fillRow struct {
	dayPeriod
	participant string
	order       *schemas.Fill

	limit, quantity, accepted, amount schemas.Decimal
}

var fillColumns = afterDayAndPeriod(
	tabular.Text("participant", func(r *fillRow) string { return r.participant }),
	tabular.Text("id", func(r *fillRow) string { return r.order.ID }),
	tabular.Text("zone", func(r *fillRow) string { return r.order.Zone }),
	tabular.Text("side", func(r *fillRow) schemas.Side { return r.order.Side }),
	tabular.Number("limit", func(r *fillRow) schemas.Decimal { return r.limit }),
	tabular.Number("quantity", func(r *fillRow) schemas.Decimal { return r.quantity }),
	tabular.Number("accepted", func(r *fillRow) schemas.Decimal { return r.accepted }),
	tabular.Number("price", func(r *fillRow) schemas.Decimal { return r.order.Price }),
	tabular.Number("amount", func(r *fillRow) schemas.Decimal { return r.amount }),
	tabular.Text("status", func(r *fillRow) schemas.FillStatus { return r.status() }),
	tabular.Number("missed_surplus", func(r *fillRow) schemas.Decimal { return r.order.MissedSurplus }),
)

// status returns the step's own, if some of its order was accepted.
func (r *fillRow) status() schemas.FillStatus {
	if r.order.Status == schemas.Filled || r.order.Status == schemas.Partial {
		return schemas.FillStatusOf(r.accepted != "0", r.accepted == r.quantity)
	}
	return r.order.Status
}

// fillRows goes by period, and then by participant.
func fillRows(day dayBodies, write func(*fillRow)) {
	participants := final[schemas.Fills](day)
	next := make([]int, len(participants))
	var row fillRow // one for all, since they are many
	for period := range schemas.MaxPeriods + 1 {
		for i, own := range participants {
			for ; next[i] < len(own.Fills) && own.Fills[next[i]].Period <= period; next[i]++ {
				order := &own.Fills[next[i]]
				row = fillRow{dayPeriod: dayPeriod{own.Day, order.Period}, participant: own.Participant, order: order}
				row.writeSteps(write)
			}
		}
	}
}

func (r *fillRow) writeSteps(write func(*fillRow)) {
	steps := r.order.Steps
	if len(steps) == 0 {
		steps = [][4]schemas.Decimal{{r.order.Limit, r.order.Quantity, r.order.Accepted, r.order.Amount}}
	}
	for _, step := range steps {
		r.limit = step[0]
		r.quantity = step[1]
		r.accepted = step[2]
		r.amount = step[3]
		write(r)
	}
}

type curveRow struct {
	dayPeriod
	units    *schemas.Units
	zone     string
	interval int
	// sides give interval_after, which the events of release 1.0.0 lack.
	sides *interval.Sides
	*schemas.CurvePoint
}

var curveColumns = afterDayAndPeriod(
	tabular.Text("zone", func(r *curveRow) string { return r.zone }),
	tabular.Ticks("price", func(r *curveRow) (schemas.Tick, schemas.Price) { return r.units.PriceTick, r.Price }),
	tabular.Ticks("supply", func(r *curveRow) (schemas.Tick, schemas.Power) { return r.units.VolumeTick, r.Supply }),
	tabular.Ticks("demand", func(r *curveRow) (schemas.Tick, schemas.Power) { return r.units.VolumeTick, r.Demand }),
	tabular.Ticks("net_export", func(r *curveRow) (schemas.Tick, schemas.Power) { return r.units.VolumeTick, r.Supply - r.Demand }),
	tabular.Integer("interval", func(r *curveRow) int { return r.interval }),
	tabular.Integer("interval_after", func(r *curveRow) int { return int(r.sides.After(r.Price)) }),
)

func curveRows(day dayBodies, write func(*curveRow)) {
	for _, c := range final[tables.Curves](day) {
		row := curveRow{dayPeriod: dayPeriod{c.Day, c.Period}, units: &c.Units} // one for all, since they are many
		intervals := c.Intervals
		for _, zone := range c.Zones {
			row.zone = zone.Zone
			row.sides = interval.Of(&zone)
			for i := range zone.Points {
				row.CurvePoint = &zone.Points[i]
				row.interval = int(intervals[i])
				write(&row)
			}
			intervals = intervals[len(zone.Points):]
		}
	}
}
