package analysis_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/gridclear/gridclear/analysis"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/internal/testing/datatest"
)

func BenchmarkBattery(b *testing.B) {
	for _, c := range []struct{ data, zone string }{{"italy", "NORD"}, {"jepx", "TOKYO"}} {
		b.Run(c.data, func(b *testing.B) {
			path := datatest.Path(b, c.data)
			orders := filepath.Join(b.TempDir(), "battery.csv")
			err := os.WriteFile(orders, []byte("zone,kind,quantity,max_mw,efficiency\n"+c.zone+",storage,2000,500,0.88\n"), 0o600)
			if err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				market, err := folder.Open([]string{path}, folder.Options{})
				if err != nil {
					b.Fatal(err)
				}
				result, err := analysis.Backtest{Changes: folder.Changes{Orders: []string{orders}}}.Run(b.Context(), market, analysis.Output{})
				if err != nil || len(result.Failures) > 0 || market.Close() != nil {
					b.Fatal(result, err)
				}
			}
		})
	}
}
