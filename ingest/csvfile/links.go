package csvfile

import (
	"github.com/gridclear/gridclear/ingest/rows"
	"github.com/gridclear/gridclear/internal/table"
	"github.com/gridclear/gridclear/schemas"
)

// Links is the format of links*.csv.
var Links = rows.Format{
	Claims: func(file rows.File) bool { return claims(file, "links", "capacity") },
	Read:   each(linkColumns, readLink),
}

const (
	linkFrom = iota
	linkTo
	linkCapacity
	linkDay
	linkPeriod
	linkTariff
	linkSlope
	linkLoss
)

var linkColumns = []table.Column{
	linkFrom:     {Name: "from", Required: true},
	linkTo:       {Name: "to", Required: true},
	linkCapacity: {Name: "capacity", Required: true},
	linkDay:      {Name: "day"},
	linkPeriod:   {Name: "period"},
	linkTariff:   {Name: "tariff"},
	linkSlope:    {Name: "slope"},
	linkLoss:     {Name: "loss"},
}

func readLink(t *table.Reader, place rows.Place, sink rows.Sink) error {
	row := rows.Link{Place: place, Day: t.Day(linkDay), LinkSpec: schemas.LinkSpec{
		From: t.Text(linkFrom), To: t.Text(linkTo), Period: period(t, linkPeriod), Capacity: t.Number(linkCapacity),
		Tariff: t.Number(linkTariff), Slope: t.Number(linkSlope), Loss: t.Number(linkLoss),
	}}
	if t.Err() != nil {
		return t.Err()
	}
	return sink.Link(&row)
}
