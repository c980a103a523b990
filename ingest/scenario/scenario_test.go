package scenario_test

import (
	"io"
	"math"
	"reflect"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/gridclear/gridclear/ingest/scenario"
	"github.com/gridclear/gridclear/schemas"
)

var folder = fstest.MapFS{
	"seen.csv":    {Data: []byte("node,period,price,volume\nA,1,10,180\nA,1,20,160\nA,2,10,90\nA,2,20,80\nB,,50,1\n")},
	"groups.csv":  {Data: []byte("group;price;volume\nhomes;10;90,0\nhomes;30;70\nmills;1;1\n")},
	"typo.csv":    {Data: []byte("group,price,volume\nhomes,10,90\nhomes,30,70\nhome,50,10\n")},
	"accents.csv": {Data: []byte("node,price,volume\nMalmo\u0308,10,90\nMalmo\u0308,30,70\n")},
	"rising.csv":  {Data: []byte("price,volume\n10,1\n20,2\n")},
	"damaged.csv": {Data: []byte("price,volume\n10,5\n20,\n")},
}

var files = &scenario.Files{Open: func(name string) (io.ReadCloser, error) { return folder.Open(name) }}

const everything = `
periods = 2
night_hours = [2]
day_ahead_share = 0.1
supply_tariff = [1, 2]
company = [{ id = "Y", day_ahead_share = 0.5 }]
interface = [{ from = "A", to = 7, voltage_kv = 400, reactance = 40, limit_forward = [5, 6] }]
node = [
  { id = "A", demand_observations = "seen.csv" },
  { id = "B", demand_price = 50, demand_volume = 100, demand_elasticity = -0.5, profile = "half" },
  { id = 7, distribution_tariff = 8 },
]
group = [
  { node = 7, id = "homes", demand_observations = "groups.csv" },
  { node = 7, id = "mills", demand_intercept = 40, demand_slope = 1, distribution_tariff = 3 },
]

[profile]
half = [1, 0.5]

[[unit]]
company = "X"
node = "A"
marginal_cost = 5
min_mw = 10
max_mw = 100
night_stop = true
profile = "half"

[[unit]]
company = "Y"
node = "B"
marginal_cost = 6
max_mw = 70
`

func TestEverything(t *testing.T) {
	s, err := scenario.Parse("s.toml", []byte(everything), files)
	if err != nil {
		t.Fatal(err)
	}
	day, night := s.Periods[0], s.Periods[1]
	line := func(n schemas.ScenarioNode) []float64 { return []float64{n.Demand.Intercept, n.Demand.Slope} }
	for name, pair := range map[string][2][]float64{
		"fitted by day":   {line(day.Nodes[0]), {100, 0.5}},
		"fitted by night": {line(night.Nodes[0]), {100, 1}},
		"through a point": {line(day.Nodes[1]), {150, 1}},
		"with a profile":  {line(night.Nodes[1]), {150, 2}},
		"of two groups":   {line(day.Nodes[2]), {70, 0.5}},
		"tariffs":         {{day.Nodes[2].DistributionTariff, night.Nodes[2].SupplyTariff}, {(80*8 + 20*3) / 100., 2}},
		"range":           {{day.Units[0].Min, day.Units[0].Max, night.Units[0].Min, night.Units[0].Max}, {10, 100, 0, 50}},
		"shares":          {{day.Companies[day.Units[0].Company].DayAheadShare, day.Companies[day.Units[1].Company].DayAheadShare}, {0.1, 0.5}},
		"limits":          {{night.Interfaces[0].LimitForward, 1 / night.Interfaces[0].LimitBackward}, {6, 0}},
	} {
		for i, got := range pair[0] {
			if !(math.Abs(got-pair[1][i]) < 1e-9) {
				t.Errorf("%s: got %v, want %v", name, pair[0], pair[1])
			}
		}
	}
}

func TestSavedFormsGiveTheSameScenario(t *testing.T) {
	const text = `# Zoë's
node = [{ id = "Malmö", demand_observations = "accents.csv", profile = "höst" }]
unit = [{ company = "A", node = "Malmö", marginal_cost = 5, max_mw = 100 }]
profile = { "höst" = 0.5 }`
	want, err := scenario.Parse("s.toml", []byte(text), files)
	if err != nil {
		t.Fatal(err)
	}
	for _, edit := range [][2]string{{"\n", "\r"}, {" =", "\u00a0="}, {"ë", "\xeb"}, {"ö", "o\u0308"}} {
		if got, err := scenario.Parse("s.toml", []byte(strings.ReplaceAll(text, edit[0], edit[1])), files); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%+q gives %+v and %v", edit[1], got, err)
		}
	}
}

func TestInlineNeedsNoFiles(t *testing.T) {
	if _, err := scenario.Parse("event", []byte(everything), nil); err == nil || !strings.Contains(err.Error(), "cannot read files") {
		t.Errorf("without files: got %v", err)
	}
	want, _ := scenario.Parse("s.toml", []byte(everything), files)
	want.Conduct = schemas.Conduct{Strategy: schemas.Bertrand, Trader: true, Split: 3}
	text, err := scenario.Inline("s.toml", []byte(everything), files, want.Conduct)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := scenario.Parse("event", text, nil); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v from\n%s", got, err, text)
	}
}

