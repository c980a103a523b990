// Package csvfile reads Gridclear's own tables of orders, links, domains, fixed prices and
// official prices, from delimited text or from a workbook.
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
	"github.com/gridclear/gridclear/schemas"
)

// Orders reads orders*.csv.
type Orders struct{ ruleless }

// Recognise tells a table of orders.
func (Orders) Recognise(file input.File) exchange.Identity {
	return recognise(file, "orders", orderColumns, linkColumns)
}

// Read reads tables of orders.
func (Orders) Read(files []exchange.File, options dialect.Options, sink exchange.Sink) error {
	columns := slices.Clone(orderColumns)
	columns[orderDay].Required = options.Day == ""
	date := func(t *table.Reader, row *rows.Order) {
		if !t.Has(orderDay) {
			row.Day = schemas.Day(options.Day)
		}
		needDay(t, row)
	}
	read := func(t *table.Reader, file string, _ rows.Sink) error { return readOrders(t, file, sink, date) }
	return readEach(files, columns, options, sink, read)
}

// Links reads links*.csv.
type Links struct{ ruleless }

// Recognise tells a table of links.
func (Links) Recognise(file input.File) exchange.Identity {
	return recognise(file, "links", linkColumns, orderColumns)
}

// Read reads tables of links.
func (Links) Read(files []exchange.File, options dialect.Options, sink exchange.Sink) error {
	return readEach(files, linkColumns, options, sink, readLinks)
}

// ruleless is a reader whose files bring no rules.
type ruleless struct{}

// Rules returns none.
func (ruleless) Rules([]exchange.File) (map[string]any, error) { return map[string]any{}, nil }

func recognise(file input.File, content string, own, other []table.Column) exchange.Identity {
	if !claims(file, content, own, other) {
		return exchange.Identity{}
	}
	return exchange.Identity{Role: exchange.Input, Content: content}
}

// Other names for the columns that several tables have.
var (
	dayNames    = []string{"delivery day", "delivery date", "date", "trading day"}
	periodNames = []string{
		"delivery period", "trading period", "settlement period", "mtu", "slot", "interval", "delivery hour", "hour ending", "hour",
	}
	zoneNames = []string{"bidding zone", "bidding area", "price zone", "price area", "market area", "area", "region"}
)

// claims takes a file for its header if the user named the file, or if its name is
// that of a table of orders or links. In a folder, a header alone is not enough: a
// copy of the orders that lies beside them would count twice.
//
// A file whose header is of neither kind is claimed for its name, or for a header
// that is nearly right, so that reading it says what is wrong.
func claims(file input.File, prefix string, own, other []table.Column) bool {
	extension := filepath.Ext(file.Name)
	isTable := slices.Contains(tableExtensions, extension)
	if !file.Named && (!hasTableName(file) || !isTable && extension != ".txt") {
		return false
	}
	lacks := table.Lacks(file, own)
	if lacks == 0 || table.Lacks(file, other) == 0 {
		return lacks == 0
	}
	return isTable && strings.HasPrefix(file.Name, prefix) || file.Named && lacks == 1
}

var tableExtensions = []string{".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods"}

func hasTableName(file input.File) bool {
	return strings.HasPrefix(file.Name, "orders") || strings.HasPrefix(file.Name, "links")
}

// declare tells the sink what the header says of the units of these columns.
func declare(t *table.Reader, file string, sink rows.Sink, period, price, quantity int) {
	units := rows.Units{Place: rows.Place{File: file, Line: t.HeaderLine()}}
	name, _ := t.Heading(period)
	units.Hours = strings.Contains(name, "hour")
	_, units.Price = t.Heading(price)
	name, units.Quantity = t.Heading(quantity)
	if units.Quantity == "" && (name == "mwh" || name == "energy") {
		units.Quantity = "MWh"
	}
	sink.Units(units)
}

// period returns a period, or 0 for an empty cell.
func period(t *table.Reader, column int) int {
	n, given := t.Int(column)
	if given && n < 1 {
		t.Fail("period %d does not exist: periods count from 1", n)
	}
	return n
}
