package schemas_test

import (
	"strings"
	"testing"
	"time"

	"github.com/gridclear/gridclear/schemas"
)

func on(t *testing.T, day schemas.Day, change func(*schemas.Rules)) *schemas.TradingDay {
	t.Helper()
	rules := schemas.DefaultRules()
	change(&rules)
	trading, err := rules.On(day)
	if err != nil {
		t.Fatal(err)
	}
	return trading
}

func TestPeriods(t *testing.T) {
	for _, c := range []struct {
		zone, period string
		day          schemas.Day
		count        int
		first        string // the starts of the first periods
	}{
		{"Europe/Oslo", "60m", "2024-10-27", 25, "00:00+02 01:00+02 02:00+02 02:00+01 03:00+01"},
		{"Europe/Oslo", "15m", "2024-10-27", 100, "00:00+02 00:15+02"},
		{"Europe/Madrid", "60m", "2025-03-30", 23, "00:00+01 01:00+01 03:00+02"},
		{"Europe/London", "30m", "2025-03-30", 46, "00:00+00 00:30+00 02:00+01"},
		{"Asia/Tokyo", "30m", "2024-04-20", 48, "00:00+09 00:30+09"},
		// These change their clocks at midnight.
		{"America/Santiago", "60m", "2024-09-08", 23, "01:00-03"},
		{"America/Santiago", "60m", "2024-09-07", 24, "00:00-04"},
		{"America/Santiago", "60m", "2024-04-06", 25, "00:00-03"},
		{"America/Havana", "60m", "2024-11-03", 25, "00:00-04 00:00-05"},
		{"Asia/Beirut", "60m", "2024-03-31", 23, "01:00+03"},
	} {
		day := on(t, c.day, func(r *schemas.Rules) { r.Timezone, r.Period = c.zone, c.period })
		var starts []string
		for _, p := range day.Periods {
			starts = append(starts, p.Start.Format("15:04-07"))
		}
		if all := strings.Join(starts, " "); len(starts) != c.count || !strings.HasPrefix(all, c.first) {
			t.Errorf("%s in %s has %d periods: %s", c.day, c.zone, len(starts), all)
		}
	}
}

func TestTheGateIsLocalTimeOnTheDayBefore(t *testing.T) {
	day := on(t, "2025-03-31", func(r *schemas.Rules) { r.Timezone, r.GateClosure = "Europe/Rome", "12:00" })
	gate := time.Date(2025, 3, 30, 10, 0, 0, 0, time.UTC)
	if day.Late(gate) || !day.Late(gate.Add(time.Nanosecond)) {
		t.Errorf("the gate is at %s", day.Gate)
	}
}

func TestLimitsVaryByDateAndHour(t *testing.T) {
	change := func(r *schemas.Rules) {
		r.PriceLimits = []schemas.LimitRule{{From: "2025-04-01", PriceCap: "5000"}, {To: "2025-04-01", Hours: []int{18}, PriceFloor: "10"}}
	}
	for _, c := range []struct {
		day    schemas.Day
		period int
		want   schemas.Limits
	}{
		{"2025-03-31", 1, schemas.Limits{Floor: -60000, Cap: 400000}},
		{"2025-04-01", 19, schemas.Limits{Floor: 1000, Cap: 500000}},
		{"2025-04-02", 19, schemas.Limits{Floor: -60000, Cap: 500000}},
	} {
		if got := on(t, c.day, change).Periods[c.period-1].Limits; got != c.want {
			t.Errorf("period %d of %s has %v", c.period, c.day, got)
		}
	}
}

func TestWrongRulesAreNamed(t *testing.T) {
	for want, change := range map[string]func(*schemas.Rules){
		"id: \"a.b\" is not a market id":       func(r *schemas.Rules) { r.ID = "a.b" },
		"timezone: \"Mars/Olympus\"":           func(r *schemas.Rules) { r.Timezone = "Mars/Olympus" },
		"timezone: \"Local\"":                  func(r *schemas.Rules) { r.Timezone = "Local" },
		"price_unit: \"EUR\"":                  func(r *schemas.Rules) { r.PriceUnit = "EUR" },
		"price_tick: 0 is not a tick":          func(r *schemas.Rules) { r.PriceTick = "0" },
		"price_cap: -700 is not above":         func(r *schemas.Rules) { r.PriceCap = "-700" },
		"price_floor: 0.001 is not a multiple": func(r *schemas.Rules) { r.PriceFloor = "0.001" },
		"gate_closure: \"noon\"":               func(r *schemas.Rules) { r.GateClosure = "noon" },
		"zones: A is listed twice":             func(r *schemas.Rules) { r.Zones = []string{"A", "A"} },
		"hydro_rule: \"peak\" is not one of":   func(r *schemas.Rules) { r.HydroRule = "peak" },
		"zone A: price 4001 is above the cap":  func(r *schemas.Rules) { r.FixedPrices = map[string]schemas.Decimal{"A": "4001"} },
		"price_cap: 4000 is not above the floor": func(r *schemas.Rules) {
			r.PriceLimits = []schemas.LimitRule{{From: "2030-01-01", PriceFloor: "4000"}}
		},
	} {
		rules := schemas.DefaultRules()
		change(&rules)
		if err := rules.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzToken(f *testing.F) {
	for _, seed := range []string{"gasco", "Enel S.p.A.", "*", ">", "50%", "%41", "東京\u3000電力", "a\r\nPUB"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, name string) {
		token := schemas.Token(name)
		if strings.ContainsAny(token, ".*> \t\r\n") {
			t.Fatalf("%q became %q", name, token)
		}
		if back, err := schemas.ParseToken(token); (err == nil) != (schemas.CheckName(name) == nil) || err == nil && back != name {
			t.Fatalf("%q came back as %q, %v", name, back, err)
		}
		// No name has two tokens.
		if parsed, err := schemas.ParseToken(name); err == nil && schemas.Token(parsed) != name {
			t.Fatalf("%q passes for %q", name, parsed)
		}
	})
}
