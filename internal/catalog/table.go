package catalog

import (
	"slices"

	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
)

// A Table declares one file of an export, in any format.
type Table struct {
	Name     string
	Headings []tabular.Heading
	// Always says that an export has the file even if it has no rows.
	Always bool

	// formerLast is the last column in an earlier release, if the table has grown since.
	formerLast string
	// public is set by [Tables], from the result that the table belongs to.
	public bool
	// start returns a writer of the table, and the function that gives it a day's rows.
	start func(tabular.Output) (rowWriter, func(dayBodies))
}

// A rowWriter is a [tabular.Writer] of any type of row.
type rowWriter interface {
	Rows() int
	Flush() error
	Close() error
}

// newTable declares a table with a row for each R. The function rows passes a day's to write.
func newTable[R any](name string, columns []tabular.Column[R], rows func(day dayBodies, write func(*R))) Table {
	start := func(output tabular.Output) (rowWriter, func(dayBodies)) {
		w := tabular.NewWriter(output, name, columns)
		return w, func(day dayBodies) { rows(day, w.Write) }
	}
	return Table{Name: name, Headings: tabular.Headings(columns), start: start}
}

func (t Table) evenIfEmpty() Table {
	t.Always = true
	return t
}

func (t Table) onceEndedWith(column string) Table {
	t.formerLast = column
	return t
}

// Private reports whether the table shows participants' orders.
func (t Table) Private() bool { return !t.public }

// Tables lists the tables of all results.
func Tables() []Table {
	var tables []Table
	for _, r := range Results {
		for _, t := range r.Tables {
			t.public = r.Public()
			tables = append(tables, t)
		}
	}
	return tables
}

// TableNamed returns the table of that name, if there is one.
func TableNamed(name string) (table Table, found bool) {
	for _, t := range Tables() {
		if t.Name == name {
			return t, true
		}
	}
	return Table{}, false
}

// IsHeader reports whether these are the names of some table's columns, and no others, in
// this release or an earlier one.
func IsHeader(names []string) bool {
	return slices.ContainsFunc(Tables(), func(t Table) bool { return t.hasHeader(names) })
}

func (t Table) hasHeader(names []string) bool {
	for _, h := range t.Headings {
		if len(names) > 0 && names[0] == h.Name {
			names = names[1:]
		} else if !h.Optional {
			return false
		}
		if h.Name == t.formerLast && len(names) == 0 {
			return true
		}
	}
	return len(names) == 0
}

// A TableWriter writes a table, a day at a time.
type TableWriter struct {
	rowWriter
	private  bool
	writeDay func(dayBodies)
}

// Start returns a writer of the table.
func (t Table) Start(output tabular.Output) *TableWriter {
	rows, writeDay := t.start(output)
	return &TableWriter{rowWriter: rows, private: t.Private(), writeDay: writeDay}
}

// Add writes the rows of a *publish.Results. A public table never sees the private
// results among them, so it cannot show any.
func (w *TableWriter) Add(results any) error {
	w.writeDay(bodiesIn(results, w.private))
	return w.Flush()
}

// A dayPeriod is part of each row that belongs to a period. Period 0 is none.
type dayPeriod struct {
	day    schemas.Day
	period int
}

func (p *dayPeriod) when() *dayPeriod { return p }

// A periodRow is a pointer to a row that embeds a dayPeriod.
type periodRow[R any] interface {
	*R
	when() *dayPeriod
}

// afterDayAndPeriod returns the columns day and period, and then these.
func afterDayAndPeriod[R any, P periodRow[R]](columns ...tabular.Column[R]) []tabular.Column[R] {
	day := tabular.Date("day", func(row *R) schemas.Day { return P(row).when().day })
	period := tabular.Ordinal("period", func(row *R) int { return P(row).when().period })
	return append([]tabular.Column[R]{day, period}, columns...)
}
