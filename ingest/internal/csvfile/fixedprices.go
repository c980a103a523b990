package csvfile

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
)

const (
	fixedZone = iota
	fixedPrice
	fixedDay
	fixedPeriod
)

var fixedPriceColumns = []table.Column{
	fixedZone:   {Name: "zone", Aliases: append([]string{"node"}, zoneNames...), Required: true},
	fixedPrice:  {Name: "price", Aliases: []string{"fixed price"}, Required: true, Numeric: true},
	fixedDay:    {Name: "day", Aliases: dayNames},
	fixedPeriod: {Name: "period", Aliases: periodNames},
}

// fixedPriceMark is the header that no other table has.
var fixedPriceMark = []table.Column{fixedPriceColumns[fixedZone], {Name: "fixed_price", Required: true}}

// FixedPrices reads fixed_prices*.csv.
type FixedPrices struct{ ruleless }

// Recognise tells a table of fixed prices by its name, or by a column fixed_price in a file
// that the user named. Its usual columns are not enough: official prices have the same,
// and would fix every zone's price.
func (FixedPrices) Recognise(file input.File) exchange.Identity {
	extension := filepath.Ext(file.Name)
	isTable := slices.Contains(tableExtensions, extension) || extension == ".txt" && table.Lacks(file, fixedPriceColumns) == 0
	hasName := strings.HasPrefix(table.Key(file.Name), "fixedprice")
	if hasName && isTable || file.Named && table.Lacks(file, fixedPriceMark) == 0 {
		return exchange.Identity{Role: exchange.Input, Content: "fixed prices"}
	}
	return exchange.Identity{}
}

// Read reads tables of fixed prices.
func (FixedPrices) Read(files []exchange.File, options dialect.Options, sink exchange.Sink) error {
	return readEach(files, fixedPriceColumns, options, sink, readFixedPrices)
}

func readFixedPrices(t *table.Reader, file string, sink rows.Sink) error {
	heading, _ := t.Heading(fixedPeriod)
	_, unit := t.Heading(fixedPrice)
	sink.Units(rows.Units{Place: rows.Place{File: file, Line: t.HeaderLine()}, Hours: strings.Contains(heading, "hour"), Price: unit})
	for t.Next() {
		row := rows.Price{
			Place: rows.Place{File: file, Line: t.Line()}, Day: t.Day(fixedDay), Period: period(t, fixedPeriod),
			Zone: t.Text(fixedZone), Price: t.Number(fixedPrice),
		}
		if t.Err() != nil {
			break
		}
		if err := sink.FixedPrice(&row); err != nil {
			return err
		}
	}
	return t.Err()
}
