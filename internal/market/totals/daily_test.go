package totals_test

import (
	"fmt"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/gridclear/gridclear/internal/market/totals"
	"github.com/gridclear/gridclear/schemas"
)

// romanDay returns a day in which the price of zone A is the number of the period.
func romanDay(t *testing.T, day schemas.Day, length time.Duration) (periods []*schemas.Prices) {
	rome, err := time.LoadLocation("Europe/Rome")
	if err != nil {
		t.Fatal(err)
	}
	midnight, err := time.ParseInLocation(time.DateOnly, string(day), rome)
	if err != nil {
		t.Fatal(err)
	}
	for start := midnight; start.Day() == midnight.Day(); start = start.Add(length) {
		zone := schemas.ZonePrice{Zone: "A", Price: schemas.Decimal(fmt.Sprint(len(periods) + 1))}
		periods = append(periods, &schemas.Prices{Day: day, Start: start, Status: schemas.StatusOK, Zones: []schemas.ZonePrice{zone}})
	}
	return periods
}

// only leaves the first periods these prices, and the others no trade.
func only(prices ...schemas.Decimal) func([]*schemas.Prices) {
	return func(periods []*schemas.Prices) {
		for i, p := range periods {
			p.Zones[0].Price = ""
			if i < len(prices) {
				p.Zones[0].Price = prices[i]
			}
		}
	}
}

func failAtDawn(periods []*schemas.Prices) {
	periods[4].Status = schemas.StatusFailed
	periods[4].Zones = nil
}

// groupAreas adds the areas X and Y, which have the price 7 until Y stands alone in the last hour.
func groupAreas(periods []*schemas.Prices) {
	for _, p := range periods[:23] {
		p.Zones = append(p.Zones, schemas.ZonePrice{Zone: "X+Y", Price: "7"})
		p.Areas = []schemas.AreaPrice{{Area: "X", Zone: "X+Y", Price: "7"}, {Area: "Y", Zone: "X+Y", Price: "7"}}
	}
	last := periods[23]
	last.Zones = append(last.Zones, schemas.ZonePrice{Zone: "X", Price: "31"})
	last.Areas = []schemas.AreaPrice{{Area: "X", Zone: "X", Price: "31"}, {Area: "Y"}}
}

func TestDailyPrices(t *testing.T) {
	const plainDay = "2025-04-01"
	for _, c := range []struct {
		name   string
		day    schemas.Day
		length time.Duration
		change func([]*schemas.Prices)
		want   string
	}{
		{"24 hours", plainDay, time.Hour, nil, "A,12.5,14.5,10.5,1,24"},
		{"23 hours", "2025-03-30", time.Hour, nil, "A,12,13.5,10.363636,1,23"},
		{"25 hours", "2025-10-26", time.Hour, nil, "A,13,15.5,10.692308,1,25"},
		{"100 quarter hours", "2025-10-26", 15 * time.Minute, nil, "A,50.5,60.5,41.269231,1,100"},
		{"no trade", plainDay, time.Hour, only(), "A,,,,,"},
		{"trade at night", plainDay, time.Hour, only("9", "-10.5"), "A,-0.75,,-0.75,-10.5,9"},
		{"a half rounds away from zero", plainDay, time.Hour, only("-100.000001", "-100"), "A,-100.000001,,-100.000001,-100.000001,-100"},
		{"no negative zero", plainDay, time.Hour, only("-0.000001", "0", "0"), "A,0,,0,-0.000001,0"},
		{"a failure", plainDay, time.Hour, failAtDawn, "A,,14.5,,,"},
		{"areas", plainDay, time.Hour, groupAreas, "A,12.5,14.5,10.5,1,24 X,8,7,9,7,31 Y,,7,,,"},
	} {
		periods := romanDay(t, c.day, c.length)
		if c.change != nil {
			c.change(periods)
		}
		var rows []string
		for _, r := range totals.DailyPrices(periods) {
			rows = append(rows, fmt.Sprintf("%s,%s,%s,%s,%s,%s", r.Zone, r.Baseload, r.Peakload, r.OffPeak, r.Min, r.Max))
		}
		if got := strings.Join(rows, " "); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}
