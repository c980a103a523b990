package main

import (
	"slices"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/datatest"
)

func TestOMIEBidsComeNearTheOfficialPrices(t *testing.T) {
	data, plain := datatest.Path(t, "omie"), datatest.Path(t, "omie-plain")
	if testing.Short() {
		t.Skip("slow")
	}
	out := replayed(t, data)
	prices := datatest.ReadCSV(t, out, "prices.csv")
	expect(t, prices, datatest.ReadCSV(t, replayed(t, plain), "prices.csv"), 142, 0, byZone, "price", "price_low", "price_high")
	expect(t, datatest.ReadCSV(t, out, "days.csv"), datatest.ReadCSV(t, plain, "expected/welfare-upper-bound.csv"), 3, 0.01, []string{"day"}, "welfare")

	if a := accuracyOf(t, out, data); a.inside != 142 || a.mean > 0.03 {
		t.Fail()
	}
}

func TestOMIEAsDownloadedComesNearTheOfficialPrices(t *testing.T) {
	data := datatest.Path(t, "omie-raw")
	if a := accuracyOf(t, replayed(t, data), data); a.inside != 48 || a.mean >= 0.06 {
		t.Fail()
	}
}

func TestOMIEClassicBidsComeNearTheOfficialPrices(t *testing.T) {
	data := datatest.Path(t, "omie-old")
	out := replayed(t, data)
	if a := accuracyOf(t, out, data); a.prices != 192 || a.mean >= 0.15 {
		t.Fail()
	}
	fills := datatest.ReadCSV(t, out, "fills.csv")
	for _, official := range datatest.ReadCSV(t, data, "expected/official-accepted.csv") {
		trades := func(fill datatest.Row) bool {
			return fill["id"] == official["id"] && fill["day"] == official["day"] && fill["accepted"] != "0"
		}
		if !slices.ContainsFunc(fills, trades) {
			t.Errorf("the exchange accepted %s, which does not trade here", official.Key("day", "id"))
		}
	}
}

func TestOMIECurvesCross(t *testing.T) {
	data := datatest.Path(t, "omie-curves")
	for want, flags := range map[string][]string{"4.994": nil, "5.369": {"--curves", "matched", "--set", "price_rule=lowest"}} {
		if got := datatest.ReadCSV(t, replayed(t, append(flags, data)...), "prices.csv")[0]; got["price"] != want || got["zone"] != "MI" {
			t.Errorf("with %v the first row is %v, want the price %s", flags, got, want)
		}
	}
}
