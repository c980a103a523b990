// Package rowstest runs readers of order files on text, and returns their rows as text.
package rowstest

import (
	"fmt"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// File returns a file of a folder.
func File(name, content string) input.File {
	return input.File{Path: name, Name: strings.ToLower(name), Head: []byte(content), Open: input.Bytes([]byte(content))}
}

// A Sink keeps each row as its cells that are not empty, with spaces between them.
type Sink []string

// Order takes an order.
func (s *Sink) Order(o *rows.Order) error {
	terms := ""
	for place, t := range term.All {
		if o.Terms != nil && o.Terms[place] != "" {
			terms += " " + t.Name + "=" + o.Terms[place]
		}
	}
	return s.add(o.Day, o.Period, o.Participant, o.ID, o.Zone, o.Node, o.Side, o.Kind, o.Step.Price, o.Step.Quantity, o.Step.PriceTo, terms)
}

// Link takes a link.
func (s *Sink) Link(l *rows.Link) error {
	return s.add(l.Day, l.Period, l.From, l.To, l.Capacity, l.Tariff, l.Slope, l.Loss, l.Name, l.Ramp, l.FlowBefore)
}

func (s *Sink) add(cells ...any) error {
	*s = append(*s, strings.Join(strings.Fields(fmt.Sprintln(cells...)), " "))
	return nil
}

// Units ignores a file's units.
func (s *Sink) Units(rows.Units) {}

// Took ignores what a file gave besides rows.
func (s *Sink) Took(string, string) {}

// Left ignores what was left.
func (s *Sink) Left(string, string) {}

// Coupled ignores that zones need links.
func (s *Sink) Coupled(string, schemas.Day, string) {}

// Warn keeps a warning as a row.
func (s *Sink) Warn(text string) { *s = append(*s, "warning: "+text) }

// Fault stops the reader.
func (s *Sink) Fault(err error) error { return err }

// Recognised returns the files with what the reader says that they are.
func Recognised(reader exchange.Reader, files ...input.File) []exchange.File {
	recognised := make([]exchange.File, len(files))
	for i, file := range files {
		recognised[i] = exchange.File{File: file, Identity: reader.Recognise(file)}
	}
	return recognised
}

// Read returns the files' rows with | between them, or else the error.
func Read(reader exchange.Reader, files ...input.File) string {
	var sink Sink
	if err := reader.Read(Recognised(reader, files...), dialect.Options{}, &sink); err != nil {
		return err.Error()
	}
	return strings.Join(sink, "|")
}
