package schemas

import (
	"fmt"
	"sync"
	"time"
	_ "time/tzdata" // delivery days must not depend on the machine having a zone database
)

// A Day is a delivery day in the market's time zone, written as 2025-04-01.
// Days sort as strings.
type Day string

// OrdinaryDay is a day on which no time zone changed its clocks. What holds for
// all days is checked against it.
const OrdinaryDay Day = "1999-01-15"

// MaxPeriods is the most periods that a day can have: 25 hours of quarters.
const MaxPeriods = 100

// ParseDay checks that text is a date written as 2025-04-01.
func ParseDay(text string) (Day, error) {
	if date, err := time.Parse(time.DateOnly, text); err != nil || date.Year() < 1900 {
		return "", fmt.Errorf("%.40q is not a day: write it as 2025-04-01", text)
	}
	return Day(text), nil
}

// DayOf returns the day of t in t's own time zone.
func DayOf(t time.Time) Day { return Day(t.Format(time.DateOnly)) }

// Add returns the day that many days later.
func (d Day) Add(days int) Day { return DayOf(d.date().AddDate(0, 0, days)) }

func (d Day) date() time.Time {
	date, _ := time.Parse(time.DateOnly, string(d)) // a Day has been through ParseDay
	return date
}

// span returns the day's first instant and the next day's. Some zones change
// their clocks at midnight, which then comes twice or not at all.
func (d Day) span(zone *time.Location) (start, end time.Time) {
	first := func(date time.Time) time.Time {
		t := time.Date(date.Year(), date.Month(), date.Day(), 0, 0, 0, 0, zone)
		if t.Day() != date.Day() {
			return t.Add(time.Hour)
		}
		if earlier := t.Add(-time.Hour); earlier.Day() == date.Day() {
			return earlier
		}
		return t
	}
	return first(d.date()), first(d.date().AddDate(0, 0, 1))
}

// reaches returns the first moment at which the zone's clocks show this time of the day, or a later one.
// If they skip it, that is when they jump; if they show it twice, it is the first time.
func (d Day) reaches(clock time.Time, zone *time.Location) time.Time {
	date := d.date()
	shown := time.Date(date.Year(), date.Month(), date.Day(), clock.Hour(), clock.Minute(), clock.Second(), 0, time.UTC)
	const beyondAnyOffset = 24 * time.Hour
	for from := shown.Add(-beyondAnyOffset).In(zone); ; {
		_, offset := from.Zone()
		_, until := from.ZoneBounds()
		moment := shown.Add(-time.Duration(offset) * time.Second).In(zone)
		switch {
		case moment.Before(from):
			return from
		case until.IsZero() || moment.Before(until) || !until.After(from):
			return moment
		}
		from = until
	}
}

var timeZones sync.Map // name → *time.Location

func loadTimeZone(name string) (*time.Location, error) {
	if zone, ok := timeZones.Load(name); ok {
		return zone.(*time.Location), nil
	}
	zone, err := time.LoadLocation(name)
	if err != nil || name == "" || name == "Local" {
		return nil, fmt.Errorf("%.60q is not a time zone: give a name such as Europe/Rome", name)
	}
	timeZones.Store(name, zone)
	return zone, nil
}
