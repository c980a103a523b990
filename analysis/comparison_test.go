package analysis_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/analysis"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

const day schemas.Day = "2025-04-01"

// score compares official prices with a period in which A, B, C and D clear at 20, as any price from 18 to 22 would.
func score(t *testing.T, rows ...string) (analysis.Score, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "official.csv")
	if err := os.WriteFile(path, []byte("day,period,zone,price\n"+strings.Join(rows, "\n")+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	files, err := folder.FindPrices(path, folder.Options{})
	if err != nil {
		t.Fatal(err)
	}
	comparison, err := analysis.NewComparison(files, []schemas.Day{day})
	if err != nil {
		return analysis.Score{}, err
	}
	prices := &schemas.Prices{Period: 1}
	for _, zone := range []string{"A", "B", "C", "D"} {
		prices.Zones = append(prices.Zones, schemas.ZonePrice{Zone: zone, Price: "20", PriceLow: "18", PriceHigh: "22"})
	}
	comparison.Add(&publish.Results{Summary: &schemas.Summary{Day: day}, Prices: []*schemas.Prices{prices}})
	return comparison.Score()
}

func TestEachPriceIsCountedOnce(t *testing.T) {
	got, err := score(t, "2025-04-01,1,A,20", "2025-04-01,1,B,21", "2025-04-01,1,C,15", "2025-04-01,1,D,", "2025-04-01,2,A,9", "2025-04-02,1,A,9")
	want := analysis.Score{
		Compared: 3, Exact: 1, Inside: 2, MeanError: 2, OtherDays: 1,
		Worst:        analysis.Miss{At: analysis.Spot{Day: day, Period: 1, Zone: "C"}, Cleared: 20, Official: 15, Error: 5},
		OnlyOfficial: analysis.Tally{Count: 1, First: analysis.Spot{Day: day, Period: 2, Zone: "A"}},
		OnlyCleared:  analysis.Tally{Count: 1, First: analysis.Spot{Day: day, Period: 1, Zone: "D"}},
	}
	if err != nil || got != want {
		t.Errorf("got  %+v, %v\nwant %+v", got, err, want)
	}
	if percent := got.Percent(got.Inside); percent != 66.6 {
		t.Errorf("two of three are %g%%", percent)
	}
}

func TestPricesThatScoreNothingAreRefused(t *testing.T) {
	for want, rows := range map[string][]string{
		"has no price for a day that is replayed":                        {"2025-04-02,1,A,20"},
		"line 3: 2025-04-01 period 1 in A has a price on line 2 already": {"2025-04-01,1,A,20", "2025-04-01,1,A,20"},
		"the first is for 2025-04-01 period 1 in Z":                      {"2025-04-01,1,Z,20"},
	} {
		if _, err := score(t, rows...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
