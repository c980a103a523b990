package schemas_test

import (
	"testing"
	"time"

	"github.com/gridclear/gridclear/schemas"
)

func TestAGateClosesWhenTheClocksFirstReachIt(t *testing.T) {
	for _, c := range []struct {
		zone, gate string
		day        schemas.Day
		want       string
	}{
		{"America/New_York", "02:30", "2025-03-10", "2025-03-09T03:00:00-04:00"},
		{"Europe/Rome", "02:30", "2025-03-31", "2025-03-30T03:00:00+02:00"},
		{"Europe/Rome", "02:00", "2025-03-31", "2025-03-30T03:00:00+02:00"},
		{"Europe/Rome", "03:30", "2025-03-31", "2025-03-30T03:30:00+02:00"},
		{"America/Santiago", "00:15", "2025-09-08", "2025-09-07T01:00:00-03:00"},
		{"America/New_York", "01:30", "2025-11-03", "2025-11-02T01:30:00-04:00"},
		{"Europe/Rome", "02:30", "2025-10-27", "2025-10-26T02:30:00+02:00"},
		{"Europe/Rome", "12:00", "2025-10-27", "2025-10-26T12:00:00+01:00"},
		{"Europe/Rome", "12:00", "2041-01-01", "2040-12-31T12:00:00+01:00"},
		{"Asia/Tokyo", "10:00", "2025-04-01", "2025-03-31T10:00:00+09:00"},
	} {
		rules := schemas.DefaultRules()
		rules.Timezone = c.zone
		rules.GateClosure = c.gate
		day, err := rules.On(c.day)
		if err != nil {
			t.Fatal(err)
		}
		if got := day.Gate.Format(time.RFC3339); got != c.want {
			t.Errorf("%s in %s closes %s at %s, want %s", c.gate, c.zone, c.day, got, c.want)
		}
	}
}
