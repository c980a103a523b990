package day_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/coupling/day"
)

// crowdedOut has a large block that any of 25 small ones would make lose. The blocks are in a zone.
func crowdedOut(zone string) string {
	text := "A 1 buy 1000@200 500@20; A 1 sell 1000@120;" + zone + " 1 sell 1000@50 kind=block id=large;"
	for i := range 25 {
		text += fmt.Sprintf("%s 1 sell 10@%.1f kind=block id=small-%d;", zone, 5+0.1*float64(i), i)
	}
	return text
}

// onlyThreeFit has four zones in a row with only blocks to serve them. Many are cheap, but
// too large for period 6. Three are dear, and fit.
func onlyThreeFit(cheap int) string {
	var text strings.Builder
	r := rand.New(rand.NewPCG(1, 1))
	for zone := range 3 {
		fmt.Fprintf(&text, "link Z%d Z%d 2000; link Z%[2]d Z%[1]d 2000;", zone, zone+1)
	}
	for zone := range 4 {
		for period, mw := range []int{250, 250, 250, 250, 250, 100} {
			fmt.Fprintf(&text, "Z%d %d buy %d@any;", zone, period+1, mw)
		}
	}
	block := func(zone, mw int, price float64, id string) {
		for period := range 6 {
			fmt.Fprintf(&text, "Z%d %d sell %d@%.2f kind=block id=%s;", zone, period+1, mw, price, id)
		}
	}
	for i := range cheap {
		block(i%4, 410+r.IntN(491), 10+50*r.Float64(), fmt.Sprint("cheap-", i))
	}
	for i := range 3 {
		block(0, 130, float64(70+i), fmt.Sprint("dear-", i))
	}
	return text.String()
}

func carriedParent(minRatio string) string {
	return "A 1 buy 50@70; A 1 buy 40@20 kind=block id=pump min_ratio=" + minRatio +
		"; A 1 sell 160@30 kind=block id=plant min_ratio=0.5 parent=pump"
}

// lossyLoop has two zones at negative prices, between which it would pay to burn power.
func lossyLoop(cheap, dear string) string {
	return fmt.Sprintf("%[1]s 1 sell 200@-50; %[2]s 1 sell 200@-48; %[1]s 1 buy 100@100; %[2]s 1 buy 100@100;"+
		"link A B 50 loss=0.1; link B A 50 loss=0.1;", cheap, dear)
}

func TestMisleadingDaysGetTheirBestWelfare(t *testing.T) {
	const tied = "C - sell 10@any kind=storage id=idle max_mw=1;"
	cheap := 12_000
	if testing.Short() {
		cheap = 200
	}
	for _, test := range []struct {
		name, market string
		welfare      float64
	}{
		{"small blocks crowd out a large one", crowdedOut("A"), 150_000},
		{"they do so across a link", crowdedOut("B") + "link A B 5000; link B A 5000", 150_000},
		{"they do so on a tied day", crowdedOut("A") + tied, 150_000},
		{"only three blocks fit", onlyThreeFit(cheap), 9_193_860},
		{"a whole parent is carried", carriedParent("1"), 1200},
		{"a curtailable parent is held whole", carriedParent("0.5"), 1200},
		{"a loop closes towards A", lossyLoop("A", "B"), 30_140},
		{"a loop closes towards B", lossyLoop("B", "A"), 30_140},
		{"a tied day's loop closes towards A", lossyLoop("A", "B") + tied, 30_140},
		{"a tied day's loop closes towards B", lossyLoop("B", "A") + tied, 30_140},
	} {
		t.Run(test.name, func(t *testing.T) {
			in := fromText(t, test.market)
			result, err := day.Clear(t.Context(), in)
			if err != nil {
				t.Fatal(err)
			}
			if got := in.Trading.Units.Money(result.Welfare).Float(); got != test.welfare {
				t.Errorf("the welfare is %.2f, want %.2f", got, test.welfare)
			}
			if s := result.Search; s != nil && (s.Gap.Sign() != 0 || s.Nodes > 200) {
				t.Errorf("a gap of %s is left after %d nodes", in.Trading.Units.Money(s.Gap), s.Nodes)
			}
		})
	}
}
