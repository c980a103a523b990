// Package xls reads the values on the first sheet of a workbook in the format of Excel 97
// to 2003, in which some exchanges publish. It refuses formulas, which such files lack.
//
// The format is BIFF8, as Microsoft's [MS-XLS] describes it: within a compound file, a
// stream of records. Those of the whole workbook come first, and then each sheet's.
package xls

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/richardlehane/mscfb"
)

// Limits on a workbook, which is held in memory. A day of Nord Pool's curves takes 2 MiB,
// and has 140,000 cells.
const (
	MaxBytes = 64 << 20
	MaxCells = 1 << 20
	// maxColumns is the format's own limit.
	maxColumns = 256
)

// The types of record that are read.
const (
	typeBegin       = 0x0809
	typeEnd         = 0x000a
	typeContinue    = 0x003c
	typePassword    = 0x002f
	typeSheet       = 0x0085
	typeSharedTexts = 0x00fc

	typeNumber        = 0x0203
	typePackedNumber  = 0x027e
	typePackedNumbers = 0x00bd
	typeSharedText    = 0x00fd
	typeText          = 0x0204
	typeRichText      = 0x00d6
	typeTruthOrError  = 0x0205
	typeFormula       = 0x0006
)

// biff8 is the version in the record that begins a workbook.
const biff8 = 0x0600

var errDamaged = errors.New("the xls workbook is damaged or cut short")

// Is reports whether a file that starts with these bytes may be such a workbook.
func Is(head []byte) bool { return bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")) }

// A Cell has a value. Rows and columns count from 0.
type Cell struct {
	Row, Column int
	// Text is the value. A number has a decimal point, and a date is a number of days.
	Text string
}

// FirstSheet returns the cells of a workbook's first visible sheet, in the file's order.
func FirstSheet(content io.Reader) ([]Cell, error) {
	data, err := io.ReadAll(io.LimitReader(content, MaxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > MaxBytes {
		return nil, fmt.Errorf("the xls workbook is larger than the limit of %d MiB", MaxBytes>>20)
	}
	stream, err := workbookStream(data)
	if err != nil {
		return nil, err
	}
	return firstSheet(stream)
}

// workbookStream takes the records out of the compound file.
func workbookStream(data []byte) ([]byte, error) {
	compound, err := mscfb.New(bytes.NewReader(data))
	if err != nil {
		return nil, errDamaged
	}
	for _, entry := range compound.File {
		if entry.Name != "Workbook" || len(entry.Path) > 0 {
			continue
		}
		if entry.Size < 0 || entry.Size > int64(len(data)) {
			return nil, errDamaged
		}
		stream := make([]byte, entry.Size)
		if _, err := io.ReadFull(entry, stream); err != nil {
			return nil, errDamaged
		}
		return stream, nil
	}
	return nil, errors.New("it has a password, or is no workbook of Excel 97 or later: save it as plain xlsx or CSV")
}

func firstSheet(stream []byte) ([]Cell, error) {
	var b book
	if err := eachRecord(stream, b.readGlobal); err != nil {
		return nil, err
	}
	if b.sheetStart == 0 || b.sheetStart >= len(stream) {
		return nil, errors.New("the xls workbook has no visible sheet")
	}
	err := eachRecord(stream[b.sheetStart:], b.readCells)
	return b.cells, err
}

// A book gathers what the records say.
type book struct {
	// sheetStart is where in the stream the first visible sheet begins.
	sheetStart int
	texts      []string
	cells      []Cell
}

func (b *book) readGlobal(r *record) error {
	switch r.kind {
	case typeBegin:
		if r.uint16() != biff8 {
			return errors.New("the workbook is older than Excel 97: save it as xlsx or CSV")
		}
	case typePassword:
		return errors.New("the xls workbook has a password: save it without one")
	case typeSheet:
		start := r.uint32()
		isPlain := r.uint16() == 0 // neither hidden, nor a chart or a macro
		if isPlain && b.sheetStart == 0 {
			b.sheetStart = int(start)
		}
	case typeSharedTexts:
		r.uint32() // how many cells use them
		for count := r.uint32(); count > 0 && !r.short; count-- {
			if len(b.texts) == MaxCells {
				return errTooMany
			}
			b.texts = append(b.texts, r.text())
		}
	}
	return nil
}

var errTooMany = fmt.Errorf("the xls workbook has more cells than the limit of %d", MaxCells)

func (b *book) readCells(r *record) error {
	var values []string
	var first Cell
	place := func() {
		first.Row = int(r.uint16())
		first.Column = int(r.uint16())
	}
	const styleBytes, packedBytes = 2, 4
	switch r.kind {
	case typeNumber, typePackedNumber, typeSharedText, typeText, typeRichText, typeTruthOrError:
		place()
		r.skip(styleBytes)
		values = append(values, b.value(r))
	case typePackedNumbers:
		place()
		for len(r.data) > styleBytes+packedBytes { // the last column's number ends it
			r.skip(styleBytes)
			values = append(values, unpack(r.uint32()))
		}
	case typeFormula:
		place()
		return fmt.Errorf("row %d has a formula in cell %d: save the workbook as xlsx or CSV", first.Row+1, first.Column+1)
	}
	if first.Column+len(values) > maxColumns {
		return errDamaged
	}
	if len(b.cells)+len(values) > MaxCells {
		return errTooMany
	}
	for i, text := range values {
		b.cells = append(b.cells, Cell{Row: first.Row, Column: first.Column + i, Text: text})
	}
	return nil
}

// value reads the rest of a record that holds one cell.
func (b *book) value(r *record) string {
	switch r.kind {
	case typeNumber:
		low := uint64(r.uint32())
		return shown(math.Float64frombits(uint64(r.uint32())<<32 | low))
	case typePackedNumber:
		return unpack(r.uint32())
	case typeSharedText:
		if at := r.uint32(); int64(at) < int64(len(b.texts)) {
			return b.texts[at]
		}
		r.short = true
		return ""
	case typeTruthOrError:
		return "#VALUE!" // so that it is never taken for a number
	}
	return r.text()
}

// unpack reads a number that is packed into 30 bits, as an integer or as the top of a
// float. The lowest bit says that it counts hundredths, and the next that it is an integer.
func unpack(packed uint32) string {
	const hundredths, integer = 1, 2
	number := math.Float64frombits(uint64(packed&^(hundredths|integer)) << 32)
	if packed&integer != 0 {
		number = float64(int32(packed) >> 2)
	}
	if packed&hundredths != 0 {
		number /= 100
	}
	return shown(number)
}

// shown returns a number to the 15 digits that a spreadsheet shows.
func shown(number float64) string { return strconv.FormatFloat(number, 'g', 15, 64) }
