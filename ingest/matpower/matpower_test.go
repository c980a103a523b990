package matpower

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/gridclear/gridclear/ingest/matpower/internal/matlab"
	"github.com/gridclear/gridclear/schemas"
)

const small = `function mpc = small
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
	70 3 0 0 0 0 1 1.02 0 220 1 1.1 0.9;
	5 1 -10 2 3 4 1 1 -2 220 1 1.05 0.95;
	900 4 50 5 0 0 1 1 0 220 1 1.1 0.9;
];
mpc.gen = [
	70 0 0 Inf -30 1 100 1 200 20;
	5 0 0 9 -9 1 100 0 90 0;
	900 0 0 9 -9 1 100 1 90 0;
];
mpc.branch = [
	70 5 0.01 -0.1 0.2 0 0 0 0 0 1 -360 360;
	5 70 0 0.2 0 80 0 0 1.05 3 1 -30 0;
	5 70 0 0 0 80 0 0 0 0 0 0 0;
	5 900 0 0.2 0 80 0 0 0 0 1 0 0;
];
mpc.gencost = [
	2 0 0 3 0.5 10 7;
	2 0 0 3 -1 0 0;
	2 0 0 1 0;
];
mpc.dcline = [
	70 5 1 0 0 0 0 1 1 -40 60 -1 2 -3 4 0.5 0.01;
];
`

// edited returns the small case with each pair of texts swapped.
func edited(t *testing.T, pairs ...string) []byte {
	t.Helper()
	text := small
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(text, pairs[i]) {
			t.Fatalf("the case has no %q", pairs[i])
		}
		text = strings.ReplaceAll(text, pairs[i], pairs[i+1])
	}
	return []byte(text)
}

