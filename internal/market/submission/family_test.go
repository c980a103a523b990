package submission_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

func block(id, parent string) schemas.OrderSpec {
	return schemas.OrderSpec{
		ID: id, Kind: schemas.KindBlock, Zone: "N", Side: schemas.Sell, Parent: parent,
		Periods: []schemas.PeriodSpec{{Period: 1, Steps: []schemas.StepSpec{{Price: "20", Quantity: "1"}}}},
	}
}

// A desk has an account to which it submits.
type desk struct {
	submission.Account
	change submission.Change
	day    *schemas.TradingDay
}

func newDesk(t *testing.T) *desk {
	t.Helper()
	day, err := schemas.DefaultRules().On("2025-04-01")
	if err != nil {
		t.Fatal(err)
	}
	return &desk{day: day}
}

func (d *desk) submit(s schemas.Submission) *schemas.RejectedError {
	fault := d.Plan(&d.change, d.day, "a", s)
	if fault == nil {
		d.Apply(&d.change)
	}
	return fault
}

// firstFault walks up from every block, as release 1.0.0 does, and returns the first faulty one by id and a word of its fault.
func firstFault(parents map[string]string) (id, word string) {
	walk := func(id string) string {
		at := id
		for range 100 {
			parent := parents[at]
			_, stands := parents[parent]
			switch {
			case parent == "" || !stands && at != id:
				return ""
			case !stands:
				return "missing"
			case parent == id:
				return "loop"
			}
			at = parent
		}
		for above, n := parents[at], 0; n < 100; above, n = parents[above], n+1 {
			if above == at {
				return ""
			}
		}
		return "generations"
	}
	for _, id := range slices.Sorted(maps.Keys(parents)) {
		if word := walk(id); word != "" {
			return id, word
		}
	}
	return "", ""
}

func TestFamiliesAreJudgedAsByAWalkOverAllBlocks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	seen := map[string]int{}
	for range 12 {
		d := newDesk(t)
		names := random.Perm(240)
		name := func(n int) string { return fmt.Sprint("b", names[n]) }
		parents := map[string]string{}
		var first schemas.Submission
		for n := range names { // three lines of 80 generations
			parents[name(n)] = ""
			if n%80 > 0 {
				parents[name(n)] = name(n - 1)
			}
			first.Orders = append(first.Orders, block(name(n), parents[name(n)]))
		}
		if fault := d.submit(first); fault != nil {
			t.Fatal(fault)
		}
		for range 60 {
			var s schemas.Submission
			next := maps.Clone(parents)
			for _, n := range random.Perm(len(names))[:1+random.IntN(3)] {
				if _, stands := parents[name(n)]; stands && random.IntN(8) == 0 {
					s.Cancel = append(s.Cancel, name(n))
					delete(next, name(n))
					continue
				}
				if parent := random.IntN(len(names) + 5); parent < len(names) && parent != n {
					next[name(n)] = name(parent)
				} else {
					next[name(n)] = ""
				}
				s.Orders = append(s.Orders, block(name(n), next[name(n)]))
			}
			id, word := firstFault(next)
			seen[word]++
			switch fault := d.submit(s); {
			case fault == nil && id == "":
				parents = next
			case fault == nil || fault.Order != id || !strings.Contains(fault.Reason, word):
				t.Fatalf("%+v: got %v, want block %q and %q", s, fault, id, word)
			}
		}
	}
	if len(seen) != 4 {
		t.Errorf("the verdicts were only %v", seen)
	}
}

func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestASmallSubmissionDoesNotCopyTheStandingBlocks(t *testing.T) {
	d := newDesk(t)
	many := schemas.Submission{Orders: []schemas.OrderSpec{block("root", ""), block("other", "")}}
	for n := range 20_000 {
		many.Orders = append(many.Orders, block(fmt.Sprint("b", n), "root"))
	}
	if fault := d.submit(many); fault != nil {
		t.Fatal(fault)
	}
	const rounds = 50
	bytes := allocated(func() {
		for range rounds {
			for _, order := range []schemas.OrderSpec{block("b7", "b8"), block("root", "other"), block("root", "")} {
				if fault := d.submit(schemas.Submission{Orders: []schemas.OrderSpec{order}}); fault != nil {
					t.Fatal(fault)
				}
			}
		}
	})
	if each := bytes / (3 * rounds); each > 10_000 {
		t.Errorf("a submission of one block allocates %d bytes", each)
	}
}

func heapInUse() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestReplacedOrdersLeaveMemory(t *testing.T) {
	d := newDesk(t)
	step := []schemas.StepSpec{{Price: "20", Quantity: "1"}}
	large := schemas.OrderSpec{ID: "large", Period: 1, Zone: "N", Side: schemas.Sell, Steps: slices.Repeat(step, 10_000)}
	before := heapInUse()
	const rounds = 100 // of 320 kB each
	for n := range rounds {
		small := schemas.OrderSpec{ID: fmt.Sprint("small", n), Period: 1, Zone: "N", Side: schemas.Sell, Steps: step}
		if fault := d.submit(schemas.Submission{Orders: []schemas.OrderSpec{large, small}}); fault != nil {
			t.Fatal(fault)
		}
	}
	if kept := heapInUse() - before; kept > 2<<20 || len(d.Orders()) != rounds+1 {
		t.Errorf("%d orders keep %d bytes", len(d.Orders()), kept)
	}
}
