package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/datatest"
)

func TestEquilibriumOfThreeNodes(t *testing.T) {
	limited := datatest.Path(t, "equilibrium", "three-nodes.toml")
	text, err := os.ReadFile(limited)
	if err != nil {
		t.Fatal(err)
	}
	free := filepath.Join(t.TempDir(), "free.toml")
	if err := os.WriteFile(free, []byte(strings.Replace(string(text), ", limit_forward = 25, limit_backward = 25", "", 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	var worst float64
	for _, want := range datatest.ReadCSV(t, datatest.Path(t, "equilibrium", "expected", "three-nodes.csv")) {
		out := t.TempDir()
		gridclear(t, "equilibrium", map[string]string{"25": limited, "none": free}[want["limit_1_2"]],
			"--strategy", want["strategy"], "--trader="+want["trader"], "--out", out)
		got := map[string]float64{}
		for _, row := range datatest.ReadCSV(t, out, "equilibrium_nodes.csv") {
			got["price_"+row["node"]] = row.Float(t, "price")
		}
		for _, row := range datatest.ReadCSV(t, out, "equilibrium_companies.csv") {
			got["generation_"+row["company"]], got["profit_"+row["company"]] = row.Float(t, "generation"), row.Float(t, "profit")
		}
		for _, column := range []string{"price_1", "price_2", "price_3", "generation_A", "generation_B", "profit_A", "profit_B"} {
			gap := math.Abs(got[column] - want.Float(t, column))
			worst = max(worst, gap)
			if !(gap < 0.001) {
				t.Errorf("%s: %s is %v, want %s", want.Key("strategy", "trader", "limit_1_2"), column, got[column], want[column])
			}
		}
	}
	t.Logf("largest difference %.2g", worst)
}
