package simplex_test

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
)

var seeds = flag.Uint64("seeds", 600, "random programs to solve")

// A drawer changes a program at random. Its small whole numbers make ties, empty pieces,
// repeated rows and degenerate vertices common.
type drawer struct {
	*rand.Rand
	*statement
	// steepest bounds the slopes; at 0 every point ties. density is the share of entries.
	steepest int
	density  float64
}

func newDrawer(seed uint64) *drawer {
	r := rand.New(rand.NewPCG(seed, 0))
	d := &drawer{Rand: r, statement: newStatement(), steepest: r.IntN(6), density: 0.1 + r.Float64()}
	for range 1 + r.IntN(60) {
		d.addVariable(d.drawCost(6))
	}
	return d
}

func (d *drawer) whole(most int) float64 { return float64(d.IntN(2*most+1) - most) }

func (d *drawer) rising(count, most int) (list []float64) {
	for range count {
		list = append(list, d.whole(most))
	}
	slices.Sort(list)
	return list
}

func (d *drawer) drawCost(reach int) simplex.Cost {
	pieces := 1 + d.IntN(4)
	cost := simplex.Cost{Breaks: d.rising(pieces+1, reach), Slopes: d.rising(pieces, d.steepest), Start: d.whole(9)}
	if d.IntN(3) == 0 {
		return cost.RestingAt(d.whole(reach))
	}
	return cost
}

func (d *drawer) drawEntries(indices []int) (entries []simplex.Entry) {
	for _, index := range indices {
		if d.Float64() < d.density {
			entries = append(entries, entry(index, d.whole(3)/3))
		}
	}
	return entries
}

// change makes every kind of change that a solved program allows.
func (d *drawer) change() {
	for j, cost := range d.costs {
		switch d.IntN(12) {
		case 0, 1, 2:
			d.setCost(j, d.drawCost(6))
		case 3:
			width := cost.Breaks[len(cost.Slopes)] - cost.Breaks[0]
			ends := d.rising(2, 2)
			d.setRange(j, cost.Breaks[0]+width*(ends[0]+2)/4, cost.Breaks[0]+width*(ends[1]+2)/4)
		}
	}
	for range d.IntN(3) {
		d.addVariable(d.drawCost(6), d.drawEntries(d.rows)...)
	}
	for range d.IntN(2 + len(d.variables)/3) {
		cost := d.drawCost(4)
		entries := d.drawEntries(d.variables)
		d.addRow(cost, entries...)
		if d.IntN(5) == 0 {
			d.addRow(cost, entries...)
		}
	}
}

func TestRandomProgramsProveTheirVerdicts(t *testing.T) {
	var optimal, infeasible uint64
	for seed := range *seeds {
		d := newDrawer(seed)
		for round := range 4 {
			d.change()
			verdict := d.program.Solve(t.Context())
			if err := d.prove(verdict); err != nil {
				t.Fatalf("seed %d, round %d: %v", seed, round, err)
			}
			if verdict == nil {
				optimal++
			} else {
				infeasible++
			}
		}
	}
	if optimal < *seeds/2 || infeasible < *seeds/2 {
		t.Errorf("%d optimal and %d infeasible programs are too few to tell", optimal, infeasible)
	}
}

func TestEarlyStopsGiveTrueBounds(t *testing.T) {
	stops := map[error]uint64{}
	for seed := range *seeds {
		d := newDrawer(seed)
		d.change()
		start := d.program.Clone()
		if d.program.Solve(t.Context()) != nil {
			continue
		}
		least := d.cost()
		for _, cutoff := range []float64{least - 5, least + slack, math.Inf(1)} {
			p := start.Clone()
			maxWork := d.Int64N(2 * d.program.Work)
			err := p.SolveWithin(t.Context(), cutoff, maxWork)
			stops[err]++
			if p.Bound() > least+slack || errors.Is(err, simplex.ErrCutoff) && p.Bound() <= cutoff {
				t.Fatalf("seed %d: %v, with a bound of %g, a cutoff of %g and a least cost of %g", seed, err, p.Bound(), cutoff, least)
			}
			if err := p.Solve(t.Context()); err != nil || math.Abs(p.Bound()-least) > slack {
				t.Fatalf("seed %d: the solve goes on to %g, not %g: %v", seed, p.Bound(), least, err)
			}
		}
	}
	if min(stops[simplex.ErrCutoff], stops[simplex.ErrWork]) < *seeds/20 {
		t.Errorf("too few solves stopped early: %v", stops)
	}
}

// Two programs that are told the same, and start from the same basis, agree to the bit,
// although one is a clone and only the other has solved in between.
func TestASavedBasisErasesHistory(t *testing.T) {
	for seed := range *seeds {
		first := newDrawer(seed)
		second := newDrawer(seed)
		first.change()
		second.change()
		_ = first.program.Solve(t.Context())
		saved := first.program.Basis()
		second.program = first.program.Clone()

		first.change()
		second.change()
		_ = first.program.Solve(t.Context())
		for _, d := range []*drawer{first, second} {
			d.program.SetBasis(saved)
			if err := d.prove(d.program.Solve(t.Context())); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
		for j := range first.costs {
			if first.program.Value(j) != second.program.Value(j) || first.program.Price(j) != second.program.Price(j) {
				t.Fatalf("seed %d: number %d differs", seed, j)
			}
		}
	}
}
