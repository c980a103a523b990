package main

import (
	"math"
	"strings"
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

// An accuracy is how near a replay came to the official prices.
type accuracy struct {
	prices, exact, inside int
	mean, worst           float64
}

// accuracyOf compares a replay's prices with the official ones of a set of real data.
func accuracyOf(t *testing.T, out, data string) accuracy {
	t.Helper()
	cleared := datatest.Index(datatest.ReadCSV(t, out, "prices.csv"), byZone...)
	official := datatest.ReadCSV(t, data, "expected/official-prices.csv")
	a := accuracy{prices: len(official)}
	for _, row := range official {
		got := cleared[row.Key(byZone...)]
		want := row.Float(t, "price")
		off := math.Round(100*math.Abs(got.Float(t, "price")-want)) / 100
		a.mean += off / float64(len(official))
		a.worst = max(a.worst, off)
		if off == 0 {
			a.exact++
		}
		if got.Float(t, "price_low") <= want && want <= got.Float(t, "price_high") {
			a.inside++
		}
	}
	t.Logf("%+v", a)
	if len(cleared) != len(official) {
		t.Errorf("there are %d prices, and %d official ones", len(cleared), len(official))
	}
	return a
}

func TestGMEGivesTheOfficialPrices(t *testing.T) {
	data := datatest.Path(t, "gme")
	if a := accuracyOf(t, replayed(t, data), data); a.exact != 51 {
		t.Fail()
	}
}

func TestNordPoolComesWithinACent(t *testing.T) {
	data := datatest.Path(t, "nordpool")
	if a := accuracyOf(t, replayed(t, data), data); a.prices != 24 || a.worst > 0.01 {
		t.Fail()
	}
}

func TestJEPXGivesTheOfficialPrices(t *testing.T) {
	data := datatest.Path(t, "jepx")
	out := replayed(t, data)
	if a := accuracyOf(t, out, data); a.exact != 574 {
		t.Fail()
	}

	areas := datatest.Index(datatest.ReadCSV(t, out, "area_prices.csv"), "day", "period", "area")
	if len(areas) != 4*48*9 {
		t.Errorf("there are %d area prices", len(areas))
	}
	for _, group := range datatest.ReadCSV(t, data, "expected/official-prices.csv") {
		for area := range strings.SplitSeq(group["zone"], "+") {
			key := group.Key("day", "period") + area + " "
			if area != "SYSTEM" && areas[key].Float(t, "price") != group.Float(t, "price") {
				t.Errorf("%shas the price %s, and its group %s", key, areas[key]["price"], group["price"])
			}
			delete(areas, key)
		}
	}
	for key, row := range areas {
		if row["price"] != "" {
			t.Errorf("%sis in no group, but has the price %s", key, row["price"])
		}
	}

	energy := map[string]float64{}
	for _, row := range datatest.ReadCSV(t, out, "prices.csv") {
		if row["zone"] == "SYSTEM" {
			energy[row["day"]] += row.Float(t, "sold") / 2
		}
	}
	for _, row := range datatest.ReadCSV(t, out, "days.csv") {
		if math.Abs(row.Float(t, "volume")-energy[row["day"]]) > 0.001 {
			t.Errorf("%s has a volume of %s, and its SYSTEM curves %v", row["day"], row["volume"], energy[row["day"]])
		}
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
