package omie_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/ingest/internal/exchange/omie"
	"github.com/gridclear/gridclear/ingest/internal/rowstest"
)

// conditions are those of a bid in the classic layout.
type conditions struct{ up, down, fixed, variable, start float64 }

func classicHeader(bid int, unit, side string, zone int, c conditions) string {
	return fmt.Sprintf("%7d%3d%-7s%-30s%sNO%17.3f%17.3f%7.1f%7.1f%17.3f%17.3f%7.1f%7.1f%7.1f%2d20200101000000\n",
		bid, 0, unit, "AÑORANZA", side, 0.0, 0.0, c.up, c.down, c.fixed, c.variable, 400.0, c.start, 0.0, zone)
}

func classicDetail(bid, hour int, price, mw float64, marks string) string {
	return fmt.Sprintf("%7d%3d%2d%2d%17.3f%17.3f%7.1f%s\n", bid, 0, hour, 1, 0.0, price, mw, marks)
}

var (
	classicCab = classicHeader(1, "TOWN", "C", 2, conditions{}) + classicHeader(2, "GAS", "V", 1, conditions{fixed: 900, variable: 70}) +
		classicHeader(3, "COAL", "V", 1, conditions{up: 1.1, down: 2}) + classicHeader(4, "OIL", "V", 5, conditions{fixed: 500})
	classicDet = classicDetail(1, 25, 180.3, 80, "SS") + classicDetail(2, 1, 1, 20, "SN") + classicDetail(2, 1, 2, 30, "SS") +
		classicDetail(3, 1, 40, 50, "SN") + classicDetail(4, 2, 90, 10, "SS")
)

func readClassic(date, cab, det string) string {
	return rowstest.Read(omie.Reader{}, rowstest.File("CAB_"+date+".1", cab), rowstest.File("DET_"+date+".1", det))
}

func TestClassicBidsKeepTheirConditions(t *testing.T) {
	want := strings.Join([]string{
		"2020-10-25 25 TOWN 1 PT buy 180.300 80.0",
		"2020-10-25 1 GAS 2 ES sell complex 1.000 20.0 fixed_cost=900.000 variable_cost=70.000 scheduled_stop=true",
		"2020-10-25 1 GAS 2 ES sell complex 2.000 30.0 fixed_cost=900.000 variable_cost=70.000",
		"2020-10-25 1 COAL 3 ES sell complex 40.000 50.0 ramp_up=66 ramp_down=120",
		"2020-10-25 2 OIL 4 ES sell complex 90.000 10.0 fixed_cost=500.000 variable_cost=0",
	}, "|")
	if got := readClassic("20201025", classicCab, classicDet); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestOnlyClassicBidsBringTheRuleOfRemoval(t *testing.T) {
	for text, want := range map[string]string{classicDet: "removal", det: "<nil>"} {
		rules, err := omie.Reader{}.Rules(rowstest.Recognised(omie.Reader{}, rowstest.File("DET_20250301.1", text)))
		if got := fmt.Sprint(rules["income_rule"]); err != nil || got != want {
			t.Errorf("the rule is %s, want %s: %v", got, want, err)
		}
	}
}

func TestWhatClassicBidsCannotKeepIsNamed(t *testing.T) {
	for want, got := range map[string]string{
		"warning: DET_20200101.1 line 6: an indivisible step is cleared as divisible (2 in all)": readClassic(
			"20200101", classicCab, classicDet+strings.Repeat(classicDetail(2, 2, 1, 1, "NS"), 2)),
		"warning: CAB_20200101.1 line 5: a bid's start-up and stop gradients are not applied": readClassic(
			"20200101", classicCab+classicHeader(5, "NEW", "V", 1, conditions{start: 3}), classicDet),
		`line 6: the mark for withdrawable "X" is neither S nor N`:  readClassic("20200101", classicCab, classicDet+classicDetail(2, 2, 1, 1, "SX")),
		"line 6: the line has 60 characters, and a DET line has 57": readClassic("20200101", classicCab, classicDet+det),
		"DET_20090101.1 seems to be in cent/kWh":                    readClassic("20090101", classicCab, classicDetail(1, 1, 18.03, 80, "SS")),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
