package csvfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/schemas"
)

// A tableReader gives the sink the rows of the named file's table. It returns at the first
// fault, and may be called again for the rows after that.
type tableReader func(t *table.Reader, file string, sink rows.Sink) error

// FaultsOfOtherDays is what a file's account calls the faulty rows of days that are not chosen.
const FaultsOfOtherDays = "faulty rows of other days"

// A dayChooser is a sink that takes the rows of some days only.
type dayChooser interface{ Wants(schemas.Day) bool }

// readEach reads tables, and accounts for their faults and for what they hold besides.
func readEach(files []exchange.File, columns []table.Column, options dialect.Options, sink exchange.Sink, read tableReader) error {
	dayColumn := slices.IndexFunc(columns, func(c table.Column) bool { return c.Name == "day" })
	for _, file := range files {
		t, err := table.Stream(file.Path, file.Open, columns, options)
		if err == nil {
			err = readPastFaults(t, file.Path, dayColumn, options.Note, sink, read)
			accountForRest(t, file.Path, sink)
			t.Close()
		}
		if err != nil {
			err = sink.Fault(err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func readPastFaults(t *table.Reader, file string, dayColumn int, note func(string), sink exchange.Sink, read tableReader) error {
	chooser, _ := sink.(dayChooser)
	isNoted := false
	for {
		fault := read(t, file, sink)
		if fault == nil || !errors.Is(fault, t.Err()) || !t.Recover() {
			return fault
		}
		day := t.Day(dayColumn)
		isOfOtherDay := chooser != nil && t.Err() == nil && !chooser.Wants(day)
		if !t.Recover() {
			return fault
		}
		if !isOfOtherDay {
			if err := sink.Fault(fault); err != nil {
				return err
			}
			continue
		}
		sink.Left(file, FaultsOfOtherDays)
		if !isNoted && note != nil {
			note(fmt.Sprintf("%v; the row is for %s, and is passed over", fault, day))
		}
		isNoted = true
	}
}

// accountForRest names the columns and the sheets that were not read.
func accountForRest(t *table.Reader, file string, sink exchange.Sink) {
	header := rows.Place{File: file, Line: t.HeaderLine()}
	switch unread := t.Unread(); len(unread) {
	case 0:
	case 1:
		sink.Left(file, "the column "+strings.TrimSuffix(unread[0], ","))
		sink.Warn(fmt.Sprintf("%s: the column %s holds values, and is not read", header, unread[0]))
	default:
		sink.Left(file, fmt.Sprintf("the columns %.400s", strings.Join(unread, ", ")))
		sink.Warn(fmt.Sprintf("%s: the columns %.400s hold values, and are not read", header, strings.Join(unread, ", ")))
	}
	if sheet, all := t.Sheets(); len(all) > 1 {
		sink.Took(file, fmt.Sprintf("the sheet %.40q of %d", sheet, len(all)))
	}
}
