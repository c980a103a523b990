package csvfile

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// leadingColumns come first in a written table. The others follow them if any row needs them.
var leadingColumns = []int{orderDay, orderParticipant, orderID, orderPeriod, orderZone, orderSide, orderPrice, orderQuantity}

// OrderRows calls use with a header, and then with a row for each step of a book. Each call overwrites the last one's cells.
func OrderRows(book *schemas.Standing, use func(cells []string)) {
	columns := slices.Clone(leadingColumns)
	isFilled := make([]bool, len(orderColumns))
	eachRow(book, func(row []string) {
		for column, cell := range row {
			isFilled[column] = isFilled[column] || cell != ""
		}
	})
	for column := range orderColumns {
		if isFilled[column] && !slices.Contains(leadingColumns, column) {
			columns = append(columns, column)
		}
	}
	cells := make([]string, len(columns))
	for i, column := range columns {
		cells[i] = orderColumns[column].Name
	}
	use(cells)
	eachRow(book, func(row []string) {
		for i, column := range columns {
			cells[i] = row[column]
		}
		use(cells)
	})
}

// eachRow calls use for each step, with a cell for each of [orderColumns].
func eachRow(book *schemas.Standing, use func(row []string)) {
	row := make([]string, len(orderColumns))
	row[orderDay] = string(book.Day)
	row[orderParticipant] = book.Participant
	var only [1]schemas.PeriodSpec
	for i := range book.Orders {
		order := &book.Orders[i]
		row[orderID] = order.ID
		row[orderZone] = order.Zone
		row[orderNode] = order.Node
		row[orderSide] = string(order.Side)
		row[orderKind] = string(order.Kind)
		periods := order.Periods
		if len(periods) == 0 {
			only[0] = schemas.PeriodSpec{Period: order.Period, Steps: order.Steps}
			periods = only[:]
		}
		for j := range periods {
			fillPeriod(row, order, &periods[j])
			for _, step := range periods[j].Steps {
				row[orderPrice] = string(step.Price)
				row[orderQuantity] = string(step.Quantity)
				row[orderPriceTo] = string(step.PriceTo)
				use(row)
			}
		}
	}
}

// fillPeriod sets a row's period and all its terms.
func fillPeriod(row []string, order *schemas.OrderSpec, period *schemas.PeriodSpec) {
	row[orderPeriod] = ""
	if period.Period != 0 {
		row[orderPeriod] = strconv.Itoa(period.Period)
	}
	for place := range term.All {
		if t := &term.All[place]; t.PerPeriod() {
			row[orderTerms+place] = t.InPeriod(period)
		} else {
			row[orderTerms+place] = t.InOrder(order)
		}
	}
}

// WriteOrders writes a book as a table that [Orders] reads back. It writes nothing if a name would come back
// changed. Names are the desk's own, so those that look like formulas are left as they are.
func WriteOrders(w io.Writer, book *schemas.Standing) error {
	for i := range book.Orders {
		order := &book.Orders[i]
		for _, name := range []string{book.Participant, order.ID, order.Zone, order.Node, order.Parent, order.Group} {
			if !table.Keeps(name) {
				return fmt.Errorf("order %s: the name %q would not be read back from a table as it is: ask for JSON", order.ID, name)
			}
		}
	}
	out := csv.NewWriter(w)
	OrderRows(book, func(cells []string) { _ = out.Write(cells) }) // Error tells of a failure
	out.Flush()
	return out.Error()
}
