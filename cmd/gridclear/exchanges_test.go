package main

import (
	"math"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/datatest"
)

// expect compares columns of an output file with an expected one, row by row.
func expect(t *testing.T, got, want []datatest.Row, count int, tolerance float64, key []string, columns ...string) {
	t.Helper()
	if len(want) != count {
		t.Fatalf("%d rows are expected, not %d", len(want), count)
	}
	index := datatest.Index(got, key...)
	for _, row := range want {
		for _, column := range columns {
			if have := index[row.Key(key...)].Float(t, column); math.Abs(have-row.Float(t, column)) > tolerance {
				t.Errorf("%s%s is %v, want %s", row.Key(key...), column, have, row[column])
			}
		}
	}
}

var byZone = []string{"day", "period", "zone"}

func TestJEPXGivesTheOfficialPrices(t *testing.T) {
	data := datatest.Path(t, "jepx")
	prices := datatest.ReadCSV(t, replayed(t, data), "prices.csv")
	expect(t, prices, datatest.ReadCSV(t, data, "expected/official-prices.csv"), 574, 0, byZone, "price")
	if len(prices) != 574 {
		t.Errorf("there are %d prices", len(prices))
	}
}

func TestItalyGivesTheOfficialFlows(t *testing.T) {
	data := datatest.Path(t, "italy")
	out := replayed(t, data)
	expect(t, datatest.ReadCSV(t, out, "prices.csv"), datatest.ReadCSV(t, data, "expected/price-intervals.csv"), 1680, 0, byZone, "price_low", "price_high")
	expect(t, datatest.ReadCSV(t, out, "days.csv"), datatest.ReadCSV(t, data, "expected/welfare.csv"), 10, 1, []string{"day"}, "welfare")

	flows := datatest.Index(datatest.ReadCSV(t, out, "flows.csv"), "day", "period", "from", "to")
	official, worst := datatest.ReadCSV(t, data, "expected/official-flows.csv"), 0.0
	for _, row := range official {
		net := flows[row.Key("day", "period", "from", "to")].Float(t, "flow") - flows[row.Key("day", "period", "to", "from")].Float(t, "flow")
		worst = max(worst, math.Abs(net-row.Float(t, "flow")))
	}
	t.Logf("%d flows, the worst off by %.3f MW", len(official), worst)
	if len(official) != 1440 || worst > 0.1 {
		t.Fail()
	}
}
