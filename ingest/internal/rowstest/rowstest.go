// Package rowstest runs readers of order files on text, and returns their rows as text.
package rowstest

import (
	"fmt"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/files/input"
)

// File returns a file of a folder.
func File(name, content string) input.File {
	return input.File{Path: name, Name: strings.ToLower(name), Head: []byte(content), Open: input.Bytes([]byte(content))}
}

// A Sink keeps each row as its cells that are not empty, with spaces between them.
type Sink []string

// Order takes an order.
func (s *Sink) Order(o *rows.Order) error {
	var terms any = ""
	if o.Terms != nil {
		terms = *o.Terms
	}
	return s.add(o.Day, o.Period, o.Participant, o.ID, o.Zone, o.Node, o.Side, o.Kind, o.Step.Price, o.Step.Quantity, o.Step.PriceTo, terms)
}

// Link takes a link.
func (s *Sink) Link(l *rows.Link) error {
	return s.add(l.Day, l.Period, l.From, l.To, l.Capacity, l.Tariff, l.Slope, l.Loss)
}

func (s *Sink) add(cells ...any) error {
	*s = append(*s, strings.Join(strings.Fields(fmt.Sprintln(cells...)), " "))
	return nil
}

// Read returns the files' rows with | between them, or else the error.
func Read(format rows.Format, files ...input.File) string {
	var sink Sink
	if err := format.Read(files, dialect.Options{}, &sink); err != nil {
		return err.Error()
	}
	return strings.Join(sink, "|")
}
