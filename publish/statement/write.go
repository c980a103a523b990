package statement

import (
	"io"

	"github.com/gridclear/gridclear/internal/codec/tablefile"
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
)

var columns = []tabular.Column[Line]{
	tabular.Date("day", func(l *Line) schemas.Day { return l.Day }),
	tabular.Text("line", func(l *Line) Kind { return l.Kind }),
	tabular.Text("name", func(l *Line) string { return l.Name }),
	tabular.Number("bought", func(l *Line) schemas.Decimal { return l.Bought }),
	tabular.Number("sold", func(l *Line) schemas.Decimal { return l.Sold }),
	tabular.Number("amount", func(l *Line) schemas.Decimal { return l.Amount }),
	tabular.Integer("revision", func(l *Line) int { return l.Revision }),
}

// Write writes days' lines as a table in csv, jsonl, parquet or arrow.
func Write(w io.Writer, format string, lines []Line) error {
	if err := tablefile.CheckFormat(format); err != nil {
		return err
	}
	return tabular.NewTable("statement", columns, lines).Write(tablefile.To(w, format))
}
