package main

import (
	"math"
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

	byKey, official := datatest.Index(prices, byZone...), datatest.ReadCSV(t, data, "expected/official-prices.csv")
	var sum, worst float64
	exact := 0
	for _, row := range official {
		got, want := byKey[row.Key(byZone...)], row.Float(t, "price")
		off := math.Abs(got.Float(t, "price") - want)
		sum, worst = sum+off, max(worst, off)
		if off == 0 {
			exact++
		}
		if want < got.Float(t, "price_low") || want > got.Float(t, "price_high") {
			t.Errorf("%s: the official price %v is no equilibrium", row.Key(byZone...), want)
		}
	}
	mean := sum / float64(len(official))
	t.Logf("%d of %d prices are exact, the mean is off by %.3f and the worst by %.2f", exact, len(official), mean, worst)
	if len(official) != 142 || mean > 0.03 {
		t.Fail()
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
