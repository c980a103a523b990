package outage

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/sparse"
)

// Overloaded returns pairs that it has not named before, and whose flow is above the rating by
// more than the tolerance. It returns none only if there are none.
//
// Relieving a branch's worst pair mostly relieves its others. So it returns only the worst of
// each branch: one more than it has named so far, which keeps the rounds few where all matter.
func (s *Screen) Overloaded(ctx context.Context, flows []float64, tolerance float64) ([]Pair, error) {
	worst := make([]shortlist, len(s.Branches))
	consider := func(p Pair) {
		excess := math.Abs(p.Flow(flows)) - s.Branches[p.Branch].Rating
		if excess > tolerance {
			worst[p.Branch].offer(candidate{p, excess}, s.named[p.Branch])
		}
	}

	full, isFull := s.nearlyFull(flows)
	for _, pairs := range s.kept {
		for _, p := range pairs {
			if !isFull[p.Branch] {
				consider(p)
			}
		}
	}
	err := s.eachTransfer(ctx, full, func(_ int, bundle []int, angles []sparse.Bundle) {
		for _, lost := range s.outages {
			for lane, l := range bundle {
				factor := s.Susceptances[l] * (angles[lost.from][lane] - angles[lost.to][lane]) * lost.scale
				if math.Abs(factor) > faint && l != lost.branch {
					consider(Pair{lost.branch, l, factor})
				}
			}
		}
	})
	if err != nil {
		return nil, err
	}

	var found []Pair
	for l, list := range worst {
		if len(list) > 0 && s.named[l] == nil {
			s.named[l] = map[int]bool{}
		}
		for _, c := range list {
			s.named[l][c.Outage] = true
			found = append(found, c.Pair)
		}
	}
	return found, nil
}

// nearlyFull returns the branches that an outage could overload though their pair is not
// kept, as a list and by branch.
func (s *Screen) nearlyFull(flows []float64) (full []int, isFull []bool) {
	unusual := 0.0
	for i, lost := range s.outages {
		unusual = max(unusual, math.Abs(flows[lost.branch])/s.usual[i])
	}
	isFull = make([]bool, len(s.Branches))
	for _, l := range s.rated {
		if math.Abs(flows[l.branch]) >= (1-strong*unusual)*s.Branches[l.branch].Rating {
			full = append(full, l.branch)
			isFull[l.branch] = true
		}
	}
	return full, isFull
}

// A candidate is a pair with its overload.
type candidate struct {
	Pair
	excess float64
}

// A shortlist holds a branch's worst candidates, the worst first.
type shortlist []candidate

// offer adds a candidate that has not been named, if it is among the worst.
func (list *shortlist) offer(c candidate, named map[int]bool) {
	most := 1 + len(named)
	if len(*list) == most && c.excess <= (*list)[most-1].excess || named[c.Outage] {
		return
	}
	at, _ := slices.BinarySearchFunc(*list, c, func(a, b candidate) int { return cmp.Compare(b.excess, a.excess) })
	*list = slices.Insert(*list, at, c)
	*list = (*list)[:min(len(*list), most)]
}
