package matpower_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/ingest/matpower"
)

const solvedCase = `mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 220 1 1.1 0.9; 2 1 48 0 1 0 1 1 0 220 1 1.1 0.9];
mpc.gen = [1 50 0 99 -99 1.02 100 1 80 0];
mpc.branch = [1 2 0.01 0.1 0 0 0 0 0 0 1 -360 360 30 3 -29 -2;
  1 2 0.01 0.1 0 0 0 0 0 0 1 -360 360 20 1 -20 -1];
mpc.gencost = [2 0 0 3 0.1 5 70];
`

func TestPointsAreReadAsTheyStand(t *testing.T) {
	const polynomial = "2 0 0 3 0.1 5 70"
	noFlows := []string{"30 3 -29 -2", "0 0 0 0", "20 1 -20 -1", "0 0 0 0"}
	for name, c := range map[string]struct {
		edits []string
		want  string
	}{
		"solved":           {nil, "true 30 29 at 15"},
		"version 1":        {[]string{"mpc.", "", " -360 360", ""}, "true 30 29 at 15"},
		"columns of zeros": {noFlows, "false 0 0 at 15"},
		"a concave cost":   {[]string{polynomial, "2 0 0 3 -0.01 5 70"}, "true 30 29 at 4"},
		"at a corner":      {[]string{polynomial, "1 0 0 3 0 0 50 500 80 1100", "[1 50 ", "[1 50.0000001 "}, "true 30 29 at 10"},
		"beyond the last":  {[]string{polynomial, "1 0 0 3 0 0 10 100 20 300"}, "true 30 29 at 20"},

		"no PT in a row": {[]string{" 20 1 -20 -1", ""}, "c.m line 5: branch 2 (1-2) has 13 columns, and in a case with flows needs PF and PT"},
		"PF is NaN":      {[]string{"30 3", "NaN 3"}, "c.m line 4: branch 1 (1-2) has NaN for PF"},
		"PT is infinite": {[]string{"-29", "Inf"}, "c.m line 4: branch 1 (1-2) has +Inf for PT"},
		"Pg is NaN":      {[]string{"[1 50 ", "[1 NaN "}, "c.m line 3: unit 1 (at bus 1) has NaN for Pg"},
		"Vm is NaN":      {[]string{"48 0 1 0 1 1", "48 0 1 0 1 NaN"}, "c.m line 2: row 2 of mpc.bus has NaN for Vm"},
		"Vg is 0":        {append([]string{"1.02", "0"}, noFlows...), "c.m line 3: unit 1 (at bus 1) has 0 for Vg"},
		"no costs":       {[]string{"mpc.gencost", "%"}, "c.m has no mpc.gencost"},
	} {
		point, err := matpower.ParsePoint("c.m", []byte(strings.NewReplacer(c.edits...).Replace(solvedCase)))
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("%v %g %g at %g", point.Solved, point.Branches[0].Sent, point.Branches[0].Received, point.Units[0].MarginalCost())
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}
