package tabular

// A Table is a whole table, with its rows, that can be written any number of times.
type Table struct {
	Name  string
	write func(Output) error
}

// NewTable returns the named table with these rows.
func NewTable[R any](name string, columns []Column[R], rows []R) Table {
	write := func(output Output) error {
		w := NewWriter(output, name, columns)
		for i := range rows {
			w.Write(&rows[i])
		}
		return w.Close()
	}
	return Table{Name: name, write: write}
}

// Write writes the table, from its header to its end.
func (t Table) Write(output Output) error { return t.write(output) }
