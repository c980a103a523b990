// Package outage finds the branches that the loss of another would overload, in the dc model.
//
// Let B be the susceptance matrix, bₗ the susceptance of branch l, and aₗ the vector with 1 at
// its From bus and −1 at its To bus. Of a transfer between the ends of branch k, branch l
// carries the share Tₗₖ = bₗ·aₗᵀB⁻¹aₖ. To lose k is to transfer so much between its ends that
// it carries just that transfer. So the flows f become
//
//	fₗ + Lₗₖ·fₖ,  where Lₗₖ = Tₗₖ / (1 − Tₖₖ)
//
// is the line outage distribution factor. A large grid has hundreds of millions of factors,
// nearly all of them small. A [Screen] keeps the few that can move a branch by much of its
// rating. The others matter only to a branch that is nearly full, and since B is symmetric,
// one solve gives all the factors of such a branch.
package outage

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/gridclear/gridclear/internal/numeric/sparse"
	"github.com/gridclear/gridclear/schemas"
)

const (
	// strong is the share of a branch's rating by which an outage must be able to move it, for
	// their factor to be kept. It trades memory against solves, and changes no result.
	strong = 0.1
	// faint is the size below which a factor, or the share of a transfer that goes round a
	// branch, is rounding.
	faint = 1e-10
)

// A Pair is a branch that may be lost, and another that takes the share Factor of its flow.
type Pair struct {
	Outage, Branch int
	Factor         float64
}

// Flow returns what the branch carries after the outage, given the flows before.
func (p Pair) Flow(flows []float64) float64 { return flows[p.Branch] + p.Factor*flows[p.Outage] }

// A Grid is a network with its susceptance matrix.
type Grid struct {
	*schemas.Network
	// Susceptances has an entry for each branch.
	Susceptances []float64
	// Factors are those of the matrix, in which each of References has a row and a column of the identity.
	Factors    *sparse.LDL
	References []int
}

// transfer sets each lane of angles to B⁻¹·aₖ, for the branch k of that lane.
func (g *Grid) transfer(branches []int, angles []sparse.Bundle) {
	clear(angles)
	for lane, k := range branches {
		angles[g.Branches[k].From][lane] = 1
		angles[g.Branches[k].To][lane] = -1
	}
	for _, bus := range g.References {
		angles[bus] = sparse.Bundle{}
	}
	g.Factors.SolveBundles(angles)
}

// eachTransfer solves the transfers across some branches, a bundle at a time and on all
// cores. It gives visit the place in the list of each bundle's first branch.
func (g *Grid) eachTransfer(ctx context.Context, branches []int, visit func(first int, bundle []int, angles []sparse.Bundle)) error {
	bundles := slices.Collect(slices.Chunk(branches, sparse.Lanes))
	workers := min(runtime.GOMAXPROCS(0), len(bundles))
	var group sync.WaitGroup
	for worker := range workers {
		group.Go(func() {
			angles := make([]sparse.Bundle, len(g.Buses))
			for i := worker; i < len(bundles) && ctx.Err() == nil; i += workers {
				g.transfer(bundles[i], angles)
				visit(i*sparse.Lanes, bundles[i], angles)
			}
		})
	}
	group.Wait()
	return ctx.Err()
}

// A span is a branch, with what the inner loops need of it close together.
type span struct {
	branch, from, to int
	// scale turns the angle across it into what the loop asks about.
	scale float64
}

// A Screen finds overloads after outages, and names each pair only once.
type Screen struct {
	Grid
	// outages holds the branches that may be lost, each with the scale 1 / (1 − Tₖₖ).
	outages []span
	// usual holds a bound on each outage's flow. A flow may pass it, at a cost in time alone.
	usual []float64
	// rated holds the branches that an outage could overload, each with the scale bₗ / rating.
	rated []span
	// kept holds, for each bundle of outages, the pairs for which |Lₗₖ|·usualₖ > strong·ratingₗ.
	kept [][]Pair
	// named holds for each branch the outages that have been named with it.
	named []map[int]bool
}

// NewScreen returns a screen for the loss of some branches, none of which is a bridge. The
// flows are those of any dispatch, and tell it their size.
func NewScreen(ctx context.Context, g Grid, outages []int, flows []float64) (*Screen, error) {
	s := &Screen{
		Grid:    g,
		outages: make([]span, len(outages)),
		usual:   make([]float64, len(outages)),
		kept:    make([][]Pair, len(outages)/sparse.Lanes+1),
		named:   make([]map[int]bool, len(g.Branches)),
	}
	greatest := 1.0
	for l, isBridge := range Bridges(g.Network) {
		b := &g.Branches[l]
		greatest = max(greatest, math.Abs(flows[l]))
		if !isBridge && !math.IsInf(b.Rating, 1) {
			s.rated = append(s.rated, span{l, b.From, b.To, g.Susceptances[l] / b.Rating})
		}
	}
	for i, k := range outages {
		s.usual[i] = min(max(g.Branches[k].Rating, 1), greatest)
	}
	if err := g.eachTransfer(ctx, outages, s.keepStrong); err != nil {
		return nil, err
	}
	for _, lost := range s.outages {
		if !(math.Abs(lost.scale) < 1/faint) {
			return nil, fmt.Errorf("without %s the reactances around it cancel, so that the flows are not determined", g.BranchName(lost.branch))
		}
	}
	return s, nil
}

// keepStrong notes the scales and the strong pairs of a bundle of outages.
func (s *Screen) keepStrong(first int, bundle []int, angles []sparse.Bundle) {
	outages := s.outages[first:]
	var reach sparse.Bundle // the transfer that stands for the loss of the usual flow
	for lane, k := range bundle {
		b := &s.Branches[k]
		own := s.Susceptances[k] * (angles[b.From][lane] - angles[b.To][lane])
		outages[lane] = span{k, b.From, b.To, 1 / (1 - own)}
		reach[lane] = s.usual[first+lane] / (1 - own)
	}
	var kept []Pair
	for _, l := range s.rated {
		from := &angles[l.from]
		to := &angles[l.to]
		if squaredMoves(from, to, &reach)*l.scale*l.scale <= strong*strong {
			continue // as for nearly all
		}
		for lane, k := range bundle {
			across := from[lane] - to[lane]
			if math.Abs(across*reach[lane]*l.scale) > strong && k != l.branch {
				kept = append(kept, Pair{k, l.branch, s.Susceptances[l.branch] * across * outages[lane].scale})
			}
		}
	}
	s.kept[first/sparse.Lanes] = kept
}

// squaredMoves returns Σ ((from − to)·reach)² over the lanes, which bounds each of its terms.
func squaredMoves(from, to, reach *sparse.Bundle) float64 {
	term := func(lane int) float64 {
		move := (from[lane] - to[lane]) * reach[lane]
		return move * move
	}
	return term(0) + term(1) + term(2) + term(3) + (term(4) + term(5) + term(6) + term(7))
}
