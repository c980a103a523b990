package omie

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

const (
	columnPeriod = iota
	columnDay
	columnZone
	columnUnit
	columnSide
	columnPower
	columnPrice
	columnCurve
	columnOrderType
)

// energyNames head the power in files of hours.
var energyNames = []string{"Energía Compra/Venta", "Energia Compra/Venta"}

var curveColumns = []table.Column{
	columnPeriod:    {Name: "Periodo", Aliases: []string{"Hora"}, Required: true},
	columnDay:       {Name: "Fecha", Required: true},
	columnZone:      {Name: "Pais", Aliases: []string{"País"}},
	columnUnit:      {Name: "Unidad"},
	columnSide:      {Name: "Tipo Oferta", Required: true},
	columnPower:     {Name: "Potencia Compra/Venta", Aliases: energyNames, Required: true, Numeric: true},
	columnPrice:     {Name: "Precio Compra/Venta", Required: true, Numeric: true},
	columnCurve:     {Name: "Ofertada (O)/Casada (C)", Required: true},
	columnOrderType: {Name: "Tipología de Oferta", Aliases: []string{"Tipologia de Oferta"}},
}

// Prices were in cent/kWh, with this cap, until some day before euroDay. The header
// does not say, so a file of those years is in cents unless a price is above the cap.
const (
	centCap             = 18.03
	euroDay schemas.Day = "2011-01-01"
)

// dayFirst returns the options for OMIE's tables, whose dates begin with the day.
func dayFirst(options dialect.Options) dialect.Options {
	options.Dates = cmp.Or(options.Dates, "dmy")
	return options
}

func eachRow(file input.File, columns []table.Column, options dialect.Options, read func(*table.Reader) error) error {
	return table.Each(file, columns, dayFirst(options), read)
}

var periodLabel = regexp.MustCompile(`^(?:H(\d\d?)(?:Q([1-4]))?|(\d{1,3}))$`)

// parsePeriod returns a period, or 0, and whether it is written as a quarter, like H1Q1.
func parsePeriod(text string) (number int, quarter bool) {
	parts := periodLabel.FindStringSubmatch(text)
	if parts == nil {
		return 0, false
	}
	number, _ = strconv.Atoi(parts[1] + parts[3]) // they are digits
	if parts[2] == "" {
		return number, false
	}
	return quartersPerHour*(number-1) + int(parts[2][0]-'0'), true
}

// period is [parsePeriod] for a row of a table.
func period(t *table.Reader) (number int, quarter bool) {
	text := t.Text(columnPeriod)
	if strings.HasPrefix(text, "H") {
		number, quarter = parsePeriod(text)
	} else {
		number, _ = t.Int(columnPeriod)
	}
	if number < 1 {
		t.Fail("the period %.40q is neither a number from 1 nor a quarter like H1Q1", text)
	}
	return number, quarter
}

// curveStyle reads as many rows as it takes to tell a file's style: mostly one.
func curveStyle(file input.File) (s style, err error) {
	err = eachRow(file, curveColumns, dialect.Options{}, func(t *table.Reader) error {
		if s.day == "" {
			s.day = t.Day(columnDay)
			heading, _ := t.Heading(columnPeriod)
			s.hours = heading == "hora"
			s.cents = s.day < euroDay
		}
		number, quarter := period(t)
		if quarter || number > mostHours {
			s.quarters = true
			s.hours = false
		}
		s.cents = s.cents && !(t.Number(columnPrice).Float() > centCap)
		if t.Err() == nil && !s.cents && (s.quarters || s.day < quarterDay) {
			return errSettled
		}
		return t.Err()
	})
	return s, unlessSettled(err)
}

type curveReader struct {
	sink    exchange.Sink
	options dialect.Options
	// bids and seen name the file that has given a day's bids, and a slot's curves.
	bids map[schemas.Day]string
	seen map[exchange.Slot]string
}

// read reads the curves that the user asks for. Unasked, those are the offered
// ones, unless the file has only the matched.
func (c *curveReader) read(file input.File) error {
	want := cmp.Or(c.options.Curves, offered)
	found, err := c.readRows(file, want)
	if err == nil && !found && c.options.Curves == "" {
		found, err = c.readRows(file, matched)
		if found && c.options.Note != nil {
			c.options.Note(file.Path + " has no offered curves, so its matched ones are read")
		}
	}
	if err == nil && !found {
		return fmt.Errorf("%s has no %s curves", file.Path, want)
	}
	return err
}

// readRows gives the sink a step for each row of one kind of curve, and reports
// whether there is any.
func (c *curveReader) readRows(file input.File, want string) (bool, error) {
	var last exchange.Slot
	hasOthers := false
	err := exchange.EachRow(file, curveColumns, dayFirst(c.options), c.sink, func(t *table.Reader) error {
		if curve, known := curveNames[t.Text(columnCurve)]; !known {
			t.Fail("the curve %.40q is neither O (offered) nor C (matched)", t.Text(columnCurve))
		} else if curve != want {
			hasOthers = true
			return nil
		}
		row := curveRow(t, file)
		if at := (exchange.Slot{Day: row.Day, Period: row.Period}); at != last {
			if earlier := cmp.Or(c.bids[at.Day], c.seen[at], file.Path); earlier != file.Path {
				t.Fail("%s has period %d of %s too, whose orders would count twice: name the files to read", earlier, at.Period, at.Day)
			}
			last = at
			c.seen[at] = file.Path
		}
		if t.Err() != nil {
			return t.Err()
		}
		return c.sink.Order(&row)
	})
	found := last != exchange.Slot{}
	if found && hasOthers {
		c.sink.Left(file.Path, "the curves that are not "+want)
	}
	return found, err
}

const offered, matched = "offered", "matched"

var curveNames = map[string]string{"O": offered, "C": matched}

func curveRow(t *table.Reader, file input.File) rows.Order {
	row := rows.Order{
		Place: rows.Place{File: file.Path, Line: t.Line()}, Day: t.Day(columnDay),
		Zone: cmp.Or(t.Text(columnZone), "MI"), Participant: t.Text(columnUnit),
		Step: schemas.StepSpec{Price: t.Number(columnPrice), Quantity: t.Number(columnPower)},
	}
	row.Period, _ = period(t)
	var known bool
	row.Side, known = side(t.Text(columnSide))
	if !known {
		t.Fail("the side %.40q is neither C nor V", t.Text(columnSide))
	}
	if row.Day == "" || row.Step.Price == "" {
		t.Fail("the date or the price is missing")
	}
	return row
}
