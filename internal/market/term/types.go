package term

import (
	"fmt"
	"math"
	"time"

	"github.com/gridclear/gridclear/schemas"
)

// A Type says how a term is given, and what it becomes in a valid order.
type Type int

// The types of term.
const (
	Power  Type = iota // MW, which become volume ticks
	Energy             // MWh, which become volume ticks summed over periods
	Price              // in the price unit, which becomes price ticks
	Money              // in the currency, which becomes the unit of [schemas.Money]
	Share              // a fraction of 1, which becomes a [schemas.Ratio]
	Name               // a text, which stays as it is
	Time               // a length such as 60m, which becomes a number of periods
	Flag               // true or false, which become 1 or 0
)

// IsNumber reports whether terms of this type are given as numbers.
func (t Type) IsNumber() bool { return t != Name && t != Time && t != Flag }

// Bounds say which numbers a term may be. The zero value admits all that are not negative.
type Bounds struct {
	// Signed admits negative numbers, and Positive refuses 0.
	Signed, Positive bool
	// Most is the greatest, or 0 if only the type bounds it.
	Most float64
}

// maxMoney bounds an amount, in the unit of [schemas.Money], so that it fits an int64.
const maxMoney = 1 << 62

// Parse checks a term's text, and converts it. The error reads on from the term's name.
func (t *Term) Parse(day *schemas.TradingDay, text string) (Value, error) {
	if t.Type == Name {
		return Value{Text: text}, schemas.CheckName(text)
	}
	ticks, err := t.ticks(day, text)
	if err == nil && t.Type.IsNumber() {
		err = t.Bounds.check(schemas.Decimal(text), ticks)
	}
	return Number(ticks), err
}

func (t *Term) ticks(day *schemas.TradingDay, text string) (int64, error) {
	units := &day.Units
	number := schemas.Decimal(text)
	switch t.Type {
	case Power:
		return units.VolumeTick.Count(number, int64(schemas.MaxPower))
	case Energy:
		ticks, err := units.VolumeTick.Count(number, int64(schemas.MaxPower))
		return ticks * int64(units.PerHour), err
	case Price:
		return units.PriceTick.Count(number, int64(schemas.MaxPrice))
	case Money:
		return nearest(number, units.MoneyTick().Ticks(number.Float()))
	case Share:
		return nearest(number, number.Float()*float64(schemas.Whole))
	case Time:
		return periodsIn(day, text)
	}
	return 1, nil // a flag that is given is set
}

// nearest rounds a number that need not be on a tick.
func nearest(number schemas.Decimal, ticks float64) (int64, error) {
	switch {
	case math.IsNaN(ticks):
		return 0, fmt.Errorf("%.40q is not a number", number)
	case math.Abs(ticks) > maxMoney:
		return 0, fmt.Errorf("%.40s is too large", number)
	}
	return int64(math.Round(ticks)), nil
}

func periodsIn(day *schemas.TradingDay, text string) (int64, error) {
	period := time.Hour / time.Duration(day.Units.PerHour)
	length, err := time.ParseDuration(text)
	switch {
	case err != nil || length <= 0:
		return 0, fmt.Errorf("%.40q is not a length of time: write it as 60m", text)
	case length%period != 0:
		return 0, fmt.Errorf("%.40s does not fit the market's periods: give a multiple of %s", text, day.Rules.Period)
	}
	return int64(length / period), nil
}

func (b Bounds) check(number schemas.Decimal, ticks int64) error {
	switch {
	case b.Most != 0 && (number.Float() > b.Most || number.Float() < 0 && !b.Signed):
		return fmt.Errorf("%.40s is not between 0 and %v", number, b.Most)
	case ticks < 0 && !b.Signed:
		return fmt.Errorf("%.40s is negative", number)
	case ticks == 0 && b.Positive:
		return fmt.Errorf("%.40s is too small: it must be above 0", number)
	}
	return nil
}
