package blocks_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/internal/testing/daytest"
	"github.com/gridclear/gridclear/schemas"
)

// market reads orders of zone A, one between semicolons: its periods or "-", its side,
// MW@price, and any further columns as key=value. A key that stands alone is the kind.
func market(t *testing.T, text string, settings ...string) daytest.Day {
	t.Helper()
	columns := []string{"kind", "id", "price_to", "min_ratio", "parent", "group", "fixed_cost", "min_volume", "max_mw"}
	table := "day,period,zone,side,quantity,price," + strings.Join(columns, ",") + "\n"
	for order := range strings.SplitSeq(text, ";") {
		words, cells := strings.Fields(order), map[string]string{}
		for _, word := range words[3:] {
			if key, value, ok := strings.Cut(word, "="); ok {
				cells[key] = value
			} else {
				cells["kind"] = word
			}
		}
		for period := range strings.SplitSeq(strings.Trim(words[0], "-"), ",") {
			table += fmt.Sprintf("2025-04-01,%s,A,%s,%s", period, words[1], strings.NewReplacer("@", ",", "any", "").Replace(words[2]))
			for _, column := range columns {
				table += "," + cells[column]
			}
			table += "\n"
		}
	}
	path := filepath.Join(t.TempDir(), "orders.csv")
	if err := os.WriteFile(path, []byte(table), 0o600); err != nil {
		t.Fatal(err)
	}
	return daytest.Load(t, []string{path}, settings...)[0]
}

// describe writes the prices of the periods that have one, and then each order's MW.
func describe(u schemas.Units, r *blocks.Result) string {
	text := "prices"
	for _, outcome := range r.Outcomes {
		if len(outcome.Zones) > 0 && outcome.Zones[0].Status != schemas.StatusNoTrade {
			text += " " + string(u.Price(outcome.Zones[0].Price))
		}
	}
	for _, d := range r.Decisions {
		text += "; " + d.Order.ID
		for _, accepted := range d.Accepted {
			text += " " + string(u.Power(accepted))
		}
		if d.Period != 0 {
			text += fmt.Sprint(" in ", d.Period)
		}
		if d.Missed.Sign() > 0 {
			text += " missed " + string(u.Money(d.Missed))
		}
	}
	return text
}

