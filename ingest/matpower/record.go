package matpower

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/ingest/matpower/internal/matlab"
)

// maxFigure bounds a case's finite figures, so that no product of them overflows.
const maxFigure = 1e15

// A record is a row being read. It keeps its first fault, and reads a faulty cell as 0.
// Columns count from 1, as in MATPOWER's manual.
type record struct {
	matlab.Row
	file *file
	// field names the row's table.
	field string
	// number is the row's place in its table, from 1.
	number int
	// subject names the row in a fault, as "bus 7". Without it, the row goes by its number.
	subject func() string
	err     error
}

// widths holds the numbers of columns that MATPOWER writes, from the least up.
var widths = map[string][]int{
	"bus": {13, 17}, "gen": {10, 21, 25}, "branch": {11, 13, 17, 21}, "dcline": {17, 23}, "if.map": {2}, "if.lims": {3},
}

// each calls read for the rows of a table until one has a fault. Rows may differ in
// width only as MATPOWER's own do, since a cell too few or too many shifts the others.
func (f *file) each(field string, read func(*record)) error {
	rows := f.fields[field]
	usual := widths[field]
	for i := range rows {
		r := f.record(field, i)
		switch columns, first := len(r.Cells), len(rows[0].Cells); {
		case columns < usual[0]:
			r.fail("has %d columns, and needs at least %d", columns, usual[0])
		case columns != first && (!slices.Contains(usual, columns) || !slices.Contains(usual, first)):
			r.fail("has %d columns, but the first row has %d", columns, first)
		default:
			read(r)
		}
		if r.err != nil {
			return r.err
		}
	}
	return nil
}

func (f *file) record(field string, index int) *record {
	return &record{Row: f.fields[field][index], file: f, field: field, number: index + 1}
}

// nameLine makes a branch or a DC line the subject, with its ends.
func (r *record) nameLine(kind string) {
	r.subject = func() string { return fmt.Sprintf("%s %d (%.0f-%.0f)", kind, r.number, r.Cells[0], r.Cells[1]) }
}

// fail records a fault, which reads on from the subject.
func (r *record) fail(format string, args ...any) {
	if r.err != nil {
		return
	}
	subject := fmt.Sprintf("row %d of mpc.%s", r.number, r.field)
	if r.subject != nil {
		subject = r.subject()
	}
	r.err = r.file.errorAt(r.Line, "%s %s", subject, fmt.Sprintf(format, args...))
}

// limit returns a cell that may be infinite. A column that the table lacks is 0.
func (r *record) limit(column int, name string) float64 {
	if column > len(r.Cells) {
		return 0
	}
	value := r.Cells[column-1]
	if math.IsNaN(value) {
		r.fail("has NaN for %s", name)
		return 0
	}
	if math.Abs(value) > maxFigure {
		return math.Copysign(math.Inf(1), value)
	}
	return value
}

// figure returns a cell that must be finite.
func (r *record) figure(column int, name string) float64 {
	value := r.limit(column, name)
	if math.IsInf(value, 0) {
		r.fail("has %g for %s, which must be finite", r.Cells[column-1], name)
		return 0
	}
	return value
}

// bounds returns a lower and an upper limit.
func (r *record) bounds(lowColumn int, lowName string, highColumn int, highName string) (low, high float64) {
	low = r.limit(lowColumn, lowName)
	high = r.limit(highColumn, highName)
	if low > high || math.IsInf(low, 1) || math.IsInf(high, -1) {
		r.fail("has %s %g and %s %g, which leave no range", lowName, low, highName, high)
		return 0, 0
	}
	return low, high
}

// whole returns a cell that must be a whole number, and not negative.
func (r *record) whole(column int, name string) int {
	value := r.figure(column, name)
	if value < 0 || value != math.Trunc(value) {
		r.fail("has %g for %s, which must be a whole number and not negative", value, name)
		return 0
	}
	return int(value)
}