func parsed(t *testing.T, text []byte) *schemas.NodalProblem {
	t.Helper()
	p, err := ParseProblem("case.m", text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestParseProblem(t *testing.T) {
	inf := math.Inf(1)
	want := &schemas.NodalProblem{
		Network: &schemas.Network{
			BaseMVA: 100,
			Buses: []schemas.Bus{
				{Number: 70, Reference: true, MinVoltage: 0.9, MaxVoltage: 1.1, Voltage: 1.02},
				{Number: 5, Load: -10, ReactiveLoad: 2, Conductance: 3, Susceptance: 4, MinVoltage: 0.95, MaxVoltage: 1.05, Voltage: 1, Angle: -2},
				{Number: 900, MinVoltage: 1, MaxVoltage: 1},
			},
			Branches: []schemas.Branch{
				{Row: 1, From: 0, To: 1, Resistance: 0.01, Reactance: -0.1, Charging: 0.2, Tap: 1, Rating: inf, MinAngle: -inf, MaxAngle: inf},
				{Row: 2, From: 1, To: 0, Reactance: 0.2, Tap: 1.05, Shift: 3, Rating: 80, MinAngle: -30},
			},
			DCLines: []schemas.DCLine{{Row: 1, From: 0, To: 1, Min: -40, Max: 60, FixedLoss: 0.5, LossRate: 0.01}},
			Generators: []schemas.Generator{
				{Bus: 0, MinReactive: -30, MaxReactive: inf}, {Bus: 0, MinReactive: -1, MaxReactive: 2}, {Bus: 1, MinReactive: -3, MaxReactive: 4},
			},
			Idle: [][2]int{{1, 0}, {1, 2}},
		},
		Load: []float64{0, -10, 0}, ReactiveLoad: []float64{0, 2, 0},
		Offers: []schemas.Offer{{Bus: 0, Min: 20, Max: 200, Cost: schemas.Cost{Fixed: 7, Price: 10, Slope: 1}}},
		Units:  []schemas.Unit{{Row: 1, Offers: []int{0}, Generators: []int{0}}, {Row: 2, Bus: 1}, {Row: 3, Bus: 2}},
	}
	if got := parsed(t, []byte(small)); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v %+v\nwant %+v %+v", got, got.Network, want, want.Network)
	}
}

func TestOtherSpellingsGiveTheSameCase(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes([]byte(small))
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string][]byte{
		"UTF-16":                utf16,
		"a byte-order mark":     edited(t, "function mpc = small\nmpc.version = '2';\n", "\ufeff"),
		"Windows line ends":     edited(t, "\n", "\r\n"),
		"old Mac line ends":     edited(t, "\n", "\r"),
		"no semicolons":         edited(t, ";", ""),
		"one line":              edited(t, "small\n", "small;", "\n", " "),
		"commas":                edited(t, "70 3 0 0", "70,3, 0 ,0", "0.9;", "0.9,;"),
		"comments":              edited(t, "0.9;", "0.9; % caf\xe9's ]; 1 2", "mpc.gen =", "# mpc.bus = [];\nmpc.gen ="),
		"a block comment":       edited(t, "mpc.gen = [", "mpc.gen = [\n%{\n1 2 3\n  %{\n  %}\n];\n%}"),
		"a continued row":       edited(t, "1.02 0", "1.02... the angle\n 0"),
		"other numbers":         edited(t, "1.05", "+105D-2", "Inf", "1e20", "0.5", "1/2", "0.01", ".1E-1", "70", "70.0"),
		"another struct":        edited(t, "mpc", "grid"),
		"version 1":             edited(t, "function mpc", "function [baseMVA, bus, gen, branch, areas, gencost]", "mpc.", ""),
		"names":                 edited(t, "mpc.gen =", "mpc.bus_name = {\n'a % ]}';\n'it''s';\n\"b\";\n};\nmpc.gen ="),
		"other fields and code": edited(t, "mpc.gen =", "mpc.if.bus = [1 2]'; n = size(mpc.bus, 1); mpc.bus\nmpc.gen ="),
		"a solved case":         edited(t, "0.9;", "0.9 30 0 0 0;", "0.95;", "0.95 NaN 0 0 0;"),
		"rows of two widths":    edited(t, "0.95;", "0.95 0 0 0 0;", "1 -360 360", "1"),
		"named columns":         edited(t, "-10 2", "-10e3 2e3", "mpc.gen =", "define_constants;\nmpc.bus(:, [PD QD]) = mpc.bus(:, [PD QD]) / 1e3;\nmpc.gen ="),
		"reserves turned off":   []byte(small + "mpc.A = []; mpc.reserves.req = 5; mpc = toggle_reserves(mpc, 'off');"),
		"a shift past a turn":   edited(t, "1.05 3 1 -30 0", "1.05 363 1 -30 0"),
		"DC lines turned on":    []byte(small + "mpc = toggle_dcline(mpc, 'on');"),
		"padded costs":          edited(t, "2 0 0 3 0.5 10 7", "2 0 0 4 0 0.5 10 7 0 0"),
	} {
		t.Run(name, func(t *testing.T) {
			if got := parsed(t, text); !reflect.DeepEqual(got, parsed(t, []byte(small))) {
				t.Errorf("got %+v %+v", got, got.Network)
			}
		})
	}
}

func TestFlowsInVersion1AreNotAngleLimits(t *testing.T) {
	p := parsed(t, edited(t, "mpc.", "", "360;", "360 0 0;", "-30 0;", "30 -5 -30 5;", " 0 0 0;\n\t5 900", " 0 0 0 0 0;\n\t5 900", "1 0 0;", "1 0 0 0 0;"))
	if b := p.Network.Branches[1]; !math.IsInf(b.MinAngle, -1) || !math.IsInf(b.MaxAngle, 1) {
		t.Errorf("got %+v", b)
	}
}

