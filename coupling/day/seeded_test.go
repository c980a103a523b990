package day_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/testing/datatest"
	"github.com/gridclear/gridclear/internal/testing/daytest"
	"github.com/gridclear/gridclear/schemas"
)

var (
	seeds = flag.Uint64("seeds", 40, "how many random markets of each mix to clear")
	keep  = flag.String("keep", "", "a folder in which to keep the random markets, each with its welfare, for another solver")
)

func seedCount() uint64 {
	if testing.Short() {
		return *seeds / 6
	}
	return *seeds
}

// The checker proves each result. A market may also have none, and must then say why.
func TestRandomMarketsPassTheChecker(t *testing.T) {
	for name, m := range map[string]mix{
		"linear": {}, "choices": {choices: true}, "curved": {curved: true}, "crowded": {curved: true, crowded: true},
		"all": {choices: true, curved: true, conditions: true},
	} {
		t.Run(name, func(t *testing.T) {
			var conflicts uint64
			for seed := range seedCount() {
				dir := t.TempDir()
				if *keep != "" {
					dir = filepath.Join(*keep, fmt.Sprintf("%s-%d", name, seed))
				}
				if err := os.MkdirAll(dir, 0o750); err != nil {
					t.Fatal(err)
				}
				text := drawMarket(seed, m)
				writeMarket(t, dir, text)
				in := &daytest.Load(t, []string{dir})[0]
				result, err := day.Clear(t.Context(), in)
				switch {
				case errors.Is(err, netexport.ErrFirmVolume) && strings.Contains(err.Error(), "no result meets"):
					conflicts++
				case err != nil:
					t.Errorf("seed %d: %v\n%s", seed, err, text)
				default:
					writeFile(t, filepath.Join(dir, "welfare.txt"), welfareLine(in, result))
				}
			}
			if conflicts > seedCount()/3 {
				t.Errorf("%d of %d markets have no result", conflicts, seedCount())
			}
		})
	}
}

func TestLargeRandomMarketsPassTheChecker(t *testing.T) {
	for seed := range seedCount() / 20 {
		_, err := day.Clear(t.Context(), market(t, drawMarket(seed, mix{large: true, curved: seed%2 == 1})))
		if err != nil && !errors.Is(err, netexport.ErrFirmVolume) {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

// The file has HiGHS's welfare for random markets of the linear mix, or none if it finds no
// result. It leaves out those in which HiGHS burns power in a store.
func TestRandomMarketsHaveTheWelfareThatHiGHSFinds(t *testing.T) {
	const rounding = 1 // EUR: a tick of volume at the cap is worth 2
	rows := datatest.ReadCSV(t, "testdata", "highs.csv")
	for _, row := range rows[:min(len(rows), int(3*seedCount()))] {
		seed, err := strconv.ParseUint(row["seed"], 10, 64)
		if err != nil {
			t.Fatal(err)
		}
		in := market(t, drawMarket(seed, mix{}))
		result, err := day.Clear(t.Context(), in)
		if (err != nil) != (row["welfare"] == "") {
			t.Fatalf("seed %d: the error is %v, and HiGHS finds %q", seed, err, row["welfare"])
		}
		if got := in.Trading.Units.Money(result.Welfare).Float(); err == nil && math.Abs(got-row.Float(t, "welfare")) > rounding {
			t.Errorf("seed %d: the welfare is %.2f, want %s", seed, got, row["welfare"])
		}
	}
}

// A store that can do nothing takes a day from splitting or balancing to the day model.
// Where a result falls between ticks, the two may round it differently.
func TestTheDayModelAgreesWithThePeriodsOwnMethods(t *testing.T) {
	const ticks = 2
	for seed := range 2 * seedCount() {
		text := drawMarket(seed, mix{plain: true, curved: seed%2 == 1})
		plain, err := day.Clear(t.Context(), market(t, text))
		if err != nil {
			t.Fatal(err)
		}
		tied, err := day.Clear(t.Context(), market(t, text+idleStore))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for i, p := range plain.Periods {
			if len(p.Book.Orders) == 0 {
				continue
			}
			other := tied.Periods[i].Outcome
			for j, want := range p.Outcome.Zones {
				got := other.Zones[j]
				if want.Status == schemas.StatusNoTrade { // it has no price
					got.Price = want.Price
				}
				off := max(distance(got.Price, want.Price), distance(got.Low, want.Low), distance(got.High, want.High))
				if got.Status != want.Status || off > int64(seed%2) {
					t.Errorf("seed %d, period %d: got %+v, want %+v\n%s", seed, i+1, got, want, text)
				}
			}
			if strings.Contains(text, "loss") { // across a loss, tied steps have no one share
				continue
			}
			for j, want := range p.Outcome.Accepted {
				if distance(other.Accepted[j], want) > ticks {
					t.Errorf("seed %d, period %d: step %d gets %d, want %d\n%s", seed, i+1, j, other.Accepted[j], want, text)
				}
			}
		}
	}
}

func distance[T ~int64](a, b T) int64 { return int64(max(a-b, b-a)) }

// welfareLine returns the welfare, the gap, and the number of orders that are paradoxically rejected.
func welfareLine(in *day.Input, result *day.Result) string {
	var search day.Search
	if result.Search != nil {
		search = *result.Search
	}
	u := in.Trading.Units
	return fmt.Sprintln(u.Money(result.Welfare), u.Money(search.Gap), search.ParadoxicallyRejected)
}
