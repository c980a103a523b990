package zonal_test

import (
	"errors"
	"testing"

	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

func mustClear(t *testing.T, book *schemas.Book) *schemas.Outcome {
	t.Helper()
	outcome, _, err := zonal.Clear(t.Context(), book)
	if err == nil {
		err = errors.Join(check.Period(book, outcome), check.PriceRule(book, outcome))
	}
	if err != nil {
		t.Fatalf("%v\nbook: %+v\noutcome: %+v", err, book, outcome)
	}
	return outcome
}

func TestExamples(t *testing.T) {
	for _, c := range []struct{ name, book, want string }{
		{"sums are exact",
			"Z sells cheap 0.3@20; Z sells dear 1@1000; Z buys a 0.1@3000; Z buys b 0.2@3000",
			"Z 510 (20..1000); cheap 0.3; dear 0; a 0.1; b 0.2"},
		{"ties share pro rata", "Z sells A 100@30; Z sells B 300@30; Z buys d 200@100", "Z 30; A 50; B 150; d 200"},
		{"the greatest volume wins", "Z sells s 10@30; Z buys d 10@30", "Z 30; s 10; d 10"},
		{"no trade", "Z sells s 10@50; Z buys d 10@40", "Z no_trade; s 0; d 0"},
		{"curtailment at the cap",
			"Z sells s 80@20; Z buys A 60@any; Z buys B 40@any; Z buys C 10@4000",
			"Z 4000 curtailed; s 80; A 48; B 32; C 0"},
		{"curtailment at the floor",
			"Z buys d 30@20; Z sells A 60@any; Z sells C 10@-600", "Z -600 curtailed; d 30; A 30; C 0"},
		{"curtailed with no trade", "Z buys d 5@any", "Z 4000 curtailed; d 0"},
		{"a congested link",
			"A sells a 200@50; A buys x 100@500; B sells b 200@10; B buys y 50@500; link A B 100; link B A 20",
			"A 50; B 10; a 80; x 100; b 70; y 50; B>A 20"},
		{"a zone with one side", "A buys d 50@100; B sells s 100@10; link B A 80", "A 10; B 10; d 50; s 50; B>A 50"},
		{"pro rata across zones",
			"A buys d 100@500; B sells b 100@35; C sells c 100@35; link B A 100; link C A 100",
			"A 35; B 35; C 35; d 100; b 50; c 50; B>A 50; C>A 50"},
		{"pro rata as far as the links allow",
			"A buys d 100@500; B sells b 100@35; C sells c 100@35; link B A 20; link C A 100",
			"A 35; B 35; C 35; d 100; b 20; c 80; B>A 20; C>A 80"},
		{"leftover ticks go by remainder, then id",
			"Z sells c 1@5; Z sells b 1@5; Z sells a 1@5; Z sells big 4@5; Z buys d 0.004@9",
			"Z 5; c 0; b 0.001; a 0.001; big 0.002; d 0.004"},
		{"leftover ticks go by id across zones too",
			"A buys d 0.001@9; B sells y 1@5; C sells x 1@5; link B A 9; link C A 9",
			"A 5; B 5; C 5; d 0.001; y 0; x 0.001; C>A 0.001"},
		{"the midpoint rounds halves upward", "Z sells s 1@-0.02; Z buys d 1@-0.01", "Z -0.01 (-0.02..-0.01); s 1; d 1"},
		{"lowest", "rule lowest; Z sells s 1@10; Z buys d 1@20", "Z 10 (10..20); s 1; d 1"},
		{"highest", "rule highest; Z sells s 1@10; Z buys d 1@20", "Z 20 (10..20); s 1; d 1"},
		{"a flow takes the short way",
			"A sells s 9@1; C buys d 5@9; link A B 9; link B C 9; link A C 9; link C A 9",
			"A 1; B 1; C 1; s 5; d 5; A>C 5"},
		{"a link without capacity joins nothing",
			"A sells s 9@1; A buys d 5@9; B sells b 1@2; link A B 0", "A 1; B no_trade; s 5; d 5; b 0"},
		{"a fixed price takes any volume",
			"fixed W 40; A sells s 100@10 100@40 100@41; W buys own 7@40; link A W 500",
			"A 40; W 40; s 100 100 0; own 7; A>W 200"},
		{"firm volume runs out of the money", "Z sells f 8@firm; Z sells w 5@any; Z buys d 10@3", "Z -600 curtailed; f 8; w 2; d 10"},
		{"a linear offer", "Z sells s 100@10..20; Z buys d 25@any", "Z 12.5; s 25; d 25"},
		{"two lines cross", "Z sells s 100@0..100; Z buys d 100@90..40", "Z 60; s 60; d 60"},
		{"a shallow line has one price", "Z sells s 1@0..1000; Z buys d 0.5@any", "Z 500; s 0.5; d 0.5"},
		{"a line ends in a range", "Z sells s 1@0..1000; Z buys d 1@3000", "Z 2000 (1000..3000); s 1; d 1"},
		{"a step on a line", "Z sells s 100@10..20; Z sells t 50@15; Z buys d 70@99", "Z 15; s 50; t 20; d 70"},
		{"lines in two zones",
			"A sells a 100@0..100; B sells b 300@0..100; B buys d 100@any; link A B 90",
			"A 25; B 25; a 25; b 75; d 100; A>B 25"},
		{"between ticks", "Z sells s 300@10..11; Z buys d 200@any", "Z 10.67; s 200; d 200"},
	} {
		t.Run(c.name, func(t *testing.T) {
			book := booktest.Book(t, c.book)
			if got := booktest.Describe(book, mustClear(t, book)); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	if _, _, err := zonal.Clear(t.Context(), booktest.Book(t, "Z sells f 8@firm; Z buys d 7@3")); !errors.Is(err, netexport.ErrFirmVolume) {
		t.Errorf("firm volume with no buyer: %v", err)
	}
	if _, _, err := zonal.Clear(t.Context(), booktest.Book(t, "link A B 5 tariff=1")); err == nil {
		t.Error("a link with a tariff was taken as plain")
	}
}
