package nordpool

import (
	"fmt"
	"slices"
	"time"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/schemas"
)

// labelTime heads each period's labels. The cell to its right has the period's start.
const labelTime = "Bid curve chart data (Reference time)"

// A report is one day's sheet: two columns for each period, of labels and of values.
type report struct {
	path   string
	header rows.Place
	day    schemas.Day
	length string
	// currency, floor and cap are those of the first period.
	currency   string
	floor, cap schemas.Decimal
	columns    []*column
	warnings   []string
}

// An extent says how much of a report is read.
type extent int

const (
	whole extent = iota
	// untilLimits ends with the first period's first curve, whose ends are the price limits.
	untilLimits
)

func readReport(file exchange.File, options dialect.Options, until extent) (*report, error) {
	t, err := openGrid(file.File, labelTime, options)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	r := &report{path: file.Path, header: rows.Place{File: file.Path, Line: t.Line()}, day: file.Day, length: hourly}
	r.findColumns(t)
	for t.Next() {
		for _, c := range r.columns {
			c.readRow(t)
		}
		if until == untilLimits && len(r.columns[0].curves) > 1 {
			r.columns = r.columns[:1]
			return r, r.takeLimits(t.Err())
		}
	}
	if t.Err() != nil {
		return nil, t.Err()
	}
	for _, name := range t.Unread() {
		r.warn("%s: the column %s holds values, and is not read", r.header, name)
	}
	if err := r.numberPeriods(); err != nil {
		return nil, err
	}
	return r, r.takeLimits(r.check())
}

func (r *report) warn(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

// findColumns reads the header.
func (r *report) findColumns(t *table.Reader) {
	header, _ := t.Titles()
	for at := 0; at < len(header); at++ {
		if header[at] == "" {
			continue
		}
		if table.Key(header[at]) != table.Key(labelTime) || at+1 == len(header) {
			t.Fail("cell %d has %.40q, where a period should start with %q and its time", at+1, header[at], labelTime)
			return
		}
		start, ok := parseTime(header[at+1])
		if r.day == "" {
			r.day = schemas.DayOf(start)
		}
		switch {
		case !ok:
			t.Fail("cell %d has %.40q, which is not a time like 01.04.2021 13:00:00", at+2, header[at+1])
		case schemas.DayOf(start) != r.day:
			t.Fail("cell %d is for %s, but the file is for %s", at+2, schemas.DayOf(start), r.day)
		case start.Minute() != 0:
			r.length = quarterly
		}
		r.columns = append(r.columns, &column{at: at, start: start, volumes: map[label]figure{}})
		at++
	}
}

// numberPeriods gives each column its period. An empty one for the hour that summer time
// skips is dropped.
func (r *report) numberPeriods() error {
	clock, err := newClock(r.day, r.length)
	if err != nil {
		return fmt.Errorf("%s: %w", r.path, err)
	}
	r.columns = slices.DeleteFunc(r.columns, (*column).isEmpty)
	for _, c := range r.columns {
		c.period = clock.take(c.start)
		if c.period == 0 {
			return fmt.Errorf("%s: cell %d has curves for %s, which %s lacks or has had already",
				r.header, c.at+2, c.start.Format(time.TimeOnly), r.day)
		}
	}
	if len(r.columns) == 0 {
		return fmt.Errorf("%s has no curves", r.path)
	}
	if missing := clock.left; len(missing) > 0 {
		r.warn("%s has no curves for %d of the day's periods, the first of which is period %d", r.path, len(missing), missing[0].Number)
	}
	return nil
}

// check refuses a period that is not whole, and warns of the first label that is not known.
func (r *report) check() error {
	for _, c := range r.columns {
		if err := c.check(r.columns[0].currency); err != nil {
			return fmt.Errorf("%s: period %d, in cells %d and %d, %w", r.path, c.period, c.at+1, c.at+2, err)
		}
	}
	if at := slices.IndexFunc(r.columns, func(c *column) bool { return c.unknown != "" }); at >= 0 {
		c := r.columns[at]
		r.warn("%s line %d: the label %.80q has a value, and is not read", r.path, c.unknownLine, c.unknown)
	}
	return nil
}

// takeLimits notes the first period's currency and limits, unless there has been a fault.
func (r *report) takeLimits(fault error) error {
	if fault != nil {
		return fault
	}
	first := r.columns[0]
	if len(first.curves[0].points) == 0 || first.currency == "" {
		return fmt.Errorf("%s: the first period has no currency, or an empty curve", r.path)
	}
	r.currency = first.currency
	ends := first.curves[0].ends()
	r.floor = ticks.PriceTick.Decimal(ends[0])
	r.cap = ticks.PriceTick.Decimal(ends[1])
	return nil
}