// faults are each a change to everything, and the start of the error that it gives.
var faults = [][3]string{
	{"periods = 2", "periods = ", "s.toml line 2: "},
	{"periods = 2", "period = 2", `s.toml line 2: unknown key "period": the keys are name,`},
	{"periods = 2", "periods = 101", "s.toml line 2: periods is 101, and must be from 1 to 100"},
	{"periods = 2", "periods = 2\nstrategy = 'nash'", `s.toml line 3: strategy is "nash"`},
	{"periods = 2", "periods = 2\ntrader = 'yes'", `s.toml line 3: trader is "yes", and must be true or false`},
	{"periods = 2", "periods = 2\nreserve_up = [0, 121]", "s.toml line 3: reserve_up in period 2 is 121 MW, but the units can give only 120"},
	{"periods = 2", "periods = 2\nreserve_down = 161", "s.toml line 3: reserve_down in period 1 is 161 MW, but the units can give only 160"},
	{"periods = 2", "periods = 2\nreserve_up = 90\nreserve_down = 40", "s.toml line 3: reserve_up in period 2 and reserve_down add up to 130 MW"},
	{"[2]", "[0]", "s.toml line 3: night_hours has 0"},
	{"night_hours = [2]", "", "s.toml line 27: unit: night_stop needs night_hours"},
	{"0.1", "10", "s.toml line 4: day_ahead_share is 10"},
	{"[1, 2]", "[1, 2, 3]", "s.toml line 5: supply_tariff lists 3 numbers, but periods is 2"},
	{`id = "Y"`, `id = "Z"`, `s.toml line 6: company Z: id "Z" is the company of no unit`},
	{"to = 7", "to = 8", `s.toml line 7: interface: to names the unknown node "8"`},
	{"to = 7", `to = "A"`, "s.toml line 7: interface A to A: to in period 1 is the same node"},
	{"reactance = 40", "reactance = 0", "s.toml line 7: interface A to 7: reactance in period 1 is 0, and must be positive"},
	{", reactance = 40", "", "s.toml line 7: interface: reactance is missing"},
	{"seen.csv", "absent.csv", "s.toml line 9: node A: demand_observations cannot be read: open absent.csv"},
	{"seen.csv", "damaged.csv", "s.toml line 9: node A: demand_observations cannot be read: damaged.csv line 3: the price and the volume"},
	{"seen.csv", "rising.csv", "s.toml line 9: node A: demand_observations gives a slope that is not positive in period 1"},
	{`"seen.csv"`, "[[1, 2], [1, 3]]", "s.toml line 9: node A: demand_observations needs at least two different prices"},
	{`"seen.csv"`, "[[1, 2, 3]]", "s.toml line 9: node A: demand_observations item 1: the period must be from 1 to 2"},
	{`id = "B"`, `id = "A"`, `s.toml line 10: node A: id "A" is used twice`},
	{"-0.5", "0", "s.toml line 10: node B: demand_elasticity is 0"},
	{"-0.5", "-0.5, demand_slope = 1", "s.toml line 10: node B: demand_price cannot be used together with demand_slope"},
	{"tariff = 8", "tariff = 8, observed_loss = 1", "s.toml line 11: node 7: observed_consumption is missing"},
	{"demand_slope = 1", "demand_slope = -1", "s.toml line 15: group mills: demand_slope is -1 in period 1, and must be a positive number"},
	{"groups.csv", "typo.csv", `s.toml line 14: group homes: demand_observations cannot be read: typo.csv line 4: unknown group "home"`},
	{`id = "Y"`, "id = 'Zo\xeb'", "s.toml line 6: company has text that is not UTF-8"},
	{"half = ", "whole = ", `s.toml line 10: node B: profile names the unknown profile "half"`},
	{"min_mw = 10", "min_mw = 101", "s.toml line 25: unit X-1: min_mw in period 1 is 101, and may be at most 100"},
	{"max_mw = 70", "max_mw = nan", "s.toml line 34: unit: max_mw is NaN, and must be a number"},
	{"max_mw = 70", "max_MW = 70", `s.toml line 34: unit: unknown key "max_MW"`},
	{"max_mw = 70", "", "s.toml line 30: unit: max_mw is missing"},
}

func TestFaults(t *testing.T) {
	for _, fault := range faults {
		_, err := scenario.Parse("s.toml", []byte(strings.Replace(everything, fault[0], fault[1], 1)), files)
		if err == nil || !strings.HasPrefix(err.Error(), fault[2]) {
			t.Errorf("%s:\n got %v\nwant %s", fault[1], err, fault[2])
		}
	}
}

func TestLimits(t *testing.T) {
	const node, unit = "node = [{id = 1}]\n", "[[unit]]\ncompany = 1\nnode = 1\nmarginal_cost = 1\nmax_mw = 1\n"
	for text, want := range map[string]string{
		"":                                 "s.toml: node is missing",
		node + "unit = []":                 "unit has 0 entries",
		node + strings.Repeat(unit, 10001): "unit has 10001 entries, and must have 1 to 10000",
		"periods = 100\n" + node + strings.Repeat(unit, 5000): "may be 500000",
		strings.Repeat("#", 4<<20+1):                          "is larger than the limit of 4 MiB",
		"a = " + strings.Repeat("[", 4<<20-4):                 "s.toml line 1",
	} {
		if _, err := scenario.Parse("s.toml", []byte(text), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %.200v, want %q", err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(everything)
	for _, fault := range faults {
		f.Add(strings.Replace(everything, fault[0], fault[1], 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := scenario.Parse("s.toml", []byte(text), files)
		if err != nil {
			return
		}
		inline, err := scenario.Inline("s.toml", []byte(text), files, s.Conduct)
		if err != nil {
			t.Fatal(err)
		}
		if again, err := scenario.Parse("s.toml", inline, nil); err != nil || !reflect.DeepEqual(again, s) {
			t.Errorf("it reads back as %+v, %v", again, err)
		}
	})
}
