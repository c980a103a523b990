package csvfile

import (
	"slices"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/schemas"
)

// ReadAdded reads tables of orders that are added to a market's own. A row that names no day
// is for all days, and a column that no row needs may be left out.
func ReadAdded(files []exchange.File, options dialect.Options, sink exchange.Sink) error {
	columns := slices.Clone(orderColumns)
	for _, column := range []int{orderDay, orderPeriod, orderSide, orderPrice} {
		columns[column].Required = false
	}
	read := func(t *table.Reader, file string, _ rows.Sink) error { return readOrders(t, file, sink, needPrice) }
	return readEach(files, columns, options, sink, read)
}

// needPrice refuses a row that would take any price only because the table lacks the column.
func needPrice(t *table.Reader, row *rows.Order) {
	if !t.Has(orderPrice) && row.Kind != schemas.KindStorage && row.Kind != schemas.KindHydro {
		t.Fail("the column price is missing, which only storage and hydro orders can do without: leave its cells empty for any price")
	}
}
