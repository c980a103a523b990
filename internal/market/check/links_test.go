package check_test

import (
	"strings"
	"testing"

	"github.com/gridclear/gridclear/coupling/dispersed"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

// Each case clears one book, and offers the outcome for another that differs in its
// links' terms or is otherwise spoilt.
func TestTransportLinksAreHeldToTheirTerms(t *testing.T) {
	const (
		open  = "A sells a 99@10; B buys d 18@any; link A B 50 "
		span  = "A sells a 5@10; B buys d 5@30; link A B 9 "
		floor = "A sells a 50@any; B buys d 9@100; link A B 99 "
		idle  = "A sells a 5@10; A buys d 5@20; "
	)
	shut := func(o *schemas.Outcome) { o.Flows[0].Closed = true }
	for _, c := range []struct {
		cleared, checked string
		spoil            func(*schemas.Outcome)
		want             string
	}{
		{cleared: open + "tariff=2", checked: open + "tariff=2.01", want: "at a loss"},
		{cleared: open + "tariff=2", checked: open + "tariff=1.99", want: "would pay to send more"},
		{cleared: open + "slope=1", checked: open + "slope=1.001", want: "at a loss"},
		{cleared: open + "slope=1", checked: open + "slope=0.999", want: "would pay to send more"},
		{cleared: open + "loss=0.1", checked: open + "loss=0.1001", want: "does not deliver"},
		{cleared: open + "loss=0.1", checked: open + "loss=0.1 tariff=0.01", want: "at a loss"},
		{cleared: span + "tariff=4", spoil: func(o *schemas.Outcome) { o.Zones[1].Low-- }, want: "at a loss"},
		{cleared: span + "slope=1", spoil: func(o *schemas.Outcome) { o.Zones[0].High += 2 }, want: "at a loss"},
		// A zone at the floor may stand for a lower price, but not for a higher one,
		// and not if it sells.
		{cleared: floor + "loss=0.1", checked: floor + "loss=0.1 tariff=60.02", want: "at a loss"},
		{cleared: "B sells b 9@any; B buys d 5@9; A sells a 5@any; link A B 9 loss=0.1",
			spoil: func(o *schemas.Outcome) {
				o.Zones[0].Price = -60_000
				o.Zones[0].Low = -60_000
				o.Zones[0].High = -60_000
			}, want: "would pay to send more"},
		{cleared: open + "loss=0.1", spoil: shut, want: "closed but carries"},
		{cleared: idle + "link A B 9 loss=0.1", spoil: shut, want: "no loop with a loss"},
		{cleared: idle + "link A B 9 tariff=1; link B A 9; link B C 9 loss=0.1", spoil: shut, want: "no loop with a loss"},
		{cleared: idle + "link A B 9 loss=0.1; link B A 0", spoil: shut, want: "no loop with a loss"},
	} {
		book := booktest.Book(t, c.cleared)
		outcome, _, err := dispersed.Clear(t.Context(), book)
		if err != nil || check.Period(book, outcome) != nil {
			t.Fatalf("%s does not clear: %v", c.cleared, err)
		}
		if c.spoil != nil {
			c.spoil(outcome)
		} else {
			book = booktest.Book(t, c.checked)
		}
		if err := check.Period(book, outcome); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s, checked as %q: got %v, want %q", c.cleared, c.checked, err, c.want)
		}
	}
}
