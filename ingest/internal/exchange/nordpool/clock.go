package nordpool

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/schemas"
)

// The lengths of a period.
const hourly, quarterly = "60m", "15m"

// timeLayouts are Nord Pool's own, and those that a spreadsheet may save and that cannot
// be misread.
var timeLayouts = func() (layouts []string) {
	for _, date := range []string{"2.1.2006", "2-1-2006", "2006-1-2"} {
		for _, clock := range []string{" 15:04:05", " 15:04", "T15:04:05", ""} {
			layouts = append(layouts, date+clock)
		}
	}
	return layouts
}()

// parseTime returns what the clocks in Oslo showed, as if that were UTC.
func parseTime(text string) (shown time.Time, ok bool) {
	text = strings.TrimRight(text, " +") // older reports end it with a plus
	for _, layout := range timeLayouts {
		if shown, err := time.Parse(layout, text); err == nil {
			return shown, true
		}
	}
	// A workbook counts days from the end of 1899. The range is the years 2000 to 2099.
	const firstSerial, endSerial, minutesPerDay = 36526, 73051, 24 * 60
	serial, err := strconv.ParseFloat(text, 64)
	if err != nil || !(firstSerial <= serial && serial < endSerial) {
		return time.Time{}, false
	}
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	return epoch.Add(time.Duration(math.Round(serial*minutesPerDay)) * time.Minute), true
}

// A clock numbers a day's periods by the times at which they start. That takes their
// order too, since an hour comes twice when summer time ends.
type clock struct {
	day schemas.Day
	// left holds the periods that have not come yet.
	left []schemas.Period
}

func newClock(day schemas.Day, length string) (*clock, error) {
	periods, err := exchange.Calendar(day, timezone, length)
	return &clock{day: day, left: periods}, err
}

// take returns the first period that starts at a time and has not come yet, or else 0.
func (c *clock) take(shown time.Time) int {
	for i, p := range c.left {
		if p.Start.Format(time.DateTime) == shown.Format(time.DateTime) {
			c.left = slices.Delete(c.left, i, i+1)
			return p.Number
		}
	}
	return 0
}
