package engine

import (
	"crypto/sha256"
	"encoding/hex"
	"testing"

	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

func digestedBook(t *testing.T) *schemas.Book {
	book := booktest.Book(t, "A sells a 100@30 5@any; B buys b 20@60..40; link A B 10 tariff=2 slope=0.5 loss=0.01")
	book.Orders[0].Kind = schemas.KindComplex
	book.Orders[0].Terms = &schemas.Terms{MaxPower: 1, MinRatio: 2, Parent: "p", Group: "g", FixedCost: 3, MinVolume: []schemas.Power{4, 0}}
	return book
}

func TestTheDigestIsThatOfTheFirstRelease(t *testing.T) {
	sum := digest(digestedBook(t))
	if got := hex.EncodeToString(sum[:]); got != "e29a71d3265c8d219731ccf0bc2affa749773ca207a0d3d2a51ca73ebe4f64e7" {
		t.Errorf("the digest is %s", got)
	}
}

func TestEverythingInABookShowsInItsDigest(t *testing.T) {
	changes := map[string]func(*schemas.Book){
		"nothing": func(*schemas.Book) {},
	}
	for _, declared := range term.All {
		changes[declared.Name] = func(b *schemas.Book) {
			declared.Set(&b.Orders[0], term.Value{Text: "other", Numbers: []int64{7, 0}})
		}
	}
	seen := map[[sha256.Size]byte]string{}
	for name, change := range changes {
		book := digestedBook(t)
		change(book)
		sum := digest(book)
		if other, taken := seen[sum]; taken {
			t.Errorf("%s and %s give one digest", name, other)
		}
		seen[sum] = name
	}
}
