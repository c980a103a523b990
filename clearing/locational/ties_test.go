package locational_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/schemas"
)

// tiedBook has few prices, so that most of its optima are not unique.
func tiedBook(t *testing.T, r *rand.Rand) *schemas.Book {
	t.Helper()
	prices := []string{"10", "10", "20", "20", "30", "any"}
	var orders []string
	for i := range 4 + r.IntN(8) {
		side := []string{"sells", "buys"}[r.IntN(2)]
		orders = append(orders, fmt.Sprintf("%d %s o%d %d@%s", 1+r.IntN(3), side, i, 1+r.IntN(150), prices[r.IntN(len(prices))]))
	}
	return nodalBook(t, strings.Join(orders, "; "))
}

// A market that starts each book from the last ends at other optima than a fresh one.
func TestAnotherSolversOptimumIsAdopted(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	warm := triangle(t, schemas.NodalDC)
	differing := 0
	for range 300 {
		book := tiedBook(t, r)
		fresh := triangle(t, schemas.NodalDC)
		own := cleared(t, fresh, book)
		other := cleared(t, warm, book)
		adopted, err := fresh.Adopt(book, own, other)
		if err != nil {
			t.Fatalf("%v, for %+v", err, book.Orders)
		}
		if !slices.Equal(adopted.Orders, other.Orders) {
			t.Fatalf("the dispatch %+v became %+v", other.Orders, adopted.Orders)
		}
		if !slices.Equal(own.Orders, other.Orders) {
			differing++
		}
	}
	if differing == 0 {
		t.Error("no book was dispatched in two ways")
	}
}

func TestTiedOptimaAreAdoptedInEveryModel(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 0))
	for range 100 {
		book := tiedBook(t, r)
		for _, model := range models {
			wantAdopted(t, triangle(t, model), book)
		}
	}
}
