package gme

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// Limits on an element below the root: a row, or the schema. Real rows take about 300
// bytes, and have at most 30 fields.
const (
	maxRowBytes = 1 << 20
	maxFields   = 256
)

// The fields that say which auction and period a row is for.
const (
	fieldDay         = "Data"
	fieldAuction     = "Mercato"
	fieldHour        = "Ora"
	fieldPeriod      = "Periodo"
	fieldGranularity = "Granularity"
)

var keyFields = []string{fieldDay, fieldAuction, fieldHour, fieldPeriod, fieldGranularity}

// A record is a row of a data set. After the first fault its accessors return zero values.
type record struct {
	rows.Place
	element string
	fields  []field
	err     error
}

type field struct{ name, value string }

func (r *record) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("%s: %s", r.Place, fmt.Sprintf(format, args...))
	}
}

// optional returns a field, or empty.
func (r *record) optional(name string) string {
	for _, f := range r.fields {
		if f.name == name {
			return f.value
		}
	}
	return ""
}

// text returns a field that must be there.
func (r *record) text(name string) string {
	value := r.optional(name)
	if value == "" {
		r.fail("the row has no %s", name)
	}
	return value
}

// number takes either decimal mark, as GME writes both. Only with a comma do points
// stand between thousands.
func (r *record) number(name string) schemas.Decimal {
	text := r.text(name)
	whole, fraction, hasComma := strings.Cut(text, ",")
	if hasComma {
		text = strings.ReplaceAll(whole, ".", "") + "." + fraction
	}
	number, err := schemas.ParseDecimal(text)
	if err != nil {
		r.fail("%s %.40q is not a number", name, r.optional(name))
	}
	return number
}

// count returns a whole number, or 0 if the row lacks it.
func (r *record) count(name string) int {
	text := r.optional(name)
	n, err := strconv.Atoi(text)
	if text != "" && (err != nil || n < 0) {
		r.fail("%s %.40q is not a whole number", name, text)
		return 0
	}
	return n
}

const minutesPerHour = 60

var granularities = map[string]int{"PT60": 60, "PT30": 30, "PT15": 15}

// when returns the row's slot, and the minutes that it lasts. Rows of hours have Ora.
// Shorter ones count through the day in Periodo, and may have their hour beside it.
func (r *record) when() (slot exchange.Slot, minutes int) {
	slot.Day = parseDay(r.text(fieldDay))
	if slot.Day == "" {
		r.fail("%s %.40q is not a date like 20250401", fieldDay, r.optional(fieldDay))
	}
	hour := r.count(fieldHour)
	slot.Period = r.count(fieldPeriod)
	minutes = granularities["PT15"]
	if slot.Period == 0 {
		slot.Period = hour
		minutes = minutesPerHour
	}
	if stated := r.optional(fieldGranularity); stated != "" {
		minutes = granularities[strings.TrimSuffix(stated, "M")]
	}
	switch {
	case minutes == 0:
		r.fail("%s %.40q is none of PT60, PT30 and PT15", fieldGranularity, r.optional(fieldGranularity))
	case slot.Period < 1 || slot.Period > schemas.MaxPeriods:
		r.fail("the row has no %s or %s from 1 to %d", fieldHour, fieldPeriod, schemas.MaxPeriods)
	case hour != 0 && hour != (slot.Period-1)*minutes/minutesPerHour+1:
		r.fail("period %d of %d minutes does not lie in hour %d", slot.Period, minutes, hour)
	}
	return slot, minutes
}

// parseDay reads a date like 20250401. It returns empty for other text.
func parseDay(text string) schemas.Day {
	if len(text) == len("20250401") {
		text = text[:4] + "-" + text[4:6] + "-" + text[6:]
	}
	day, err := schemas.ParseDay(text)
	if err != nil {
		return ""
	}
	return day
}

// A dataSet streams the rows of a file, which is what .NET writes for a DataSet: a root
// with a schema, and then an element for each row, with an element for each field.
type dataSet struct {
	in  io.LimitedReader // to what one row may take
	xml *xml.Decoder
	row record
}

// eachRecord calls read for each row of a file, until it returns an error.
func eachRecord(file input.File, read func(*record) error) error {
	content, err := file.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }() // it was only read
	d := &dataSet{in: io.LimitedReader{R: input.Unicode(content)}, row: record{Place: rows.Place{File: file.Path}}}
	d.xml = xml.NewDecoder(&d.in)
	// All that is read is ASCII, whichever encoding the file declares.
	d.xml.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	for {
		err := d.next()
		if errors.Is(err, io.EOF) && d.in.N > 0 {
			return nil
		}
		if err != nil {
			return d.explain(err)
		}
		if err := read(&d.row); err != nil {
			return err
		}
	}
}

func (d *dataSet) explain(err error) error {
	line, _ := d.xml.InputPos()
	place := rows.Place{File: d.row.File, Line: line}
	if d.in.N == 0 {
		return fmt.Errorf("%s: the row is longer than the limit of %d MiB", place, maxRowBytes>>20)
	}
	if syntax, found := errors.AsType[*xml.SyntaxError](err); found {
		return fmt.Errorf("%s: the XML is damaged or cut short: %.80s", place, syntax.Msg)
	}
	return fmt.Errorf("%s: %w", place, err)
}

const rootElement = "NewDataSet"

// next reads the next row. Files that have been joined have several roots.
func (d *dataSet) next() error {
	d.in.N = maxRowBytes
	for {
		token, err := d.xml.Token()
		if err != nil {
			return err
		}
		switch start, _ := token.(xml.StartElement); start.Name.Local {
		case "", rootElement:
		case "schema":
			if err := d.xml.Skip(); err != nil {
				return err
			}
		default:
			return d.readRow(start)
		}
	}
}

func (d *dataSet) readRow(start xml.StartElement) error {
	r := &d.row
	r.Line, _ = d.xml.InputPos()
	r.element = start.Name.Local
	r.fields = r.fields[:0]
	r.err = nil
	for {
		token, err := d.xml.Token()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.EndElement:
			return nil
		case xml.StartElement:
			if err := d.readField(token.Name.Local); err != nil {
				return err
			}
		}
	}
}

func (d *dataSet) readField(name string) error {
	r := &d.row
	if len(r.fields) == maxFields {
		return fmt.Errorf("the row has more fields than the limit of %d", maxFields)
	}
	if slices.ContainsFunc(r.fields, func(f field) bool { return f.name == name }) {
		r.fail("the row has %.40s twice", name)
	}
	var value []byte
	for {
		token, err := d.xml.Token()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.CharData:
			value = append(value, token...)
		case xml.StartElement:
			return fmt.Errorf("%.40s holds %.40s, and should hold a value: this is not GME's layout", name, token.Name.Local)
		case xml.EndElement:
			r.fields = append(r.fields, field{name: name, value: strings.TrimSpace(string(value))})
			return nil
		}
	}
}
