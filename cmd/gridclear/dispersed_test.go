package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/datatest"
)

func TestItalyByBalancing(t *testing.T) {
	data := datatest.Path(t, "italy")
	out := replayed(t, data, "--set", "coupling=balancing")
	expect(t, datatest.ReadCSV(t, out, "prices.csv"), datatest.ReadCSV(t, data, "expected/price-intervals.csv"), 1680, 0, byZone, "price_low", "price_high")
	expect(t, datatest.ReadCSV(t, out, "days.csv"), datatest.ReadCSV(t, data, "expected/welfare.csv"), 10, 0.01, []string{"day"}, "welfare")
}

// The oracle is HiGHS, through the script that lies beside the data.
func TestItalyWithTariffsMatchesHiGHS(t *testing.T) {
	data, market := datatest.Path(t, "italy"), t.TempDir()
	if err := os.CopyFS(market, os.DirFS(data)); err != nil {
		t.Fatal(err)
	}
	links := []string{"day,period,from,to,capacity,tariff"}
	for i, row := range datatest.ReadCSV(t, data, "links.csv") {
		tariff := []string{"0.5", "0", "2.25", "0.01", "7"}[i%5]
		links = append(links, strings.Join([]string{row["day"], row["period"], row["from"], row["to"], row["capacity"], tariff}, ","))
	}
	writeFile(t, strings.Join(links, "\n"), market, "links.csv")

	oracle := t.TempDir()
	lines, err := datatest.Oracle(t, "reference.py", market, "--intervals", "--prices", filepath.Join(oracle, "prices.csv")).Output()
	if err != nil {
		t.Fatal(err)
	}
	var welfare []datatest.Row
	for line := range strings.Lines(string(lines)) {
		var day struct {
			Day     string
			Welfare float64
		}
		if err := json.Unmarshal([]byte(line), &day); err != nil {
			t.Fatal(err)
		}
		welfare = append(welfare, datatest.Row{"day": day.Day, "welfare": fmt.Sprint(day.Welfare)})
	}
	out := replayed(t, market)
	expect(t, datatest.ReadCSV(t, out, "prices.csv"), datatest.ReadCSV(t, oracle, "prices.csv"), 1680, 1e-6, byZone, "price_low", "price_high")
	expect(t, datatest.ReadCSV(t, out, "days.csv"), welfare, 10, 0.011, []string{"day"}, "welfare")
}

func TestTheResultNamesItsMethod(t *testing.T) {
	server := serve(t, "--market", "../../examples/dispersed", "--data", t.TempDir())
	prices := listen(t, dial(t, server.nats), "gridclear.dispersed.results.2025-04-01.final.prices.4")
	run := on(t, server.nats, "dispersed")
	run("submit", "../../examples/dispersed/orders.csv")
	run("close", "2025-04-01")
	body := nextJSON(t, prices)
	sweeps, _ := body["sweeps"].(float64)
	imbalance, given := body["imbalance"].(float64)
	if body["method"] != "balancing" || sweeps < 1 || !given || math.Abs(imbalance) > 1e-6 {
		t.Errorf("got %v", body)
	}
}
