package desk_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"

	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/publish/export"
)

// download presses the button of the table in an element, and returns the file of that name.
func (b *tab) download(selector, name string) string {
	b.t.Helper()
	dir := b.t.TempDir()
	allow := proto.BrowserSetDownloadBehavior{Behavior: proto.BrowserSetDownloadBehaviorBehaviorAllow, DownloadPath: dir}
	if err := allow.Call(b.Browser()); err != nil {
		b.t.Fatal(err)
	}
	b.click(selector + " .save")
	var file []byte
	brokertest.Eventually(b.t, name+" is downloaded", func() bool {
		file, _ = os.ReadFile(filepath.Join(dir, name)) // it is not there until it is whole
		return len(file) > 0
	})
	return string(file)
}

func TestLiveHistory(t *testing.T) {
	m := startMarket(t, nil)
	m.submit(firstDay)
	m.finish(firstDay)
	b := browse(t, m.URL+"#view=history")
	b.sees("#past-figures", "52.75 over 2 of 24 h")
	m.submit(secondDay)
	m.finish(secondDay)
	b.sees("#past-note", "2 days, 1 Apr 2025 to 2 Apr 2025")
	b.sees("#limits", "NORTH to "+south+" 4 · 8% 28.65K") // twice 150 MW at 40.5 and at 55
	b.sees("#zone-spread-legend", "Mean 47.75")
	b.sees("#daily-spread-legend", "Mean 14.50")

	b.click("#duration")
	b.sees("#why", south+" clears at 60.00")
	b.sees("#diagram", "150")
	b.sees("#exported", "daily_prices.csv")
	if got := b.download("#flows", "flows_period_18.csv"); !strings.Contains(got, "\nNORTH,"+south+",150,150,8250,\n") {
		t.Errorf("the flows are downloaded as %q", got)
	}
	shown := b.MustEval(`() => document.body.textContent`).Str()
	if strings.Contains(shown, secret) || strings.Contains(shown, "fills.csv") {
		t.Error("the page shows something private")
	}
	b.quiet(m.URL)
}

func TestHistoryInAReport(t *testing.T) {
	b := browse(t, "about:blank")
	days := finishedDays(t, synthetic.Market{Zones: 3, Steps: 500, DayCount: 9})
	url := "file://" + filepath.ToSlash(writeReport(t, days))
	b.MustSetViewport(380, 800, 1, false).MustNavigate(url)
	b.sees("#past-note", "9 days, 18 Jun 2025 to 26 Jun 2025")
	if b.MustEval(`() => document.documentElement.scrollWidth > innerWidth`).Bool() {
		t.Error("the history is wider than a narrow screen")
	}

	var want strings.Builder
	table := must(export.NewTable(&want, "daily_prices", export.CSV))
	for _, day := range days {
		if err := table.Add(day); err != nil {
			t.Fatal(err)
		}
	}
	if got := b.download("#past-days", "daily_prices.csv"); got != want.String() {
		t.Errorf("the page gives\n%s\nand an export\n%s", got, &want)
	}

	b.click(`#past-zones [data-zone="NORTH"] th`)
	b.sees("#heat-map-note", "NORTH")
	b.click("#heat-map") // with the axis, its middle is on the fourth day, at about noon
	b.sees("#period-title", "Period 13 ")
	b.sees("#why", "NORTH clears at")
	if title := b.MustInfo().Title; title != "demo · 2025-06-21 · Gridclear" {
		t.Errorf("the heat map has opened %q", title)
	}
	b.MustEval(`() => history.back()`)
	b.sees("#heat-map-note", "NORTH")
	b.MustEval(`() => location.hash = "view=history&span=last7"`)
	b.sees("#past-note", "7 days, 20 Jun 2025")
	b.Keyboard.MustType(input.KeyH)
	b.sees("#why", "clears at")
	b.click(`#diagram [data-zone="SOUTH"]`)
	b.sees("#why", "SOUTH clears at")
	b.quiet(url)
}

func TestReportShowsWhatStorageDid(t *testing.T) {
	b := browse(t, "about:blank")
	days := finishedDays(t, synthetic.Market{Seed: 1, Zones: 2, Storage: true})
	path := writeReport(t, days)
	url := "file://" + filepath.ToSlash(path)
	b.MustNavigate(url)
	b.sees("#daywide-legend", "Lowered")
	if got := b.download("#daywide-figures", "daywide-figures.csv"); !strings.Contains(got, ",Without,With,Change\nBaseload,") {
		t.Errorf("the figures are downloaded as %q", got)
	}
	b.quiet(url)

	if len(days[0].Storage) == 0 {
		t.Fatal("the day has no store")
	}
	days[0].Storage = nil
	days[0].Fills = nil
	if string(must(os.ReadFile(path))) != string(must(os.ReadFile(writeReport(t, days)))) {
		t.Error("the report depends on private results")
	}
}
