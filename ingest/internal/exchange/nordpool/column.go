package nordpool

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/schemas"
)

// A label says what the value beside it is.
type label string

// The labels. In a report, the first five stand in brackets after "Bid curve chart data".
const (
	labelCurrency   label = "Currency for the values"
	labelObject     label = "Reference price object ID"
	labelBlocksBuy  label = "Volume for accepted blocks buy"
	labelBlocksSell label = "Volume for accepted blocks sell"
	labelNetImport  label = "Volume for net flows"

	labelBuyCurve  label = "Buy curve"
	labelSellCurve label = "Sell curve"
	labelPrice     label = "Price value"
	labelVolume    label = "Volume value"

	// labelChart stands for each of the settings of the exchange's own chart.
	labelChart   label = "Bid curve chart data calculation"
	labelUnknown label = "?"
)

// labelsByKey holds the labels by their [table.Key]. A blank label stays blank.
var labelsByKey = func() map[string]label {
	byKey := map[string]label{"": ""}
	for _, l := range []label{labelCurrency, labelObject, labelBlocksBuy, labelBlocksSell, labelNetImport, labelChart} {
		byKey[table.Key("Bid curve chart data"+string(l))] = l
	}
	for _, l := range []label{labelBuyCurve, labelSellCurve, labelPrice, labelVolume} {
		byKey[table.Key(string(l))] = l
	}
	for _, setting := range []string{"Grid scale price", "Grid scale volume", "Min price", "Max price", "Min volume", "Max volume"} {
		byKey[table.Key(setting)] = labelChart
	}
	return byKey
}()

func labelOf(text string) label {
	if l := label(text); l == labelPrice || l == labelVolume { // as nearly all are
		return l
	}
	l, known := labelsByKey[table.Key(text)]
	if !known {
		return labelUnknown
	}
	return l
}

// systemObject is the exchange's code for the system price.
const systemObject = "SP1"

// maxPoints bounds a curve. Real ones have about a thousand.
const maxPoints = 50_000

// A column is one period of a report.
type column struct {
	// at is the place of its labels. Its values are at the next.
	at     int
	start  time.Time
	period int

	currency string
	// volumes holds the accepted blocks and the net import.
	volumes map[label]figure
	curves  []curve
	// awaitsVolume is set between a point's price and its volume.
	awaitsVolume bool
	// unknown is the first label that has a value and is not known.
	unknown     string
	unknownLine int
}

// A figure is some MW, and the line that gives them.
type figure struct {
	line int
	mw   float64
}

func (c *column) isEmpty() bool {
	return !slices.ContainsFunc(c.curves, func(v curve) bool { return len(v.points) > 0 })
}

// readRow reads the column's label and value in the current row.
func (c *column) readRow(t *table.Reader) {
	value := t.Text(c.at + 1)
	switch l := labelOf(t.Text(c.at)); {
	case l == labelBuyCurve:
		c.startCurve(t, schemas.Buy)
	case l == labelSellCurve:
		c.startCurve(t, schemas.Sell)
	case l == labelChart, value == "" && l != labelPrice && l != labelVolume:
	case len(c.curves) > 0:
		c.readPoint(t, l)
	case l == labelCurrency:
		c.currency = strings.Clone(value)
	case l == labelObject:
		if value != systemObject {
			t.Fail("cell %d names the price %.40q: only the curves of the system price, %s, are read", c.at+2, value, systemObject)
		}
	case l == labelBlocksBuy, l == labelBlocksSell, l == labelNetImport:
		c.readVolume(t, l)
	case l != labelUnknown:
		t.Fail("cell %d has a value that belongs to no curve or label", c.at+2)
	case c.unknown == "":
		c.unknown = strings.Clone(t.Text(c.at))
		c.unknownLine = t.Line()
	}
}

func (c *column) readVolume(t *table.Reader, l label) {
	mw := c.number(t)
	if _, repeated := c.volumes[l]; repeated {
		t.Fail("cell %d gives %q a second time", c.at+2, l)
	}
	if mw < 0 && l != labelNetImport {
		t.Fail("cell %d has a negative %q", c.at+2, l)
	}
	c.volumes[l] = figure{line: t.Line(), mw: mw}
}

// largest bounds a price and a volume, far above any real one, so that ticks fit an integer.
const largest = 1e9

func (c *column) number(t *table.Reader) float64 {
	number := t.Number(c.at + 1)
	if number == "" || number.Float() < -largest || number.Float() > largest {
		t.Fail("cell %d should have a number of at most %v", c.at+2, largest)
		return 0
	}
	return number.Float()
}

func (c *column) startCurve(t *table.Reader, side schemas.Side) {
	switch {
	case c.awaitsVolume:
		t.Fail("cell %d starts a curve, but the price above it has no volume", c.at+1)
	case slices.ContainsFunc(c.curves, func(v curve) bool { return v.side == side }):
		t.Fail("cell %d starts a second %s curve", c.at+1, side)
	}
	c.curves = append(c.curves, curve{side: side})
}

// readPoint reads a price or a volume. They take turns, so one whose label is blank is known too.
func (c *column) readPoint(t *table.Reader, l label) {
	v := &c.curves[len(c.curves)-1]
	expected := labelPrice
	if c.awaitsVolume {
		expected = labelVolume
	}
	number := c.number(t)
	switch {
	case l != "" && l != expected:
		t.Fail("cell %d has %.40q, where the curve needs %q", c.at+1, t.Text(c.at), expected)
	case c.awaitsVolume:
		if err := v.setVolume(number); err != nil {
			t.Fail("cell %d: %v", c.at+2, err)
		}
	case len(v.points) == maxPoints:
		t.Fail("cell %d: the curve has more points than the limit of %d", c.at+2, maxPoints)
	default:
		v.addPrice(number, t.Line())
	}
	c.awaitsVolume = !c.awaitsVolume
}

// check refuses a period that lacks something. A file that was cut short ends its last
// curve below the cap, at which the other ends.
func (c *column) check(currency string) error {
	for _, l := range []label{labelBlocksBuy, labelBlocksSell, labelNetImport} {
		if _, found := c.volumes[l]; !found {
			return fmt.Errorf("has no %q", l)
		}
	}
	switch {
	case c.currency == "":
		return fmt.Errorf("has no %q", labelCurrency)
	case c.currency != currency:
		return fmt.Errorf("has the currency %.10q, and the first period %.10q", c.currency, currency)
	case len(c.curves) < 2 || len(c.curves[0].points) == 0 || len(c.curves[1].points) == 0:
		return errors.New("lacks its buy curve or its sell curve")
	case c.awaitsVolume || c.curves[0].ends() != c.curves[1].ends():
		return errors.New("is cut short: its two curves do not run from one floor to one cap")
	}
	return nil
}
