package zonal_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/internal/testing/datatest"
	"github.com/gridclear/gridclear/internal/testing/daytest"
)

// BenchmarkItaly clears one Italian day, from unsorted orders to prices, flows and fills.
func BenchmarkItaly(b *testing.B) {
	days := daytest.Load(b, []string{datatest.Path(b, "italy")})
	r := rand.New(rand.NewPCG(1, 1))
	for _, day := range days {
		for _, book := range day.Books {
			orders := book.Orders
			r.Shuffle(len(orders), func(i, j int) { orders[i], orders[j] = orders[j], orders[i] })
			for i := range orders { // as they would lie in a decoded book
				orders[i].Steps = slices.Clone(orders[i].Steps)
			}
		}
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		books := days[i%len(days)].Books
		for period := range books {
			if _, _, err := zonal.Clear(b.Context(), &books[period]); err != nil {
				b.Fatal(err)
			}
		}
	}
}
