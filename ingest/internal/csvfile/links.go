package csvfile

import (
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/schemas"
)

const (
	linkFrom = iota
	linkTo
	linkCapacity
	linkDay
	linkPeriod
	linkTariff
	linkSlope
	linkLoss
	linkName
	linkRamp
	linkFlowBefore
)

var linkColumns = []table.Column{
	linkFrom:     {Name: "from", Aliases: []string{"from zone", "zone from", "from area", "area from", "source", "origin"}, Required: true},
	linkTo:       {Name: "to", Aliases: []string{"to zone", "zone to", "to area", "area to", "destination", "target", "sink"}, Required: true},
	linkCapacity: {Name: "capacity", Aliases: []string{"transfer capacity", "atc", "ntc", "limit", "mw"}, Required: true, Numeric: true},
	linkDay:      {Name: "day", Aliases: dayNames},
	linkPeriod:   {Name: "period", Aliases: periodNames},
	linkTariff:   {Name: "tariff", Numeric: true},
	linkSlope:    {Name: "slope", Numeric: true},
	linkLoss:     {Name: "loss", Aliases: []string{"losses", "loss factor"}, Numeric: true},

	linkName:       {Name: "name", Aliases: []string{"link name"}},
	linkRamp:       {Name: "ramp", Aliases: []string{"ramp limit", "ramping limit", "max ramp"}, Numeric: true},
	linkFlowBefore: {Name: "flow_before", Aliases: []string{"initial flow"}, Numeric: true},
}

func readLinks(t *table.Reader, file string, sink rows.Sink) error {
	declare(t, file, sink, linkPeriod, linkTariff, linkCapacity)
	_, unit := t.Heading(linkRamp)
	sink.Units(rows.Units{Place: rows.Place{File: file, Line: t.Line()}, Quantity: unit})
	var row rows.Link
	for t.Next() {
		row = rows.Link{Place: rows.Place{File: file, Line: t.Line()}, Day: t.Day(linkDay), LinkSpec: schemas.LinkSpec{
			From: t.Text(linkFrom), To: t.Text(linkTo), Period: period(t, linkPeriod), Capacity: t.Number(linkCapacity),
			Tariff: t.Number(linkTariff), Slope: t.Number(linkSlope), Loss: t.Number(linkLoss),
			Name: t.Text(linkName), Ramp: t.Number(linkRamp), FlowBefore: t.Number(linkFlowBefore),
		}}
		if t.Err() != nil {
			break
		}
		if err := sink.Link(&row); err != nil {
			return err
		}
	}
	return t.Err()
}
