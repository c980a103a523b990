package desk_test

import (
	"net"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/desk"
	"github.com/gridclear/gridclear/schemas"
)

func TestLivePage(t *testing.T) {
	m := startMarket(t, func(r *schemas.Rules) { r.Indicative = true })
	b := browse(t, m.URL)
	b.sees("#empty", "No results yet")
	b.MustEval(`() => window.neverReloaded = true`)

	m.submit(firstDay)
	b.sees("#gate", "Gate open")
	b.sees("#prices-note", "indicative")
	b.sees("#curves", "Bids are sealed")
	b.sees("#answer", "refused until the gate has closed")

	m.finish(firstDay)
	b.sees("#gate", "final")
	b.sees("#zones", south+" 60.00")
	b.sees("#flows", "congested")
	b.click(`#table td[data-period="17"]`)
	b.sees("#period-title", "Period 17 · 16:00–17:00")
	b.sees("#why", south+" clears at 45.50")
	b.sees("#curves", "45.50 · 200 MW")
	b.sees("#exports-legend", "Alone it is curtailed at")
	b.sees("#why", "Alone it would be curtailed to 150 MW")
	b.click("#prices")
	b.sees("#tip", "Period")
	b.click(`#table td[data-period="17"]`)
	b.Keyboard.MustType(input.ArrowRight)
	b.sees("#period-title", "Period 18")

	b.Keyboard.MustType(input.KeyW, input.Digit5, input.Digit0, input.Enter)
	b.sees("#answer", "60.00 45.50 −14.50")
	b.sees("#answer", "50 of 50")
	if !b.MustEval(`() => window.neverReloaded && !document.querySelector("img")`).Bool() {
		t.Error("the page was reloaded, or took a zone's name for markup")
	}
	b.quiet(m.URL)

	b.Keyboard.MustType(input.Tab, input.Digit9, input.Digit9, input.Digit9, input.Digit9, input.Enter)
	b.sees("#answer", "price 9999 is above the cap of 4000")

	// What is published while the server is away appears once it is back.
	_ = m.Config.Close()
	b.sees("#offline", "connection to the market is lost")
	m.submit(secondDay)
	m.finish(secondDay)
	again := &http.Server{Handler: m.Config.Handler}
	go func() { _ = again.Serve(must(net.Listen("tcp", m.Listener.Addr().String()))) }()
	defer func() { _ = again.Close() }()
	b.sees("#link", "Live")
	b.sees("#day", "2 Apr 2025")
}

// finishedDays returns the results of a generated market.
func finishedDays(t testing.TB, market synthetic.Market) (days []*publish.Results) {
	t.Helper()
	err := pipeline.Replay(t.Context(), brokertest.Connect(t), market, pipeline.ReplayOptions{Market: "demo", Everything: true, Log: zap.NewNop()}, func(events []publish.Event) error {
		days = append(days, must(publish.Decode(events)))
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return days
}

func writeReport(t testing.TB, days []*publish.Results) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	report := must(desk.CreateReport(path))
	defer report.Abort()
	for _, day := range days {
		if err := report.Add(day); err != nil {
			t.Fatal(err)
		}
	}
	if err := report.Commit(); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestReportOpensFromDisk(t *testing.T) {
	b := browse(t, "about:blank")
	url := "file://" + filepath.ToSlash(writeReport(t, finishedDays(t, synthetic.Market{Zones: 3, DayCount: 2, Hydro: true, Network: true})))
	b.MustSetViewport(380, 800, 1, false).MustNavigate(url + "#day=2025-06-19&period=20&zone=SOUTH")
	b.sees("#link", "Report")
	b.sees("#period-title", "Period 20")
	b.sees("#why", "SOUTH clears at")
	b.sees("#curves-legend", "Supply")
	b.sees("#hydro-legend", "CENTRE after")
	b.sees("#hydro-figures", "Displaces the offers at")
	b.sees("#exports .note", "SOUTH alone")
	b.sees("#exports .interval-label", "6")
	b.sees("#nodal-legend", "Congestion")
	b.Keyboard.MustType(input.BracketLeft, input.KeyJ)
	brokertest.Eventually(t, "the day changes", func() bool { return b.MustInfo().Title == "demo · 2025-06-18 · Gridclear" })
	b.MustEval(`() => location.hash = "day=2025-06-19&period=3&zone=NORTH"`) // a shared address, in the same tab
	b.sees("#period-title", "Period 3 ")
	b.sees("#why", "NORTH clears at")
	if b.MustEval(`() => document.documentElement.scrollWidth > innerWidth`).Bool() {
		t.Error("the page is wider than a narrow screen")
	}
	b.quiet(url)
}

func TestReportShowsWhatTiesADay(t *testing.T) {
	b := browse(t, "about:blank")
	url := "file://" + filepath.ToSlash(writeReport(t, finishedDays(t, synthetic.Market{Seed: 1, Storage: true, Region: true})))
	b.MustNavigate(url + "#day=2025-06-18&period=14&zone=NORTH")
	b.sees("#flows", "875 / 875")
	b.sees("#why", "split by constraint NORTH-EAST")
	b.MustEval(`() => location.hash = "day=2025-06-18&period=20&zone=NORTH"`)
	b.sees("#flows", "No flow-based constraint binds")
	b.quiet(url)
}

// BenchmarkReport writes ten days of Italy's size.
func BenchmarkReport(b *testing.B) {
	days := finishedDays(b, synthetic.Market{Zones: 7, Steps: 18_000, DayCount: 10})
	var path string
	for b.Loop() {
		path = writeReport(b, days)
	}
	b.ReportMetric(float64(must(os.Stat(path)).Size())/1000, "kB")
}
