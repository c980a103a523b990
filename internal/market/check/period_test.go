package check_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

// Each case spoils a correct outcome in one way, which the checker must name.
func TestSpoiltOutcomesAreRefused(t *testing.T) {
	const (
		tie     = "Z sells a 10@30; Z sells b 10@30; Z buys d 10@90"
		span    = "Z sells a 10@30; Z sells b 10@95; Z buys d 10@90"
		short   = "Z sells s 8@20; Z buys a 10@any; Z buys c 10@4000"
		split   = "A sells a 20@10; B sells b 20@50; B buys d 10@90; link A B 5; link B A 5"
		coupled = "A sells a 20@10; B buys d 10@90; link A B 50; link B A 50"
		line    = "Z sells a 100@10..20; Z sells b 100@10..20; Z buys d 50@any"
		mw      = 1000
	)
	type outcome = *schemas.Outcome
	move := func(from, to int, amount schemas.Power) func(outcome) {
		return func(o outcome) { o.Accepted[from], o.Accepted[to] = o.Accepted[from]-amount, o.Accepted[to]+amount }
	}
	price := func(zone int, p schemas.Price) func(outcome) {
		return func(o outcome) {
			o.Zones[zone].Price = p
			o.Zones[zone].Low = p
			o.Zones[zone].High = p
		}
	}
	for _, c := range []struct {
		book  string
		spoil func(outcome)
		want  string
	}{
		{tie, move(0, 1, 2), "pro rata"},
		{tie, move(0, 1, 6*mw), "beyond its quantity"},
		{tie, price(0, 3001), "in the money is not filled"},
		{tie, price(0, 2999), "out of the money is filled"},
		{tie, price(0, 400001), "within the limits"},
		{tie, func(o outcome) { o.Zones[0].Sold++ }, "do not add up"},
		{tie, func(o outcome) { o.Zones[0].External++ }, "no fixed price"},
		{tie, func(o outcome) { o.Zones[0].Status = schemas.StatusNoTrade }, "has the status"},
		{tie, func(o outcome) { o.Zones = nil }, "has no result"},
		{tie, func(o outcome) { o.Accepted = nil }, "shape"},
		{span, func(o outcome) { o.Zones[0].High++ }, "out of the money is filled"},
		{span, func(o outcome) { o.Zones[0].Price++ }, "not the midpoint"},
		{short, move(1, 2, 1), "before a price-independent one"},
		{"Z sells s 5@30; Z buys d 5@30", func(o outcome) {
			o.Accepted = []schemas.Power{1, 1}
			o.Zones[0].Sold = 1
			o.Zones[0].Bought = 1
		}, "more could trade"},
		{"Z sells f 5@firm; Z sells g 5@0; Z buys d 9@30", move(0, 1, 1), "firm but not filled"},
		{"fixed Z 40", price(0, 4001), "not at its fixed price"},
		{line, move(0, 1, 200), "off its line"},
		{split, func(o outcome) { o.Flows[0] = schemas.Flow{Sent: 5*mw + 1, Received: 5*mw + 1} }, "capacity"},
		{split, func(o outcome) { o.Flows[0] = schemas.Flow{Sent: 4 * mw, Received: 4 * mw} }, "would pay to send more"},
		{split, func(o outcome) { o.Flows[1] = schemas.Flow{Sent: 1, Received: 1} }, "at a loss"},
		{coupled, func(o outcome) { o.Flows[0].Received-- }, "does not deliver"},
		{coupled, func(o outcome) { o.Flows[1] = schemas.Flow{Sent: 1, Received: 1} }, "out of balance"},
		{coupled, func(o outcome) {
			o.Flows = []schemas.Flow{{Sent: 11 * mw, Received: 11 * mw}, {Sent: mw, Received: mw}}
		}, "loop"},
	} {
		book := booktest.Book(t, c.book)
		o, _, err := zonal.Clear(t.Context(), book)
		if err != nil || check.Period(book, o) != nil {
			t.Fatalf("%s does not clear: %v", c.book, err)
		}
		c.spoil(o)
		if err := errors.Join(check.Period(book, o), check.PriceRule(book, o)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.book, err, c.want)
		}
	}
}