func TestCosts(t *testing.T) {
	for name, c := range map[string]struct{ limits, cost, want string }{
		"linear":              {"200 20", "2 0 0 2 10 7", "[{0 20 200 {7 10 0 <nil>} 0}]"},
		"none":                {"200 20", "2 0 0 0", "[{0 20 200 {0 0 0 <nil>} 0}]"},
		"pieces":              {"200 20", "1 0 0 3 20 500 100 1300 200 3300", "[{0 20 100 {300 10 0 <nil>} 0} {0 0 100 {0 20 0 <nil>} 0}]"},
		"pieces that run on":  {"Inf 0", "1 0 0 3 20 500 100 1300 200 3300", "[{0 0 100 {300 10 0 <nil>} 0} {0 0 +Inf {0 20 0 <nil>} 0}]"},
		"pieces that are cut": {"150 100", "1 0 0 4 20 500 100 1300 200 3300 300 9000", "[{0 100 150 {-700 20 0 <nil>} 0}]"},
		"a fixed output":      {"100 100", "1 0 0 3 20 500 100 1300 200 3300", "[{0 100 100 {300 10 0 <nil>} 0}]"},
		"a dip by rounding":   {"2 0", "1 0 0 3 0 0 1 16.01 2 32.01", "[{0 0 2 {0 16.005 0 <nil>} 0}]"},
		"storage":             {"10 -10", "1 0 0 3 -10 -50 0 0 10 80", "[{0 -10 0 {0 5 0 <nil>} 0} {0 0 10 {0 8 0 <nil>} 0}]"},
		"a dispatchable load": {"0 -60", "1 0 0 3 -60 -900 -30 -300 0 600", "[{0 -30 0 {0 20 0 <nil>} 0.5} {0 -30 0 {600 30 0 <nil>} 0.5}]"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := fmt.Sprint(parsed(t, edited(t, "Inf -30", "0 -30", "200 20", c.limits, "2 0 0 3 0.5 10 7", c.cost)).Offers); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}

func TestReactiveAndDCLineCosts(t *testing.T) {
	network := parsed(t, edited(t, "2 0 0 1 0;", "2 0 0 1 0; 2 0 0 3 2 0 0; 0; 0]; mpc.dclinecost = [2 0 0 2 7.5 0")).Network
	if got := fmt.Sprint(network.Generators[0].Cost, network.DCLines[0].Cost); got != "{0 0 4 <nil>} {0 7.5 0 <nil>}" {
		t.Errorf("got %s", got)
	}
}

func TestBadNetworksAreRefused(t *testing.T) {
	for want, edit := range map[string][]string{
		"case.m has no mpc.bus":                                             {"mpc.bus", "mpc.buses"},
		"line 20: mpc is computed by code":                                  {"mpc.gencost", "mpc = scale_load(2, mpc);\nmpc.gencost"},
		"line 20: mpc.gencost has no closing":                               {"2 0 0 1 0;\n];", "2 0 0 1 0;"},
		"line 3: baseMVA is 0":                                              {"= 100", "= 0"},
		"line 6: bus 70 is listed twice: first on line 5":                   {"5 1 -10", "70 1 -10"},
		"line 6: bus 5 has type 7":                                          {"5 1 -10", "5 7 -10"},
		"line 6: bus 5 has NaN for Pd":                                      {"-10", "NaN"},
		"line 6: bus 5 has -Inf for Pd, which must be finite":               {"-10", "-Inf"},
		"line 6: row 2 of mpc.bus has 5.5 for its bus number":               {"5 1 -10", "5.5 1 -10"},
		"line 6: row 2 of mpc.bus has 12 columns, and needs at least 13":    {"-10 ", ""},
		"line 6: row 2 of mpc.bus has 14 columns, but the first row has 13": {"1.05 0.95", "1,05 0.95"},
		`line 6: mpc.bus: "1O" is not a number`:                             {"-10", "1O"},
		"line 10: unit 1 (at bus 71) names bus 71, which mpc.bus lacks":     {"70 0 0 Inf", "71 0 0 Inf"},
		"line 15: branch 1 (70-6) names bus 6":                              {"70 5 0.01", "70 6 0.01"},
		"line 15: branch 1 (70-70) joins a bus to itself":                   {"70 5 0.01", "70 70 0.01"},
		"line 15: branch 1 (70-5) has zero reactance":                       {"0.01 -0.1", "0 0"},
		"line 16: branch 2 (5-70) has a negative rateA":                     {"80 0 0 1.05", "-80 0 0 1.05"},
		"line 16: branch 2 (5-70) has a tap ratio of -1":                    {"1.05 3", "-1 3"},
		"line 26: DC line 1 (70-5) has Pmin 90 and Pmax 60":                 {"-40 60", "90 60"},
		"line 25: mpc.dcline has no closing ]":                              {"0.01;\n];", "0.01;"},
		"line 20: mpc.branch is computed by code":                           {"mpc.gencost", "mpc.branch(2, :) = [];\nmpc.gencost"},
		"line 20: this statement is not run here":                           {"mpc.gencost", "eval('1');\nmpc.gencost"},
		"line 3: mpc.baseMVA must hold numbers":                             {"= 100", "= '100'"},
		"holds the cases a and b":                                           {"function mpc = small", "", "mpc.dcline", "b = mpc;\nmpc.dcline", "mpc", "a"},
		"line 20: row 1 of mpc.if.map names branch 5":                       {"mpc.gencost", "mpc.if.map = [1 -5];\nmpc.gencost"},
		"limits interface 2, which mpc.if.map lacks":                        {"mpc.gencost", "mpc.if.lims = [2 0 1];\nmpc.gencost"},
	} {
		if _, err := Parse("case.m", edited(t, edit...)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestBadCostsAreRefusedOnlyWhereTheyCount(t *testing.T) {
	const cost = "2 0 0 3 0.5 10 7"
	for want, edit := range map[string][]string{
		"line 21: unit 1 (at bus 70) has a cost that is not convex: its quadratic term is -0.5": {cost, "2 0 0 3 -0.5 10 7"},
		"not convex: its slope falls from 16 to 15.95 at 1 MW":                                  {cost, "1 0 0 3 0 0 1 16 2 31.95"},
		`unit 1 ("Coal A", at bus 70) has a cost that is not convex: its marginal cost falls`: {
			cost, "2 0 0 4 -1 0.5 10 7", "mpc.dcline", "mpc.gen_name = {'Coal A', 'x'; 'B' 'y'\n'C'};\nmpc.dcline"},
		"outputs do not rise: 5, then 5":                        {cost, "1 0 0 2 5 0 5 16"},
		"fewer than two points":                                 {cost, "1 0 0 1 5 0"},
		"has a cost row of 6 columns, and needs 7":              {cost, "2 0 0 3 0.5 10"},
		"has cost model 3":                                      {cost, "3 0 0 3 0.5 10 7"},
		`"cheap" is not a number`:                               {cost, "cheap"},
		"mpc.gencost has 2 rows for the 3 units":                {cost, ""},
		"has no mpc.gencost":                                    {"mpc.gencost", "mpc.other"},
		"has no mpc.gen:":                                       {"mpc.gen ", "mpc.other "},
		"has Pmin 300 and Pmax 200":                             {"200 20", "200 300"},
		"row 1 of mpc.dclinecost has a cost that is not convex": {"mpc.dcline", "mpc.dclinecost = [1 0 0 3 0 0 1 2 2 3];\nmpc.dcline"},
	} {
		text := edited(t, edit...)
		if _, err := ParseProblem("case.m", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
		if _, err := Parse("case.m", text); err != nil {
			t.Errorf("a market's network is refused: %v", err)
		}
	}
}

func TestIndexFunctionsNameEachResult(t *testing.T) {
	for name, function := range indexFunctions {
		if names := strings.Fields(function.names); len(names) != len(function.results()) {
			t.Errorf("%s has %d names for %d results", name, len(names), len(function.results()))
		}
	}
	constants := newLibrary().Scripts["define_constants"]
	for name, column := range map[string]float64{"VMIN": 13, "PF": 14, "ANGMIN": 12, "MU_ANGMAX": 21, "MU_PMAX": 22, "PC1": 11, "COST": 5} {
		if !reflect.DeepEqual(constants[name], matlab.Scalar(column)) {
			t.Errorf("%s is %v, want %g", name, constants[name], column)
		}
	}
}

func TestInterfacesFollowTheSections(t *testing.T) {
	network, err := Parse("case.m", []byte(small+"mpc.if.map = [4 1; 4 -2; 4 3; 9 1]; mpc.if.lims = [4 -5 6];"))
	if err != nil {
		t.Fatal(err)
	}
	limits, err := network.Limit([]schemas.Section{{Name: "own", Lines: [][2]int{{70, 5}}}})
	if err != nil || len(limits) != 2 || fmt.Sprint(limits[1]) != "{interface-4 [{0 false} {1 true}] [] -5 6}" {
		t.Errorf("got %v, %v", limits, err)
	}
}

func TestWhatAMarketLeavesUnusedIsNamed(t *testing.T) {
	curved := string(edited(t, "200 20;", "200 20 0 200 -30 30 -9 9 0 0 0 0 0;"))
	network, err := Parse("case.m", []byte(curved+"mpc.A = sparse(1, 1, 1); mpc.u = 1;\nmpc.storage = [1 2]; mpc.switch = []; mpc.areas = [1 70];"))
	if err != nil {
		t.Fatal(err)
	}
	want := []string{"line 28: mpc.A is not used", "line 29: mpc.storage is not used", "line 10: the capability curve of unit 1"}
	if !slices.EqualFunc(network.Unused, want, strings.Contains) {
		t.Errorf("got %q", network.Unused)
	}
}

func TestFaultsCountOnlyInTheModelsThatReadThem(t *testing.T) {
	for want, edit := range map[string][]string{
		"dc lossy: line 6: bus 5 has NaN for Qd":                                           {"-10 2", "-10 NaN"},
		"dc lossy: line 15: branch 1 (70-5) has +Inf for b":                                {"-0.1 0.2", "-0.1 Inf"},
		"dc: line 15: branch 1 (70-5) has NaN for r":                                       {"0.01 -0.1", "NaN -0.1"},
		"ac: line 15: branch 1 (70-5) has zero reactance":                                  {"-0.1", "0"},
		"dc lossy: line 26: DC line 1 (70-5) has Qmin 3":                                   {"-1 2 -3", "3 2 -3"},
		"dc lossy: the reactive power of unit 1 (at bus 70) has a cost that is not convex": {"2 0 0 1 0;", "2 0 0 1 0; 2 0 0 3 -2 0 0; 0; 0"},
	} {
		suited, cause, _ := strings.Cut(want, ": ")
		network := parsed(t, edited(t, edit...)).Network
		for _, model := range []schemas.NodalModel{schemas.NodalDC, schemas.NodalLossy, schemas.NodalAC} {
			err := network.Suits(model)
			if strings.Contains(suited, string(model)) != (err == nil) || err != nil && !strings.Contains(err.Error(), cause) {
				t.Errorf("%s in %s: got %v", want, model, err)
			}
		}
	}
}

func FuzzParseProblem(f *testing.F) {
	f.Add([]byte(small))
	f.Add([]byte(strings.Replace(small, "2 0 0 3 0.5 10 7", "1 0 0 3 20 500 100 1300 200 3300", 1) + "mpc.gen_name = {'a';'b';'c'} %{\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		p, err := ParseProblem("case.m", text)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "case.m ") {
				t.Errorf("the error does not name the file: %v", err)
			}
			return
		}
		for _, b := range p.Network.Branches {
			if b.From == b.To || max(b.From, b.To) >= len(p.Load) || !(math.Abs(b.Reactance*b.Tap) > 0) {
				t.Errorf("bad branch %+v", b)
			}
		}
		for _, o := range p.Offers {
			if !(o.Min <= o.Max && (o.Slope >= 0 || o.Higher != nil)) || math.IsNaN(o.At(0)+o.ReactivePerMW) {
				t.Errorf("bad offer %+v", o)
			}
		}
	})
}
