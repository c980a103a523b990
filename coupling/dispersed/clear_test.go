package dispersed_test

import (
	"errors"
	"testing"

	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

func TestExamples(t *testing.T) {
	for _, c := range []struct{ name, book, want string }{
		{"a carrier follows the price difference",
			"A sells a 1000@10; B sells b 1000@50; B buys d 100@any; link A B 200 tariff=2 slope=0.5",
			"A 10; B 50; a 76; b 24; d 100; A>B 76"},
		{"a carrier sets the price",
			"A sells a 1000@10; B sells b 1000@50; B buys d 60@any; link A B 200 tariff=2 slope=0.5",
			"A 10; B 42; a 60; b 0; d 60; A>B 60"},
		{"power is not burnt in a loop",
			"A sells a 100@-50; A buys d 10@100; link A B 50 loss=0.1; link B A 50 loss=0.1",
			"A -50; B -327.78 (-600..-55.56); a 10; d 10; B>A closed"},
		{"nor at a price of zero",
			"A sells a 100@0; A buys d 10@100; link A B 50 loss=0.1; link B A 50 loss=0.1",
			"A 0; B 0; a 10; d 10"},
		{"of equal flows in a loop, the first by name is closed",
			"A sells a 100@-50; A buys d 10@100; link A B 50 loss=0.1; link B C 50; link C A 50; rule highest",
			"A -50; B -55.56 (-600..-55.56); C 4000 (-50..4000); a 10; d 10; B>C closed"},
		{"a loss", "A sells a 100@45; B buys d 18@any; link A B 99 loss=0.1", "A 45; B 50; a 20; d 18; A>B 20"},
		{"a full link earns a rent",
			"A sells a 99@10; B sells b 99@50; B buys d 60@any; link A B 20 tariff=2 slope=0.5 loss=0.25",
			"A 10; B 50; a 20; b 45; d 60; A>B 20"},
		{"transit", "A sells a 99@10; C buys d 8@any; link A B 50 tariff=1; link B C 50 slope=0.25", "A 10; B 11; C 13; a 8; d 8; A>B 8; B>C 8"},
		{"two ways share by their slopes",
			"A sells a 99@10; C buys d 40@any; link A B 50; link A C 50 slope=0.3; link B C 50 slope=0.1",
			"A 10; B 10; C 13; a 40; d 40; A>B 30; A>C 10; B>C 30"},
		{"a fixed price takes any volume",
			"fixed W 40; A sells a 100@10 100@37 100@39; link A W 500 tariff=2", "A 38; W 40; a 100 100 0; A>W 200"},
		{"a fixed price gives any volume",
			"fixed W 40; A buys d 90@any; link W A 500 loss=0.1", "A 44.44; W 40; d 90; W>A 100"},
		{"a range moves with the tariff",
			"A sells a 5@10; B buys d 5@30; link A B 9 tariff=4", "A 18 (10..26); B 22 (14..30); a 5; d 5; A>B 5"},
		{"the greatest volume wins across a tariff", "A sells a 5@10; B buys d 5@14; link A B 9 tariff=4", "A 10; B 14; a 5; d 5; A>B 5"},
		{"and across a loss", "A sells a 10@45; B buys d 20@50; link A B 99 loss=0.1", "A 45; B 50; a 10; d 9; A>B 10"},
		{"pro rata across tariffs",
			"A buys d 100@500; B sells b 100@35; C sells c 300@33; link B A 500 tariff=1; link C A 500 tariff=3",
			"A 36; B 35; C 33; d 100; b 25; c 75; B>A 25; C>A 75"},
		{"pro rata across equal losses",
			"A buys d 80@500; B sells b 100@40; C sells c 300@40; link B A 500 loss=0.2; link C A 500 loss=0.2",
			"A 50; B 40; C 40; d 80; b 25; c 75; B>A 25; C>A 75"},
		{"pro rata as far as the links allow",
			"A buys d 100@500; B sells b 100@35; C sells c 100@35; link B A 20 tariff=1; link C A 100 tariff=1",
			"A 36; B 35; C 35; d 100; b 20; c 80; B>A 20; C>A 80"},
		{"leftover ticks go by id across zones",
			"A buys d 0.001@9; B sells y 1@5; C sells x 1@5; link B A 9 tariff=1; link C A 9 tariff=1",
			"A 6; B 5; C 5; d 0.001; y 0; x 0.001; C>A 0.001"},
		{"a free loop carries nothing",
			"A sells a 9@1; C buys d 5@9; link A B 9; link B A 9; link B C 9; link C A 9; link A C 9",
			"A 1; B 1; C 1; a 5; d 5; A>C 5"},
		{"a tariff can stop all trade", "A sells a 5@10; B buys d 5@12; link A B 9 tariff=4", "A no_trade; B no_trade; a 0; d 0"},
		{"no buyer pays more than the cap",
			"A sells a 3@10 9@3999; B buys d 5@any; link A B 9 tariff=2", "A 3998; B 4000 curtailed; a 3 0; d 3; A>B 3"},
		{"a loss at the floor leads to the floor",
			"A sells a 50@any; B buys d 9@100; link A B 99 loss=0.1", "A -600 curtailed; B -600; a 10; d 9; A>B 10"},
		{"firm volume pays any tariff",
			"A sells f 5@firm; B sells w 9@any; B buys d 8@100; link A B 9 tariff=7", "A -600; B -600 curtailed; f 5; w 3; d 8; A>B 5"},
		{"lines on both sides of a slope",
			"A sells a 100@0..100; B buys d 100@100..0; link A B 99 tariff=10 slope=1", "A 30; B 70; a 30; d 30; A>B 30"},
	} {
		t.Run(c.name, func(t *testing.T) {
			book := booktest.Book(t, c.book)
			outcome, err := clearAndCheck(t, book)
			if err != nil {
				t.Fatal(err)
			}
			got := booktest.Describe(book, outcome)
			for i, flow := range outcome.Flows {
				if flow.Closed {
					got += "; " + book.Links[i].From + ">" + book.Links[i].To + " closed"
				}
			}
			if got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
			if m := outcome.Method; m.Name != schemas.MethodBalancing || m.Sweeps == 0 || m.Imbalance > 1e-6 {
				t.Errorf("the method is %+v", m)
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	for _, book := range []string{
		"Z sells f 8@firm; Z buys d 7@3",
		"A sells a 10@1; B buys f 10@firm; link A B 99 loss=0.01",
		"A sells f 5@firm; link A B 99 loss=0.5; link B A 99 loss=0.5",
	} {
		if _, err := clearAndCheck(t, booktest.Book(t, book)); !errors.Is(err, netexport.ErrFirmVolume) {
			t.Errorf("%s: %v", book, err)
		}
	}
}

func TestAnEmptyMarket(t *testing.T) {
	if outcome, err := clearAndCheck(t, booktest.Book(t, "")); err != nil || len(outcome.Zones) != 0 {
		t.Errorf("got %+v, %v", outcome, err)
	}
}
