package locational_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/clearing/locational"
	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/ingest/matpower"
	"github.com/gridclear/gridclear/schemas"
)

// priceCase prices a file of testdata, with each pair of texts swapped.
func priceCase(t *testing.T, name string, model schemas.NodalModel, swaps ...string) (*locational.Result, error) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	edited := strings.ReplaceAll(string(text), "\t", " ")
	for pair := range slices.Chunk(swaps, 2) {
		if !strings.Contains(edited, pair[0]) {
			t.Fatalf("%s has no %q", name, pair[0])
		}
		edited = strings.Replace(edited, pair[0], pair[1], 1)
	}
	problem, err := matpower.ParseProblem(name, []byte(edited))
	if err != nil {
		return nil, err
	}
	return locational.Case(t.Context(), model, problem)
}

func expectFigures(t *testing.T, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-3 }) {
		t.Errorf("got %.4f, want %v", got, want)
	}
}

func costAndPrices(result *locational.Result) []float64 {
	figures := []float64{result.Cost}
	for _, node := range result.Prices.Nodes {
		figures = append(figures, node.Price)
	}
	return figures
}

// Each case has one oddity, which its first comment names. The figures are the cost and then
// the prices, by MATPOWER 8.1 or by hand.
func TestOddCasesGetTheirPrices(t *testing.T) {
	for name, want := range map[string][]float64{
		"consumer_unit ac":        {1222.041, 10, 30},
		"zero_reactance ac":       {1521.281, 10, 10.004, 10.285},
		"bad_voltage_limits dc":   {1400, 10, 30},
		"bad_reactive_limits dc":  {1400, 10, 30},
		"shift_330 dc":            {1400, 10, 30},
		"shift_330 ac":            {1417.415, 10, 30},
		"shift_330_ring lossy":    {1517.754, 10, 10.058, 10.181},
		"code_units dc":           {50, 10, 16.667, 30},
		"code_units ac":           {50.171, 10, 16.969, 30},
		"code_cell_root dc":       {1400, 10, 30},
		"code_switched_off dc":    {1400, 10, 30},
		"code_false_if dc":        {1400, 10, 30},
		"code_one_line_if dc":     {2900, 10, 30},
		"code_after_return dc":    {1400, 10, 30},
		"code_other_struct dc":    {1400, 10, 30},
		"dc_line_off dc":          {2200, 10, 30},
		"capability_curve ac":     {2100.855, 27.743, 30},
		"interface_limit dc":      {2000, 10, 30},
		"quadratic_at_limit dc":   {1500, 20, 20},
		"cubic_cost dc":           {1911.338, 30, 30},
		"cubic_cost ac":           {1929.278, 29.561, 30},
		"reactive_cost_pieces dc": {1400, 10, 30},
		"reactive_cost_pieces ac": {1467.026, 10, 30},
		"dc_line_cost_pieces dc":  {1900, 10, 30},
		"rounded_pieces dc":       {1429.8385, 10.373, 30},
	} {
		t.Run(name, func(t *testing.T) {
			file, model, _ := strings.Cut(name, " ")
			result, err := priceCase(t, file+".m", schemas.NodalModel(model))
			if err != nil {
				t.Fatal(err)
			}
			expectFigures(t, costAndPrices(result), want...)
		})
	}
}

func TestOddCasesAreRefusedByName(t *testing.T) {
	for name, want := range map[string]string{
		"zero_reactance.m dc":        "branch 3 (2-3) has zero reactance",
		"zero_reactance.m lossy":     "branch 3 (2-3) has zero reactance",
		"bad_voltage_limits.m ac":    "bus 2 has Vmin 1.05 and Vmax 0.95",
		"bad_reactive_limits.m ac":   "unit 2 (at bus 2) has Qmin 100 and Qmax -100",
		"code_one_line_for.m dc":     "line 24: this statement is not run here",
		"code_eval.m dc":             "line 24: this statement is not run here",
		"code_deal.m dc":             "line 24: this statement is not run here",
		"user_limit.m dc":            "line 24: mpc.A gives the case linear constraints",
		"user_cost.m dc":             "line 24: mpc.N gives the case costs",
		"reserves.m dc":              "mpc.reserves gives the case reserve requirements",
		"two_buses.raw dc":           "is a PSS/E RAW file, and not a MATPOWER case: convert it",
		"two_buses.mat dc":           "is a binary MAT-file",
		"infeasible_rating.m dc":     "line 1 (1-2), by its rating of 80 MW",
		"infeasible_rating.m lossy":  "line 1 (1-2), by its rating of 80 MW",
		"infeasible_rating.m ac":     "line 1 (1-2), by its rating of 80 MVA",
		"infeasible_angle.m dc":      "line 1 (1-2), by its angle limit of 3 degrees",
		"infeasible_angle.m lossy":   "line 1 (1-2), by its angle limit of 3 degrees",
		"infeasible_angle.m ac":      "line 1 (1-2), by its angle limit of 3 degrees",
		"infeasible_voltage.m ac":    "bus 2, by its Vmin of 1.04",
		"quadratic_at_limit.m lossy": "unit 1 (at bus 1), by its Pmax",
		"quadratic_at_limit.m ac":    "unit 1 (at bus 1), by its Pmax",
	} {
		file, model, _ := strings.Cut(name, " ")
		_, err := priceCase(t, file, schemas.NodalModel(model))
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, nodal.ErrInfeasible) != strings.Contains(want, "by its") {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
}

func TestADCLineInPiecesIsPublishedAsOne(t *testing.T) {
	for dearest, want := range map[string][]float64{"850": {20, 0, 0}, "550": {50, 50, 5}} {
		result, err := priceCase(t, "dc_line_cost_pieces.m", schemas.NodalDC, "50 850", "50 "+dearest)
		if err != nil || len(result.Lines) != 2 {
			t.Fatalf("got %+v, %v", result, err)
		}
		line := result.Lines[1]
		expectFigures(t, []float64{line.Flow, line.Limit, line.ShadowPrice}, want...)
	}
}

func TestUnitsAddUpTheirPieces(t *testing.T) {
	result, err := priceCase(t, "reactive_cost_pieces.m", schemas.NodalAC, "0.01 0.1 0 80", "0 0.0001 0 0")
	if err != nil {
		t.Fatal(err)
	}
	// The line takes x·|S|² = 0.0104 MVAr.
	first := result.Units[0]
	second := result.Units[1]
	expectFigures(t, []float64{first.Output, first.ReactiveOutput, second.Output, second.ReactiveOutput}, 100, 20.0094, 0, 0)
}

func TestACostAtItsLimitHasThePriceOfTheNextMW(t *testing.T) {
	result, err := priceCase(t, "cubic_cost.m", schemas.NodalDC, "1 200 0", "1 100 0", "0.001 0 10", "0.0001 0 10")
	if err != nil {
		t.Fatal(err)
	}
	expectFigures(t, costAndPrices(result), 1100, 30, 30)
}
