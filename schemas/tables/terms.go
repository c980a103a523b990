package tables

import (
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// termColumns returns a column for each term.
func termColumns(orders []schemas.Order) []column {
	var columns []column
	values := make([]term.Value, len(orders))
	for _, t := range term.All {
		for i := range orders {
			if orders[i].Terms != nil {
				values[i] = t.Get(&orders[i])
			}
		}
		columns = append(columns, termColumn(t.Slot, values))
	}
	return columns
}

// termColumn writes a value that may be absent, or may be several numbers, as a list.
func termColumn(slot term.Slot, values []term.Value) column {
	var numbers []int64
	switch slot.Shape {
	case term.OneText:
		return texts(slot.Column, len(values), func(row int) string { return values[row].Text })
	case term.OneNumber:
		for _, value := range values {
			numbers = append(numbers, value.First())
		}
		return int64s(slot.Column, numbers)
	}
	offsets := make([]int32, 1, len(values)+1)
	for _, value := range values {
		numbers = append(numbers, value.Numbers...)
		offsets = append(offsets, int32(len(numbers)))
	}
	return lists(slot.Column, offsets, int64s("", numbers))
}

// decodeTerms gives the day-wide orders their terms. A table lacks the columns of the
// terms that were declared after it was written.
func decodeTerms(d *decoded, orders []schemas.Order) error {
	var dayWide []int
	for row := range orders {
		if orders[row].Kind.DayWide() {
			orders[row].Terms = &schemas.Terms{}
			dayWide = append(dayWide, row)
		}
	}
	for place, t := range term.All {
		if place >= term.Original && !d.record.Schema().HasField(t.Column) {
			continue
		}
		valueOf := termReader(d, t.Slot)
		if d.err != nil {
			return d.err
		}
		for _, row := range dayWide {
			if value := valueOf(row); !value.IsEmpty() {
				t.Set(&orders[row], value)
			}
		}
	}
	return nil
}

// termReader reads what termColumn wrote.
func termReader(d *decoded, slot term.Slot) func(row int) term.Value {
	switch slot.Shape {
	case term.OneText:
		cells := columnOf[*array.String](d, slot.Column)
		return func(row int) term.Value { return term.Value{Text: cells.Value(row)} }
	case term.OneNumber:
		cells := columnOf[*array.Int64](d, slot.Column)
		return func(row int) term.Value { return term.Number(cells.Value(row)) }
	}
	offsets, items := listOf[*array.Int64](d, slot.Column)
	return func(row int) term.Value { return term.Value{Numbers: items.Int64Values()[offsets[row]:offsets[row+1]]} }
}
