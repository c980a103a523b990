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
	sum := digest(digestedBook(t), nil)
	if got := hex.EncodeToString(sum[:]); got != "e29a71d3265c8d219731ccf0bc2affa749773ca207a0d3d2a51ca73ebe4f64e7" {
		t.Errorf("the digest is %s", got)
	}
}

func TestEverythingInABookShowsInItsDigest(t *testing.T) {
	changes := map[string]func(*schemas.Book){
		"nothing":      func(*schemas.Book) {},
		"name":         func(b *schemas.Book) { b.Links[0].Name = "cable" },
		"ramp":         func(b *schemas.Book) { b.Links[0].Ramp.Set = true },
		"another ramp": func(b *schemas.Book) { b.Links[0].Ramp = schemas.Some[schemas.Power](1) },
		"flow_before":  func(b *schemas.Book) { b.Links[0].FlowBefore.Set = true },
		"fixed price":  func(b *schemas.Book) { b.FixedPrices = map[string]schemas.Price{"A": 0} },
		"other price":  func(b *schemas.Book) { b.FixedPrices = map[string]schemas.Price{"A": 1} },
		"forced flow":  func(b *schemas.Book) { b.Links[0].Capacity *= -1 },
	}
	for name, change := range map[string]func(*schemas.Region){
		"region":            func(*schemas.Region) {},
		"region's name":     func(r *schemas.Region) { r.Name = "core" },
		"region's zone":     func(r *schemas.Region) { r.Zones[1] = "C" },
		"constraint's name": func(r *schemas.Region) { r.Constraints[0].Name = "line" },
		"ram":               func(r *schemas.Region) { r.Constraints[0].RAM++ },
		"ptdf":              func(r *schemas.Region) { r.Constraints[0].PTDF[1] = 1e-9 },
	} {
		changes[name] = func(b *schemas.Book) {
			b.Regions = []schemas.Region{{Zones: []string{"A", "B"}, Constraints: []schemas.Constraint{{PTDF: []float64{0.5, 0}}}}}
			change(&b.Regions[0])
		}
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
		sum := digest(book, nil)
		if other, taken := seen[sum]; taken {
			t.Errorf("%s and %s give one digest", name, other)
		}
		seen[sum] = name
	}
}

func TestTheFixedPricesOfTheRulesLeaveTheDigestAsItIs(t *testing.T) {
	book := digestedBook(t)
	without := digest(book, nil)
	book.FixedPrices = map[string]schemas.Price{"A": 4800}
	if digest(book, book.FixedPrices) != without {
		t.Error("the price of the rules shows")
	}
	if digest(book, map[string]schemas.Price{"A": 4700}) == without {
		t.Error("a price in place of that of the rules does not show")
	}
}
