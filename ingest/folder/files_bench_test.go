package folder

import (
	"testing"

	"github.com/gridclear/gridclear/internal/datatest"
)

// BenchmarkOpen reads and sorts a folder's rows: 180,000 gzipped orders for Italy.
func BenchmarkOpen(b *testing.B) {
	for _, set := range []string{"italy", "jepx"} {
		b.Run(set, func(b *testing.B) {
			path := datatest.Path(b, set)
			b.ReportAllocs()
			for b.Loop() {
				market, err := Open([]string{path}, Options{})
				if err != nil {
					b.Fatal(err)
				}
				if err := market.Close(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
