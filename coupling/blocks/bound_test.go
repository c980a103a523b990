package blocks_test

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/schemas"
)

// tie gives a day's books the same zones and links, and then a store, ramps or a domain, or several.
func tie(r *rand.Rand, day *blocks.Day) {
	zones := []string{"Z00", "Z01", "Z02"}
	terms := 1 + r.IntN(7)
	links := day.Books[0].Links
	for i := range links {
		if terms&1 != 0 {
			links[i].Ramp = schemas.Optional[schemas.Power]{Value: lots(r, 3), Set: true}
		}
	}
	for i := range day.Books {
		book := &day.Books[i]
		book.Zones = zones
		book.Links = links
		book.Limits = day.Books[0].Limits
		book.FixedPrices = nil
		book.Orders = []schemas.Order{}
		for _, zone := range zones {
			for _, side := range []schemas.Side{schemas.Sell, schemas.Buy, schemas.Sell, schemas.Buy} {
				step := schemas.Step{Period: int32(book.Period), Price: schemas.Price(r.IntN(13)), Quantity: lots(r, 4)}
				book.Orders = append(book.Orders, schemas.Order{Zone: zone, Side: side, Kind: schemas.KindStep, Steps: []schemas.Step{step}})
			}
		}
		if terms&2 != 0 {
			row := schemas.Constraint{Name: "line", RAM: lots(r, 2), PTDF: []float64{0.5, -0.5, 0}}
			r.Shuffle(len(zones), func(j, k int) { row.PTDF[j], row.PTDF[k] = row.PTDF[k], row.PTDF[j] })
			book.Regions = []schemas.Region{{Zones: zones, Constraints: []schemas.Constraint{row}}}
		}
	}
	if terms&4 != 0 || len(links) == 0 {
		power := lots(r, 3)
		day.Orders = append(day.Orders, schemas.Order{
			ID: "store", Zone: "Z00", Side: schemas.Sell, Kind: schemas.KindStorage, Steps: []schemas.Step{{Quantity: lots(r, 4)}},
			Terms: &schemas.Terms{MaxPower: power, ChargePower: power, Efficiency: schemas.Whole / schemas.Ratio(1+r.IntN(2))},
		})
	}
}

// judgeTied is [enumeration.judge] for a tied day. The books hold the running orders as plain
// steps, and so leave nothing to search. Only the prices of the three price rules are tried.
func (e *enumeration) judgeTied(books []schemas.Book, welfare schemas.Money) {
	for _, rule := range []schemas.PriceRule{schemas.Midpoint, schemas.Lowest, schemas.Highest} {
		for i := range books {
			books[i].PriceRule = rule
		}
		cleared, err := blocks.Decide(e.t.Context(), blocks.Day{Books: books, Orders: e.stores})
		if err != nil || e.found && welfare.Add(cleared.Welfare).Compare(e.best) <= 0 {
			return
		}
		earned := make([]int64, len(e.day.Orders))
		for i, outcome := range cleared.Outcomes {
			for j, amount := range e.earned(i+1, outcome) {
				earned[j] += amount
			}
		}
		if e.earns(earned) {
			e.best = welfare.Add(cleared.Welfare)
			e.found = true
		}
	}
}

// expectEnclosed requires that on any budget the welfare and the gap add up to no less than the
// best of an enumeration. It reports whether the whole budget proves just that welfare.
func expectEnclosed(t *testing.T, seed uint64, day blocks.Day) (proven bool) {
	t.Helper()
	e := newEnumeration(t, day)
	e.choose(0)
	for _, day.Budget = range []int64{1, 100_000, 0} {
		result := decide(t, day)
		if result.Welfare.Add(result.Gap).Compare(e.best) < 0 {
			t.Errorf("seed %d, budget %d: welfare %.0f with a gap of %.0f, and the enumeration has %.0f",
				seed, day.Budget, result.Welfare.Float(), result.Gap.Float(), e.best.Float())
		}
		proven = result.Gap.Sign() == 0 && result.Welfare == e.best
	}
	return proven
}

func TestTheGapBoundsAnEnumeration(t *testing.T) {
	for _, test := range []struct {
		name string
		draw func(seed uint64) blocks.Day
	}{
		// Here the best ratio may lie between ticks.
		{"curved", func(seed uint64) blocks.Day {
			return shape{curtailable: true, linear: seed%2 == 0, hydro: seed%3 == 0, carriers: seed%5 < 2, lossy: seed%5 == 0}.draw(seed)
		}},
		{"families", shape{curtailable: true, related: true}.draw},
		{"tied", func(seed uint64) blocks.Day {
			day := shape{curtailable: seed%2 == 0, related: seed%4 == 0}.draw(seed)
			day.Orders = day.Orders[:min(len(day.Orders), 4)]
			tie(rand.New(rand.NewPCG(seed, 9)), &day)
			return day
		}},
	} {
		t.Run(test.name, func(t *testing.T) {
			count := max(8, seedCount()/3)
			proven := 0
			for seed := range uint64(count) {
				if expectEnclosed(t, seed, test.draw(seed)) {
					proven++
				}
			}
			t.Logf("%d of %d are proven at the enumeration's welfare", proven, count)
			if proven < count/2 {
				t.Error("the bound is too loose to show anything")
			}
		})
	}
}

func TestTheCoresDoNotMatter(t *testing.T) {
	day := generated(t, 8, 600)
	day.Budget = 3e8
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	first := decide(t, day)
	runtime.GOMAXPROCS(4)
	second := decide(t, day)
	same := slices.EqualFunc(first.Decisions, second.Decisions, func(a, b blocks.Decision) bool { return a.Ratio == b.Ratio })
	if !same || first.Gap != second.Gap || first.Nodes != second.Nodes || first.Gap.Sign() == 0 {
		t.Errorf("gaps %g and %g after %d and %d nodes; same ratios: %v", relativeGap(first), relativeGap(second), first.Nodes, second.Nodes, same)
	}
}
