package day_test

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/testing/daytest"
)

var (
	seeds = flag.Uint64("seeds", 60, "how many random markets of each mix to clear")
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

// welfareLine returns the welfare, the gap, and the number of orders that are paradoxically rejected.
func welfareLine(in *day.Input, result *day.Result) string {
	var search day.Search
	if result.Search != nil {
		search = *result.Search
	}
	u := in.Trading.Units
	return fmt.Sprintln(u.Money(result.Welfare), u.Money(search.Gap), search.ParadoxicallyRejected)
}
