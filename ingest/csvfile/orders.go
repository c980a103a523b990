// Package csvfile reads Gridclear's own order and link tables.
package csvfile

import (
	"bytes"
	"strings"

	"github.com/gridclear/gridclear/ingest/rows"
	"github.com/gridclear/gridclear/internal/table"
	"github.com/gridclear/gridclear/schemas"
)

// Orders is the format of orders*.csv.
var Orders = rows.Format{
	Claims: func(file rows.File) bool { return claims(file, "orders", "side") },
	Read:   each(orderColumns, readOrder),
}

// claims goes by a file's name. A file that the user named may also show what it
// is by a column that only such files have.
func claims(file rows.File, prefix, column string) bool {
	header, _, _ := bytes.Cut(bytes.ToLower(file.Head), []byte("\n"))
	return strings.HasPrefix(file.Name, prefix) && strings.HasSuffix(file.Name, ".csv") ||
		file.Named && bytes.Contains(header, []byte(column))
}

func each(columns []table.Column, read func(*table.Reader, rows.Place, rows.Sink) error) func([]rows.File, rows.Options, rows.Sink) error {
	return func(files []rows.File, options rows.Options, sink rows.Sink) error {
		for _, file := range files {
			if err := rows.Table(file, columns, options, func(t *table.Reader) error {
				return read(t, rows.Place{File: file.Path, Line: t.Line()}, sink)
			}); err != nil {
				return err
			}
		}
		return nil
	}
}

const (
	orderDay = iota
	orderPeriod
	orderZone
	orderSide
	orderPrice
	orderQuantity
	orderParticipant
	orderID
	orderNode
	orderKind
	orderPriceTo
	orderMaxMW
	orderMinRatio
	orderParent
	orderGroup
	orderFixedCost
	orderMinVolume
)

var orderColumns = []table.Column{
	orderDay:         {Name: "day", Required: true},
	orderPeriod:      {Name: "period", Required: true},
	orderZone:        {Name: "zone", Required: true},
	orderSide:        {Name: "side", Required: true},
	orderPrice:       {Name: "price", Required: true},
	orderQuantity:    {Name: "quantity", Required: true},
	orderParticipant: {Name: "participant"},
	orderID:          {Name: "id"},
	orderNode:        {Name: "node"},
	orderKind:        {Name: "kind"},
	orderPriceTo:     {Name: "price_to"},
	orderMaxMW:       {Name: "max_mw"},
	orderMinRatio:    {Name: "min_ratio"},
	orderParent:      {Name: "parent"},
	orderGroup:       {Name: "group"},
	orderFixedCost:   {Name: "fixed_cost"},
	orderMinVolume:   {Name: "min_volume"},
}

func readOrder(t *table.Reader, place rows.Place, sink rows.Sink) error {
	row := rows.Order{
		Place: place, Day: t.Day(orderDay), Period: period(t, orderPeriod),
		Participant: t.Text(orderParticipant), ID: t.Text(orderID), Zone: t.Text(orderZone), Node: t.Text(orderNode),
		Side: schemas.Side(strings.ToLower(t.Text(orderSide))), Kind: schemas.Kind(strings.ToLower(t.Text(orderKind))),
		Step: schemas.StepSpec{Price: t.Number(orderPrice), Quantity: t.Number(orderQuantity), PriceTo: t.Number(orderPriceTo)},
	}
	if terms := (rows.Terms{
		MaxMW: t.Number(orderMaxMW), MinRatio: t.Number(orderMinRatio), Parent: t.Text(orderParent), Group: t.Text(orderGroup),
		FixedCost: unlessZero(t.Number(orderFixedCost)), MinVolume: unlessZero(t.Number(orderMinVolume)),
	}); terms != (rows.Terms{}) {
		row.Terms = new(terms)
	}
	if row.Day == "" {
		t.Fail("day is missing")
	}
	if t.Err() != nil {
		return t.Err()
	}
	return sink.Order(&row)
}

// period returns a period, or 0 for an empty cell.
func period(t *table.Reader, column int) int {
	n, given := t.Int(column)
	if given && n < 1 {
		t.Fail("period %d does not exist: periods count from 1", n)
	}
	return n
}

// unlessZero lets a column that is filled with zeros stand beside other kinds.
func unlessZero(d schemas.Decimal) schemas.Decimal {
	if d != "" && d.Float() == 0 {
		return ""
	}
	return d
}
