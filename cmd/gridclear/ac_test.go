package main

import (
	"math"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/datatest"
)

func TestRTSClearsInTheACModel(t *testing.T) {
	if testing.Short() {
		t.Skip("two days of AC solves")
	}
	data := datatest.Path(t, "rts-gmlc")
	out := replayed(t, data, "--set", "nodal_model=ac")
	nodes := datatest.ReadCSV(t, out, "nodal_prices.csv")
	if want := len(datatest.ReadCSV(t, data, "expected", "nodal-prices.csv")); len(nodes) != want {
		t.Fatalf("%d nodal prices, want %d", len(nodes), want)
	}
	for _, node := range nodes {
		parts := node.Float(t, "energy") + node.Float(t, "loss") + node.Float(t, "congestion")
		if math.Abs(parts-node.Float(t, "price")) > 1e-9 || math.Abs(node.Float(t, "voltage")-1) > 0.050001 || node.Float(t, "curtailed") != 0 {
			t.Fatalf("got %v", node)
		}
	}
	// Losses cost a little of the welfare that the dc model finds.
	dc := datatest.Index(datatest.ReadCSV(t, data, "expected", "nodal-welfare.csv"), "day")
	for _, day := range datatest.ReadCSV(t, out, "days.csv") {
		if lost := 1 - day.Float(t, "nodal_welfare")/dc[day.Key("day")].Float(t, "welfare"); lost < 1e-5 || lost > 1e-3 {
			t.Errorf("%s loses %g of the dc model's welfare", day["day"], lost)
		}
	}
}
