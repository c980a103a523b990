package catalog

import (
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

// nodal declares the results of a market with a network.
var nodal = []Result{
	{
		Topic:    schemas.TopicNodal,
		Scope:    PerPeriod,
		Body:     arrowBody(tables.DecodeNodal),
		Fields:   finalIn("Nodal"),
		Floating: true,
		Tables:   []Table{newTable("nodal_prices", nodeColumns, nodeRows)},
	},
	{
		Topic:    schemas.TopicLines,
		Scope:    PerPeriod,
		Body:     arrowBody(tables.DecodeLines),
		Fields:   finalIn("Lines"),
		Floating: true,
		Tables:   []Table{newTable("nodal_lines", lineColumns, lineRows)},
	},
	{
		Topic:    schemas.TopicOutages,
		Scope:    PerPeriod,
		Body:     arrowBody(tables.DecodeOutages),
		Fields:   finalIn("Outages"),
		Floating: true,
		Tables:   []Table{newTable("nodal_outages", outageColumns, outageRows)},
	},
	{
		Topic:    schemas.TopicDispatch,
		Scope:    PerParticipant,
		Body:     jsonBody[schemas.Dispatch](),
		Fields:   finalIn("Dispatch"),
		Floating: true,
		Tables:   []Table{newTable("nodal_dispatch", dispatchColumns, dispatchRows)},
	},
}

type nodeRow struct {
	dayPeriod
	*schemas.NodePrice
}

var nodeColumns = afterDayAndPeriod(
	tabular.Text("node", func(r *nodeRow) string { return r.Node }),
	tabular.Float("price", func(r *nodeRow) float64 { return r.Price }),
	tabular.Float("energy", func(r *nodeRow) float64 { return r.Energy }),
	tabular.Float("loss", func(r *nodeRow) float64 { return r.Loss }),
	tabular.Float("congestion", func(r *nodeRow) float64 { return r.Congestion }),
	tabular.Float("average_price", func(r *nodeRow) float64 { return r.AveragePrice }),
	tabular.Float("curtailed", func(r *nodeRow) float64 { return r.Curtailed }),
	tabular.Float("reactive_price", func(r *nodeRow) float64 { return r.ReactivePrice }),
	tabular.Float("voltage", func(r *nodeRow) float64 { return r.Voltage }),
	tabular.Float("angle", func(r *nodeRow) float64 { return r.Angle }),
)

func nodeRows(day dayBodies, write func(*nodeRow)) {
	var row nodeRow // one for all, since they are many
	for _, p := range final[schemas.NodalPrices](day) {
		for i := range p.Nodes {
			row = nodeRow{dayPeriod{p.Day, p.Period}, &p.Nodes[i]}
			write(&row)
		}
	}
}

type lineRow struct {
	dayPeriod
	*schemas.LineFlow
}

var lineColumns = afterDayAndPeriod(
	tabular.Text("kind", func(r *lineRow) string { return r.Kind }),
	tabular.Text("name", func(r *lineRow) string { return r.Name }),
	tabular.Text("from", func(r *lineRow) string { return r.From }),
	tabular.Text("to", func(r *lineRow) string { return r.To }),
	tabular.Float("flow", func(r *lineRow) float64 { return r.Flow }),
	tabular.Float("limit", func(r *lineRow) float64 { return r.Limit }),
	tabular.Float("loss", func(r *lineRow) float64 { return r.Loss }),
	tabular.Float("shadow_price", func(r *lineRow) float64 { return r.ShadowPrice }),
	tabular.Float("rent", func(r *lineRow) float64 { return r.Rent }),
)

func lineRows(day dayBodies, write func(*lineRow)) {
	var row lineRow // one for all, since they are many
	for _, p := range final[schemas.LineFlows](day) {
		for i := range p.Lines {
			row = lineRow{dayPeriod{p.Day, p.Period}, &p.Lines[i]}
			write(&row)
		}
	}
}

type outageRow struct {
	dayPeriod
	*schemas.OutageFlow
}

var outageColumns = afterDayAndPeriod(
	tabular.Text("outage", func(r *outageRow) string { return r.Outage }),
	tabular.Text("outage_from", func(r *outageRow) string { return r.OutageFrom }),
	tabular.Text("outage_to", func(r *outageRow) string { return r.OutageTo }),
	tabular.Text("line", func(r *outageRow) string { return r.Line }),
	tabular.Text("from", func(r *outageRow) string { return r.From }),
	tabular.Text("to", func(r *outageRow) string { return r.To }),
	tabular.Float("flow", func(r *outageRow) float64 { return r.Flow }),
	tabular.Float("limit", func(r *outageRow) float64 { return r.Limit }),
	tabular.Float("overload", func(r *outageRow) float64 { return r.Overload }),
	tabular.Float("shadow_price", func(r *outageRow) float64 { return r.ShadowPrice }),
	tabular.Float("rent", func(r *outageRow) float64 { return r.Rent }),
)

func outageRows(day dayBodies, write func(*outageRow)) {
	for _, p := range final[schemas.OutageFlows](day) {
		for i := range p.Pairs {
			write(&outageRow{dayPeriod{p.Day, p.Period}, &p.Pairs[i]})
		}
	}
}

type dispatchRow struct {
	dayPeriod
	participant string
	*schemas.OrderDispatch
}

var dispatchColumns = afterDayAndPeriod(
	tabular.Text("participant", func(r *dispatchRow) string { return r.participant }),
	tabular.Text("id", func(r *dispatchRow) string { return r.ID }),
	tabular.Text("node", func(r *dispatchRow) string { return r.Node }),
	tabular.Text("side", func(r *dispatchRow) schemas.Side { return r.Side }),
	tabular.Number("quantity", func(r *dispatchRow) schemas.Decimal { return r.Quantity }),
	tabular.Number("dispatched", func(r *dispatchRow) schemas.Decimal { return r.Dispatched }),
	tabular.Number("price", func(r *dispatchRow) schemas.Decimal { return r.Price }),
)

func dispatchRows(day dayBodies, write func(*dispatchRow)) {
	var row dispatchRow // one for all, since they are many
	for _, own := range final[schemas.Dispatch](day) {
		for i := range own.Orders {
			order := &own.Orders[i]
			row = dispatchRow{dayPeriod{own.Day, order.Period}, own.Participant, order}
			write(&row)
		}
	}
}