func TestExamples(t *testing.T) {
	const town = "1,2 buy 100@any; 1 sell 200@30; 2 sell 200@60; "
	for _, test := range []struct{ name, orders, want, setting string }{
		{"a block that would sink its own price is paradoxically rejected",
			"1 buy 50@100; 1 buy 50@10; 1 sell 60@60; 1 sell 100@20 block id=b", "prices 60; b 0 missed 4000", ""},
		{"a block earns on average", town + "1,2 sell 50@40 block id=b", "prices 30 60; b 50 50", ""},
		{"a block loses on average", town + "1,2 sell 50@46 block id=b", "prices 30 60; b 0 0", ""},
		{"a block at the money adds volume", "1 buy 10@30; 1 sell 10@30 block id=b", "prices 30; b 10", ""},
		{"blocks trade with each other", "1 buy 10@50 block id=a; 1 sell 10@30 block id=b", "prices 50; a 10; b 10", ""},
		{"the price moves as little as it must", "1 buy 100@100; 1 buy 9@0; 1 sell 100@70 block id=b", "prices 70; b 100", ""},
		{"prices share the move", "1,2 buy 100@100; 1 buy 9@0; 2 buy 9@20; 1,2 sell 100@70 block id=b", "prices 65 75; b 100 100", ""},
		{"a curtailed block sets the price", "1 buy 50@100; 1 sell 60@60; 1 sell 100@20 block id=b min_ratio=0.3", "prices 20; b 50", ""},
		{"a curtailed block is at the money on average",
			"1 buy 50@100; 2 buy 200@100; 1,2 sell 300@30; 1,2 sell 100@20 block id=b min_ratio=0", "prices 10 30; b 50 50", ""},
		{"a curtailed block meets a linear bid", "1 buy 100@100 linear price_to=0; 1 sell 80@40 block id=b min_ratio=0", "prices 40; b 60", ""},
		{"a block cannot be curtailed below its minimum",
			"1 buy 50@100; 1 sell 60@60; 1 sell 100@20 block id=b min_ratio=0.6", "prices 60; b 0 missed 4000", ""},
		{"a child carries its parent", town + "1 sell 50@40 block id=a; 2 sell 50@45 block id=b parent=a", "prices 30 60; a 50; b 50", ""},
		{"a child needs its parent", town + "1 sell 50@50 block id=a; 2 sell 50@45 block id=b parent=a", "prices 30 60; a 0; b 0 missed 750", ""},
		{"a parent does not carry its child", town + "2 sell 50@10 block id=a; 1 sell 50@31 block id=b parent=a", "prices 30 60; a 50; b 0", ""},
		{"a group takes its best", town + "1 sell 50@10 block id=a group=g; 2 sell 50@30 block id=b group=g", "prices 30 60; a 0 missed 1000; b 50", ""},
		{"of equal blocks the first id runs", "1 buy 70@100; 1 sell 99@60; 1 sell 50@20 block id=b; 1 sell 50@20 block id=a", "prices 60; a 50; b 0 missed 2000", ""},
		{"a complex order earns its fixed cost", town + "1,2 sell 50@40 complex id=c fixed_cost=999.99", "prices 30 60; c 0 50", ""},
		{"a complex order falls short of it", town + "1,2 sell 50@40 complex id=c fixed_cost=1000.01", "prices 30 60; c 0 0", ""},
		{"a minimum volume runs out of the money", town + "1,2 sell 50@40 complex id=c min_volume=20", "prices 30 60; c 20 50", ""},
		{"a fixed cost is not by the period", town + "1,2 sell 50@40 complex id=c fixed_cost=251", "prices 30 60; c 0 0", "period=15m"},
		{"a flexible offer takes the dearest period", town + "- sell 50@20 flexible id=f", "prices 30 60; f 50 in 2", ""},
		{"a flexible bid takes the cheapest", town + "- buy 50@70 flexible id=f", "prices 30 60; f 50 in 1", ""},
		{"a flexible order takes the earliest of equals", "3,5,7 buy 100@any; 3,5,7 sell 200@30; - sell 50@20 flexible id=f", "prices 30 30 30; f 50 in 3", ""},
		{"a flexible order never loses", "1 buy 50@100; 1 buy 50@10; 1 sell 60@60; - sell 100@20 flexible id=f", "prices 60; f 0 missed 4000", ""},
		{"hydro serves a bid block", "1 buy 40@50 block id=b; - sell 40@any hydro id=h", "prices 50; b 40", ""},
		{"hydro takes the price below a block", "1 buy 100@any; 1 sell 20@10; 1 sell 200@60; 1 sell 50@40 block id=b; - sell 40@any hydro id=h",
			"prices 60; b 0 missed 1000", ""},
		{"a fixed price takes any volume", "1 sell 500@39 block id=a; 1 sell 500@41 block id=b", "prices 40; a 500; b 0", "fixed_prices={A=40}"},
		{"the largest numbers stand beside the smallest",
			"1 buy 900000000@4000; 1 sell 999999999@3999.99; 1 sell 0.001@3999.98 block id=a; 1 sell 800000000@-600 block id=b", "prices 3999.99; a 0.001; b 800000000", ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			loaded := market(t, test.orders, strings.Fields(test.setting)...)
			result := decide(t, choices(loaded))
			if got := describe(loaded.Trading.Units, result); got != test.want || result.Gap.Sign() != 0 {
				t.Errorf("got  %s, with a gap of %v\nwant %s", got, result.Gap.Float(), test.want)
			}
		})
	}
}

func TestOrdersInAMissingPeriodAreRejected(t *testing.T) {
	loaded := market(t, "1,2 buy 100@any; 1,2 sell 200@30; 1,2 sell 9@1 block id=a; 2 sell 9@1 block id=b parent=a; 2 sell 9@1 block id=c; - sell 9@1 flexible id=f")
	day := choices(loaded)
	day.Books = day.Books[1:]
	result, err := blocks.Decide(t.Context(), day)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := describe(loaded.Trading.Units, result), "prices 30; a 0 0; b 0; c 9; f 9 in 2"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// A countdown is a context that ends once it has been asked so many times.
type countdown struct {
	context.Context
	left atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestTheSearchObeysItsContext(t *testing.T) {
	day := generated(t, 8, 600)
	for _, asked := range []int64{0, 100, 1000, 5000} {
		ctx := &countdown{Context: t.Context()}
		ctx.left.Store(asked)
		_, err := blocks.Decide(ctx, day)
		if more := -ctx.left.Load(); !errors.Is(err, context.Canceled) || more > int64(2*len(day.Orders)) {
			t.Errorf("ended after %d looks: got %v after %d more", asked, err, more)
		}
	}
}

func TestMalformedOrdersAreRefused(t *testing.T) {
	day := choices(market(t, "1 buy 100@any; - sell 9@1 flexible id=f"))
	for _, order := range []schemas.Order{day.Books[0].Orders[0], {Kind: schemas.KindBlock}, {Kind: schemas.KindFlexible, Terms: &schemas.Terms{}}} {
		day.Orders = []schemas.Order{order}
		if _, err := blocks.Decide(t.Context(), day); err == nil {
			t.Errorf("%+v was taken", order)
		}
	}
}
