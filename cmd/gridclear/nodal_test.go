package main

import (
	"math"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/datatest"
)

func TestRTSGivesTheExpectedNodalPrices(t *testing.T) {
	data := datatest.Path(t, "rts-gmlc")
	out := replayed(t, data)
	prices := datatest.ReadCSV(t, out, "nodal_prices.csv")
	expect(t, prices, datatest.ReadCSV(t, data, "expected/nodal-prices.csv"), 3504, 0.001, []string{"day", "period", "node"}, "price")
	for _, row := range prices {
		if parts := row.Float(t, "energy") + row.Float(t, "loss") + row.Float(t, "congestion"); math.Abs(parts-row.Float(t, "price")) > 1e-9 {
			t.Fatalf("the parts do not add up in %v", row)
		}
	}
	days := datatest.Index(datatest.ReadCSV(t, out, "days.csv"), "day")
	for _, row := range datatest.ReadCSV(t, data, "expected/nodal-welfare.csv") {
		if got := days[row.Key("day")].Float(t, "nodal_welfare"); math.Abs(got-row.Float(t, "welfare")) > 0.011 {
			t.Errorf("%s has a nodal welfare of %.2f, want %s", row["day"], got, row["welfare"])
		}
	}
}

func TestTraceGivesThePapersPrices(t *testing.T) {
	out := t.TempDir()
	printed := gridclear(t, "trace", datatest.Path(t, "tracing", "nodes.csv"), datatest.Path(t, "tracing", "flows.csv"), "--out", out)
	want := datatest.ReadCSV(t, datatest.Path(t, "tracing", "expected", "average-prices.csv"))
	expect(t, datatest.ReadCSV(t, out, "nodal_prices.csv"), want, 7, 0.01, []string{"node"}, "average_price")
	if !strings.HasSuffix(printed, "fictitious nodes, at their own prices: 2' at 3, 4' at 4, 6' at 2, 7' at 1.8\n") {
		t.Errorf("the fictitious nodes are not listed in:\n%s", printed)
	}
	nodes := datatest.ReadCSV(t, out, "trace_nodes.csv")
	branches := datatest.ReadCSV(t, out, "trace_branches.csv")
	if len(nodes) != 11 || len(branches) != 14 {
		t.Fatalf("Tables 3 and 4 have %d and %d rows, want 11 and 14", len(nodes), len(branches))
	}
	for i, want := range []string{"11 8 2 3", "12 9 4 4", "13 10 6 2", "14 11 7 1.8"} {
		b := branches[10+i]
		if got := strings.Join([]string{b["branch"], b["from"], b["to"], nodes[7+i]["average_price"]}, " "); got != want {
			t.Errorf("a fictitious branch with its price is %s, want %s", got, want)
		}
	}
}
