package blocks

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// improve searches around the best trial. That trial is the relaxation's optimum
// once the choices that would earn are held back. So it lets go of a few that
// compete with each other, and explores a small tree; and of more in each round.
func (s *search) improve(ctx context.Context, limit int64) {
	for size := 1; ; size *= 2 {
		seeds := s.heldBack()
		for batch := range slices.Chunk(seeds, laneCount) {
			if s.spent() >= limit || ctx.Err() != nil {
				return
			}
			before := s.best
			end := s.spent() + (limit-s.spent())/laneCount + 1
			s.round(func(k int, lane *search) {
				if k < len(batch) {
					lane.reopen(ctx, batch[k], size, end)
				}
			})
			s.combine(ctx, before)
		}
		if size >= len(seeds) {
			return
		}
	}
}

// reopen lets go of a seed and its nearest rivals, so many in all, and explores a small tree.
func (s *search) reopen(ctx context.Context, seed, size int, limit int64) {
	const subproblemsEach = 12
	held := s.heldBack()
	s.sortByRivalry(held, seed)
	root := &subproblem{bound: math.Inf(1)}
	for _, i := range held[min(size, len(held)):] {
		at := s.choices[i].statesAt(s.best.ratios[i]) &^ floating
		root.narrowings = append(root.narrowings, narrowing{int32(i), at})
	}
	t := newTree(root)
	t.unresolved = math.Inf(1) // it proves nothing, and so need bound nothing
	s.explore(ctx, t, limit, subproblemsEach*size)
}

// combine tries on the best trial the changes by which each other lane has bettered an earlier one.
func (s *search) combine(ctx context.Context, before *trial) {
	for _, lane := range s.lanes {
		if lane.best == before || lane.best == s.best {
			continue
		}
		ratios := slices.Clone(s.best.ratios)
		for i, ratio := range lane.best.ratios {
			if ratio != before.ratios[i] {
				ratios[i] = ratio
			}
		}
		s.level(ctx, s.attempt(ctx, ratios))
	}
}

// heldBack lists the choices that stand at 0 or their least ratio in the best trial,
// but would add welfare at its prices, the greatest gain first.
func (s *search) heldBack() []int {
	ratios := s.best.ratios
	gains := make([]float64, len(s.choices))
	for i := len(gains) - 1; i >= 0; i-- {
		c := &s.choices[i]
		gains[i] += c.surplus(s.best.best(c.sign)).Float()
		if c.parent != none {
			gains[c.parent] += max(0, gains[i])
		}
		s.work += int64(len(c.pieces) * stepWork / 8)
	}
	for _, group := range s.groups {
		earned := 0.0
		for _, i := range group {
			earned += ratios[i] * gains[i]
		}
		for _, i := range group {
			gains[i] -= earned
		}
	}
	var held []int
	for i, gain := range gains {
		if gain > 0 && s.free[i] != rejected && ratios[i] < 1 && ratios[i] <= s.choices[i].least {
			held = append(held, i)
		}
	}
	slices.SortStableFunc(held, func(a, b int) int { return cmp.Compare(gains[b], gains[a]) })
	return held
}

// sortByRivalry puts first the seed, and then the choices that most often meet the
// same price as it does in the same period.
func (s *search) sortByRivalry(choices []int, seed int) {
	met := map[int]schemas.Price{}
	for _, p := range s.choices[seed].pieces {
		met[p.book] = s.best.prices[p.zonePeriod]
	}
	rivalry := map[int]float64{seed: math.Inf(1)}
	for _, i := range choices {
		for _, p := range s.choices[i].pieces {
			if price, ok := met[p.book]; ok && price == s.best.prices[p.zonePeriod] {
				rivalry[i] += 1 / math.Sqrt(float64(len(s.choices[i].pieces)))
			}
		}
	}
	slices.SortStableFunc(choices, func(a, b int) int { return cmp.Compare(rivalry[b], rivalry[a]) })
}

// breakTies tries each rejected choice that would not lose, in place of the rest
// of its group. Among results of equal welfare the greater volume wins, and then
// the group's earlier member, which puts a flexible order in the earliest period.
func (s *search) breakTies(ctx context.Context, limit int64) {
	for i := range s.choices {
		c := &s.choices[i]
		best := s.best
		if best.ratios[i] > 0 || s.free[i] == rejected || s.spent() > limit {
			continue
		}
		var displaced []int
		gain := c.surplus(best.best(c.sign))
		for _, other := range s.members(c) {
			if best.ratios[other] > 0 {
				displaced = append(displaced, other)
				gain = gain.Sub(s.choices[other].surplus(best.best(-s.choices[other].sign)))
			}
		}
		s.work += int64(len(s.members(c)))
		if gain.Sign() < 0 {
			continue
		}
		ratios := slices.Clone(best.ratios)
		ratios[i] = 1
		for _, other := range displaced {
			ratios[other] = 0
		}
		t := s.attempt(ctx, ratios)
		if len(displaced) > 0 && i < displaced[0] && t.valid() && t.welfare == best.welfare && t.sold == best.sold {
			s.adopt(t)
		}
	}
}
