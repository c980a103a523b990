package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/datatest"
)

func TestHydroReachesItalysGreatestWelfare(t *testing.T) {
	if testing.Short() {
		t.Skip("it replays ten days")
	}
	data := datatest.Path(t, "hydro")
	out := replayed(t, datatest.Path(t, "italy"), data, "--set", "hydro_rule=welfare")
	expect(t, datatest.ReadCSV(t, out, "days.csv"), datatest.ReadCSV(t, data, "expected/welfare.csv"), 10, 0.01, []string{"day"}, "welfare")
}

func TestHydroFillsEveryQuarterHourOfShortAndLongDays(t *testing.T) {
	days := map[string]int{"2025-03-30": 92, "2025-10-26": 100}
	var orders strings.Builder
	orders.WriteString("day,period,zone,side,price,quantity,kind,id,max_mw\n")
	for day, periods := range days {
		fmt.Fprintf(&orders, "%s,,Z,sell,,96,hydro,dam,4\n", day)
		for period := 1; period <= periods; period++ {
			fmt.Fprintf(&orders, "%s,%d,Z,sell,%d,50,,,\n%[1]s,%[2]d,Z,buy,,10,,,\n", day, period, period)
		}
	}
	file := filepath.Join(t.TempDir(), "orders.csv")
	if err := os.WriteFile(file, []byte(orders.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	out := replayed(t, file, "--set", "timezone=Europe/Rome", "--set", "period=15m")

	// At 4 MW a quarter hour takes 1 MWh: 96 are too many for one day, and too few for the other.
	rows := datatest.ReadCSV(t, out, "hydro.csv")
	for _, row := range rows {
		want := 4.0
		if row["day"] == "2025-10-26" && row.Float(t, "period") <= 4 {
			want = 0
		}
		if row.Float(t, "allocated") != want {
			t.Errorf("%v: want %v MW", row, want)
		}
	}
	unplaced := datatest.Index(datatest.ReadCSV(t, out, "fills.csv"), "status")["unplaced "]
	if len(rows) != 192 || unplaced["day"] != "2025-03-30" || unplaced["quantity"] != "4" {
		t.Errorf("%d rows, and unplaced: %v", len(rows), unplaced)
	}
}
