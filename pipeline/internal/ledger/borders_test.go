package ledger_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/coupling/day"
)

func TestEachListOfTheBordersIsReplacedOnItsOwn(t *testing.T) {
	l := newLog(t, `"zones": ["N", "S"], "fixed_prices": {"S": 1}`)
	l.accept(desk, orders(order("x", "")))
	want := func(period int, want string) {
		t.Helper()
		book := l.ledger.Peek("2025-04-01").Book(period)
		if got := fmt.Sprint(len(book.Links), book.Regions, book.FixedPrices); got != want {
			t.Errorf("period %d has %s, want %s", period, got, want)
		}
	}
	l.accept("control.all.links", `{"links": [{"from": "N", "to": "S", "capacity": 1}]}`)
	l.accept("control.all.domain", `{"domain": [{"name": "l", "ram": 1, "ptdf": {"N": 0.5, "S": 0}}]}`)
	l.accept("control.all.fixed_prices", `{"fixed_prices": [{"zone": "S", "period": 2, "price": 2}, {"zone": "S", "period": 25, "price": 9}]}`)
	l.accept("control.2025-04-01.domain", `{"domain": [{"name": "l", "period": 2, "ram": -2, "ptdf": {"N": 1, "S": 0}}]}`)
	want(1, "1 [{ [N S] [{l 1000 [0.5 0]}]}] map[S:100]")
	want(2, "1 [{ [N S] [{l -2000 [1 0]}]}] map[S:200]")

	if effect := l.accept("control.2025-04-01.fixed_prices", `{"fixed_prices": [{"zone": "S", "price": 3}]}`); len(effect.Changed) != 1 {
		t.Errorf("new prices changed %v", effect.Changed)
	}
	l.accept("control.all.domain", `{"domain": []}`)
	want(1, "1 [] map[S:300]")
	want(2, "1 [{ [N S] [{l -2000 [1 0]}]}] map[S:300]")
	if !l.ledger.Peek("2025-04-01").NeedsOptimiser() {
		t.Error("a day with a domain in one period needs no optimiser")
	}
}

func TestABadListChangesNothing(t *testing.T) {
	l := newLog(t, `"zones": ["N", "S"], "price_limits": [{"hours": [1], "price_cap": 50}]`)
	l.accept("control.2025-04-01.fixed_prices", `{"fixed_prices": [{"zone": "S", "period": 1, "price": 60}]}`)
	for _, c := range []struct{ topic, rows, want string }{
		{"domain", `{"name": "l", "ram": 1, "ptdf": {"W": 1}}`, "|zone|constraint l: zone W is unknown"},
		{"domain", `{"name": "l", "ptdf": {"N": 1}}`, "|ram|is missing"},
		{"domain", `{"name": "l", "ram": 1, "ptdf_N": 1}`, "|body|ptdf_N"},
		{"domain", `{"name": "l", "ram": 1, "period": 25}`, "|period|the periods are 1 to 24"},
		{"fixed_prices", `{"zone": "W", "price": 1}`, "|zone|W is unknown"},
		{"fixed_prices", `{"zone": "S", "price": null}`, "|price|is missing"},
		{"fixed_prices", `{"zone": "S", "price": 60}`, "|price|above the cap of 50"},
		{"fixed_prices", `{"zone": "S", "price": 1, "period": -1}`, "|period|-1 does not exist"},
	} {
		l.refuse("control.2025-04-01."+c.topic, fmt.Sprintf(`{%q: [%s]}`, c.topic, c.rows), c.want)
	}
	books := l.accept("control.2025-04-01.close", "").Closed
	if book := books.Book(1); books.NeedsOptimiser() || book.FixedPrices["S"] != 6000 {
		t.Errorf("the book is %+v", book)
	}
	l.refuse("control.2025-04-01.domain", `{"domain": []}`, "|day|after the gate closure")
}

func TestAFixedPriceBeyondANewCapFailsItsPeriod(t *testing.T) {
	l := newLog(t, "")
	l.accept(desk, orders(order("x", "")))
	l.accept("control.all.fixed_prices", `{"fixed_prices": [{"zone": "N", "price": 60}]}`)
	l.accept("control.all.rules", `{"rules": {"price_cap": 50}}`)
	book := l.accept("control.2025-04-01.close", "").Closed.Book(1)
	period := day.ClearPeriod(context.Background(), &book)
	if period.Err == nil || !strings.Contains(period.Err.Error(), "fixed price of zone N is beyond") {
		t.Errorf("got %+v", period)
	}
}
