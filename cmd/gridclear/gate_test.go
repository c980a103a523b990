package main

import (
	"strings"
	"testing"
	"time"

	"github.com/gridclear/gridclear/schemas"
)

func TestAGateIsReadOnTheMarketsClocks(t *testing.T) {
	moved := schemas.OpenDay{Day: "2025-04-05", Closes: time.Date(2025, 4, 2, 23, 0, 0, 0, time.UTC)}
	status := &schemas.MarketStatus{Timezone: "Europe/Oslo", Open: []schemas.OpenDay{moved}}
	for _, c := range []struct{ day, text, want string }{
		{"2025-04-01", "12:30", "2025-03-31T12:30:00+02:00"},
		{"2025-04-05", "12:30:15", "2025-04-03T12:30:15+02:00"},
		{"2025-04-01", "2025-03-30T01:59", "2025-03-30T01:59:00+01:00"},
		{"2025-04-01", "2025-03-30 03:00", "2025-03-30T03:00:00+02:00"},
		{"2025-03-31", "02:30", "the clocks in Europe/Oslo change"},
		{"2025-10-27", "02:30", "the clocks in Europe/Oslo change"},
		{"2025-04-01", "noon", "is not a time"},
	} {
		at, err := localGate(status, schemas.Day(c.day), c.text)
		got := at.Format(time.RFC3339)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s for %s gives %s, want %s", c.text, c.day, got, c.want)
		}
	}
}
