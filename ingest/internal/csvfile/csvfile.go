// Package csvfile reads Gridclear's own tables of orders, links and prices, from
// delimited text or from a workbook.
package csvfile

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
)

// Orders is the format of orders*.csv.
var Orders = rows.Format{
	Claims: func(file input.File) bool { return claims(file, "orders", orderColumns, linkColumns) },
	Read:   each(orderColumns, readOrders),
}

// Links is the format of links*.csv.
var Links = rows.Format{
	Claims: func(file input.File) bool { return claims(file, "links", linkColumns, orderColumns) },
	Read:   each(linkColumns, readLinks),
}

// Other names for the columns that several tables have.
var (
	dayNames    = []string{"delivery day", "delivery date", "date", "trading day"}
	periodNames = []string{"delivery period", "trading period", "settlement period", "mtu", "slot", "interval", "delivery hour", "hour ending", "hour"}
	zoneNames   = []string{"bidding zone", "bidding area", "price zone", "price area", "market area", "area", "region"}
)

// claims takes a file for its header if the user named the file, or if its name is
// that of a table of orders or links. In a folder, a header alone is not enough: a
// copy of the orders that lies beside them would count twice.
//
// A file whose header is of neither kind is claimed for its name, or for a header
// that is nearly right, so that reading it says what is wrong.
func claims(file input.File, prefix string, own, other []table.Column) bool {
	extension := filepath.Ext(file.Name)
	isTable := slices.Contains([]string{".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods"}, extension)
	if !file.Named && (!isTable && extension != ".txt" || !strings.HasPrefix(file.Name, "orders") && !strings.HasPrefix(file.Name, "links")) {
		return false
	}
	lacks := rows.Lacks(file, own)
	if lacks == 0 || rows.Lacks(file, other) == 0 {
		return lacks == 0
	}
	return isTable && strings.HasPrefix(file.Name, prefix) || file.Named && lacks == 1
}

func each(columns []table.Column, read func(*table.Reader, string, rows.Sink) error) func([]input.File, dialect.Options, rows.Sink) error {
	return func(files []input.File, options dialect.Options, sink rows.Sink) error {
		for _, file := range files {
			t, err := table.Stream(file.Path, file.Open, columns, options)
			if err != nil {
				return err
			}
			err = read(t, file.Path, sink)
			t.Close()
			if err != nil {
				return err
			}
		}
		return nil
	}
}

// declare tells the sink what the header says of the units of these columns.
func declare(t *table.Reader, file string, sink rows.Sink, period, price, quantity int) {
	if sink, ok := sink.(rows.UnitSink); ok {
		units := rows.Units{Place: rows.Place{File: file, Line: t.Line()}}
		name, _ := t.Heading(period)
		units.Hours = strings.Contains(name, "hour")
		_, units.Price = t.Heading(price)
		name, units.Quantity = t.Heading(quantity)
		if units.Quantity == "" && (name == "mwh" || name == "energy") {
			units.Quantity = "MWh"
		}
		sink.Units(units)
	}
}

// period returns a period, or 0 for an empty cell.
func period(t *table.Reader, column int) int {
	n, given := t.Int(column)
	if given && n < 1 {
		t.Fail("period %d does not exist: periods count from 1", n)
	}
	return n
}
