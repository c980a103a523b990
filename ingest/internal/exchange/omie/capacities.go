package omie

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/schemas"
)

// A capacity file's columns after the period and the day. All is seen from Spain.
const (
	columnBorder = columnDay + 1 + iota
	columnImportCapacity
	columnImportUse
	columnImportFree
	columnExportCapacity
	columnExportUse
	columnExportFree
)

var capacityColumns = []table.Column{
	columnPeriod:         curveColumns[columnPeriod],
	columnDay:            curveColumns[columnDay],
	columnBorder:         {Name: "Frontera", Required: true},
	columnImportCapacity: powerColumn("Capacidad importación", true),
	columnImportUse:      powerColumn("Ocupación importación", true),
	columnImportFree:     powerColumn("Capacidad libre de importación", false),
	columnExportCapacity: powerColumn("Capacidad exportación", true),
	columnExportUse:      powerColumn("Ocupación exportación", true),
	columnExportFree:     powerColumn("Capacidad libre de exportación", false),
}

func powerColumn(name string, required bool) table.Column {
	return table.Column{Name: name, Aliases: []string{strings.ReplaceAll(name, "ó", "o")}, Required: required, Numeric: true}
}

// The codes of Spain's borders, which are also the zone codes of bids.
const (
	codePortugal = 2
	codeFrance   = 3
	codeAndorra  = 4
	codeMorocco  = 5
)

// coupledDay is the first day on which Iberia cleared together with France. Before it,
// the trade with France was among the bids, as that with Morocco still is.
const coupledDay schemas.Day = "2014-05-14"

// A crossing is one of Spain's borders in one period.
type crossing struct{ border, period int }

// A transfer is what a file says of a crossing, in MW.
type transfer struct{ importCapacity, exportCapacity, netExport float64 }

// capacityDay returns the day of a file's first row, which its name must agree with.
func capacityDay(s source) (schemas.Day, error) {
	var day schemas.Day
	err := unlessSettled(eachRow(s.File, capacityColumns, dialect.Options{}, func(t *table.Reader) error {
		day = t.Day(columnDay)
		if s.day != "" && day != s.day {
			t.Fail("the row is for %q, but the file's name says %s", day, s.day)
		}
		if t.Err() != nil {
			return t.Err()
		}
		return errSettled
	}))
	switch {
	case err != nil:
		return s.day, err
	case day == "":
		return s.day, fmt.Errorf("%s has no row with a date", s.Path)
	}
	return day, nil
}

// A capacityReader reads one day's capacities, in the periods of that day's bids.
type capacityReader struct {
	path string
	bids style
	sink exchange.Sink
	// quarters is set if the file labels its periods as quarters, whatever the bids have.
	quarters  bool
	transfers map[crossing]transfer
	warned    bool
}

// readCapacities gives the sink the links between Spain and Portugal, and the trade with France.
func readCapacities(s source, bids style, options dialect.Options, sink exchange.Sink) error {
	c := capacityReader{path: s.Path, bids: bids, sink: sink, transfers: map[crossing]transfer{}}
	if err := exchange.EachRow(s.File, capacityColumns, dayFirst(options), sink, c.readRow); err != nil {
		return err
	}
	sink.Left(s.Path, "the flows to Portugal, which are results, and the trade with Morocco, which is among the bids")
	return c.checkWhole()
}

func (c *capacityReader) readRow(t *table.Reader) error {
	at := c.crossing(t)
	next := transfer{
		importCapacity: magnitude(t, columnImportCapacity),
		exportCapacity: magnitude(t, columnExportCapacity),
		netExport:      magnitude(t, columnExportUse) - magnitude(t, columnImportUse),
	}
	if t.Number(columnExportCapacity).Float() < 0 || t.Number(columnExportUse).Float() < 0 {
		t.Fail("an export is negative: OMIE writes exports as positive, and imports as negative")
	}
	earlier, repeated := c.transfers[at]
	switch {
	case t.Err() != nil:
	case !repeated:
		c.transfers[at] = next
		return c.emit(rows.Place{File: c.path, Line: t.Line()}, at, next)
	case !c.quarters || c.bids.quarters:
		t.Fail("border %d is listed twice in period %d", at.border, at.period)
	case next != earlier: // OMIE has reissued hourly days with four equal quarters
		t.Fail("the quarters of hour %d differ, but the day's bids are in hours", at.period)
	}
	return t.Err()
}

// crossing returns a row's border, and its period as the bids count them.
func (c *capacityReader) crossing(t *table.Reader) crossing {
	if day := t.Day(columnDay); day != c.bids.day {
		t.Fail("the row is for %q, but the file is for %s", day, c.bids.day)
	}
	border, _ := t.Int(columnBorder)
	if border < codePortugal || border > codeMorocco {
		t.Fail("the border %.40q is none of 2 (Portugal), 3 (France), 4 (Andorra) and 5 (Morocco)", t.Text(columnBorder))
	}
	number, quarter := period(t)
	c.quarters = quarter
	if quarter && !c.bids.quarters {
		number = (number-1)/quartersPerHour + 1
	}
	return crossing{border: border, period: number}
}

// magnitude returns a cell without its sign.
func magnitude(t *table.Reader, column int) float64 {
	number := t.Number(column)
	if number == "" {
		t.Fail("%s is missing", capacityColumns[column].Name)
		return 0
	}
	return math.Abs(number.Float())
}

func (c *capacityReader) emit(place rows.Place, at crossing, flow transfer) error {
	link := func(from, to string, capacity float64) error {
		spec := schemas.LinkSpec{From: from, To: to, Period: at.period, Capacity: schemas.Round(capacity, -1)}
		return c.sink.Link(&rows.Link{Place: place, Day: c.bids.day, LinkSpec: spec})
	}
	switch {
	case at.border == codePortugal:
		if err := link(spain, portugal, flow.exportCapacity); err != nil {
			return err
		}
		return link(portugal, spain, flow.importCapacity)
	case at.border == codeFrance && c.bids.day >= coupledDay:
		row := rows.Order{Place: place, Day: c.bids.day, Period: at.period, ID: "FR-" + strconv.Itoa(at.period), Zone: spain}
		return exchange.Fixed(c.sink, row, flow.netExport)
	case at.border == codeAndorra && flow.netExport != 0 && !c.warned:
		c.warned = true
		c.sink.Warn(place.String() + ": the trade with Andorra is not added to the bids, and is taken to be among them")
	}
	return nil
}

// checkWhole refuses a file that lacks a period of a border that prices depend on.
func (c *capacityReader) checkWhole() error {
	periods, err := exchange.Calendar(c.bids.day, timezone, c.bids.length())
	if err != nil {
		return fmt.Errorf("%s: %w", c.path, err)
	}
	for _, p := range periods {
		for _, border := range []int{codePortugal, codeFrance} {
			if _, found := c.transfers[crossing{border: border, period: p.Number}]; !found {
				return fmt.Errorf("%s has no row for border %d in period %d: the day's bids have %d periods of %s",
					c.path, border, p.Number, len(periods), c.bids.length())
			}
		}
	}
	return nil
}
