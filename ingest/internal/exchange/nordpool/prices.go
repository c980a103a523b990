package nordpool

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// A file of prices has a title that goes on to name the currency. Its columns are the
// date, which has no name, the hours as "00 - 01", the system price, and the areas' prices.
const (
	pricesTitle   = "Elspot Prices in "
	headingHours  = "Hours"
	headingSystem = "SYS"
)

// ReadPrices reads the system prices in elspot-prices files.
func (Reader) ReadPrices(files []exchange.File, options dialect.Options, take func(rows.Price) error) error {
	for _, file := range files {
		if err := readPrices(file.File, options, take); err != nil {
			return err
		}
	}
	return nil
}

func readPrices(file input.File, options dialect.Options, take func(rows.Price) error) error {
	t, err := openGrid(file, headingSystem, options)
	if err != nil {
		return err
	}
	defer t.Close()
	p := newPriceTable(t)
	for t.Next() {
		price := t.Number(p.system)
		if price == "" { // as in the hour that summer time skips
			continue
		}
		period := p.period()
		if t.Err() != nil {
			break
		}
		place := rows.Place{File: file.Path, Line: t.Line()}
		if err := take(rows.Price{Place: place, Day: p.clock.day, Period: period, Zone: system, Price: price}); err != nil {
			return err
		}
	}
	return t.Err()
}

// A priceTable is a file of prices, and the places of its columns.
type priceTable struct {
	*table.Reader
	date, hours, system int
	clock               *clock
}

func newPriceTable(t *table.Reader) *priceTable {
	header, titles := t.Titles()
	place := func(heading string) int {
		return slices.IndexFunc(header, func(cell string) bool { return table.Key(cell) == table.Key(heading) })
	}
	p := &priceTable{Reader: t, hours: place(headingHours), system: place(headingSystem)}
	p.date = p.hours - 1
	if p.date < 0 || p.system < 0 {
		t.Fail("the header should have a cell for the date, then %s, and %s", headingHours, headingSystem)
	}
	for _, title := range slices.Concat(titles...) {
		if unit, found := strings.CutPrefix(title, pricesTitle); found && unit != "EUR/MWh" {
			t.Fail("the prices are in %.20s, and the curves in EUR/MWh: download the file that ends in _eur", unit)
		}
	}
	return p
}

var hourSpan = regexp.MustCompile(`^(\d\d?)\D+\d\d?$`)

// period returns the current row's, and moves the clock to its day.
func (p *priceTable) period() int {
	date, isDate := parseTime(p.Text(p.date))
	span := hourSpan.FindStringSubmatch(p.Text(p.hours))
	if !isDate || span == nil {
		p.Fail("%.40q is not a date and an hour like 01-04-2021 and 13 - 14", p.Text(p.date)+" "+p.Text(p.hours))
		return 0
	}
	if p.clock == nil || p.clock.day != schemas.DayOf(date) {
		var err error
		if p.clock, err = newClock(schemas.DayOf(date), hourly); err != nil {
			p.Fail("%v", err)
		}
	}
	hour, _ := strconv.Atoi(span[1]) // they are digits
	period := p.clock.take(date.Add(time.Duration(hour) * time.Hour))
	if period == 0 {
		p.Fail("%s lacks the hour %s, or has had it already", p.clock.day, span[0])
	}
	return period
}
