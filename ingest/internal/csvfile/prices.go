package csvfile

import (
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
)

const (
	priceDay = iota
	pricePeriod
	priceZone
	priceNode
	priceValue
	priceStart
)

var priceColumns = []table.Column{
	priceDay:    {Name: "day", Aliases: dayNames, Required: true},
	pricePeriod: {Name: "period", Aliases: periodNames, Required: true},
	priceZone:   {Name: "zone", Aliases: zoneNames},
	priceNode:   {Name: "node", Aliases: []string{"bus"}},
	priceValue:  {Name: "price", Aliases: []string{"official price", "clearing price", "mcp", "lmp"}, Required: true, Numeric: true},
	priceStart:  {Name: "start"},
}

// ReadPrices calls take for each row of a table with the columns day, period, zone
// or node, and price. A row with both is the node's.
func ReadPrices(file input.File, options dialect.Options, take func(rows.Price) error) error {
	return table.Each(file, priceColumns, options, func(t *table.Reader) error {
		p := rows.Price{
			Place: rows.Place{File: file.Path, Line: t.Line()}, Day: t.Day(priceDay), Period: period(t, pricePeriod),
			Node: t.Text(priceNode), Price: t.Number(priceValue), Start: t.Text(priceStart),
		}
		if p.Node == "" {
			p.Zone = t.Text(priceZone)
		}
		if p.Day == "" || p.Period == 0 || p.Zone == "" && p.Node == "" {
			t.Fail("a price needs a day, a period, and a zone or a node")
		}
		if t.Err() != nil {
			return t.Err()
		}
		return take(p)
	})
}
