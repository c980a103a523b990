package blocks

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// repair rounds any ratios down, and rejects the worse half of the offenders until
// none is left. It needs no relaxation, so it gives an answer on any budget.
func (s *search) repair(ctx context.Context, ratios []float64) {
	for ctx.Err() == nil {
		t := s.attempt(ctx, ratios)
		if len(t.broken) == 0 {
			return
		}
		ratios = slices.Clone(t.ratios)
		for _, c := range t.broken[:(len(t.broken)+1)/2] {
			ratios[c.choice] = 0
		}
	}
}

// level brings curtailed blocks to the money where the relaxation has missed it,
// as it may on linear pieces, on lossy links, or by a hydro rule. Each moves the way
// that its surplus points, in steps that grow until it turns and then shrink.
// A tied day's trial has brought them there itself.
func (s *search) level(ctx context.Context, t *trial) *trial {
	if s.Tied {
		return t
	}
	const rounds, firstStep = 48, 1.0 / 4096
	type walk struct {
		step   float64
		onward int // steps since it turned, or -1 before it has
	}
	walks := map[int]walk{}
	last := t
	for range rounds {
		if len(last.broken) == 0 || s.spent() > s.budget || !s.promising(last.welfare.Float()) || !s.onlyCurtailedOffend(last) {
			break
		}
		ratios := slices.Clone(last.ratios)
		for _, c := range last.broken {
			way := -1.0
			if c.ceiling {
				way = 1
			}
			w, known := walks[c.choice]
			switch {
			case !known:
				walks[c.choice] = walk{way * firstStep, -1}
			case way*w.step < 0:
				walks[c.choice] = walk{-w.step / 2, 0}
			case w.onward < 0 || w.onward > 3:
				walks[c.choice] = walk{w.step * 2, w.onward}
			default:
				walks[c.choice] = walk{w.step / 2, w.onward + 1}
			}
			low, high := s.room(ratios, c.choice)
			ratios[c.choice] = max(low, min(high, ratios[c.choice]+walks[c.choice].step))
		}
		last = s.attempt(ctx, ratios)
	}
	if last.valid() {
		return last
	}
	return t
}

// improve searches around the best trial. That trial is the relaxation's optimum
// once the choices that would earn are held back. So it lets go of a few that
// compete with each other, and explores a small tree; and of more in each round.
func (s *search) improve(ctx context.Context, limit int64) {
	const subproblemsEach = 12
	for size := 1; ; size *= 2 {
		seeds := s.heldBack()
		for _, seed := range seeds {
			if s.spent() >= limit || ctx.Err() != nil {
				return
			}
			held := s.heldBack()
			s.sortByRivalry(held, seed)
			root := &subproblem{choice: none, bound: math.Inf(1)}
			for _, i := range held[min(size, len(held)):] {
				root = &subproblem{root, i, ratioRange{low: s.best.ratios[i], high: s.best.ratios[i]}, root.bound}
			}
			s.explore(ctx, newTree(root), limit, subproblemsEach*size)
		}
		if size >= len(seeds) {
			return
		}
	}
}

// heldBack lists the choices that stand at 0 or their least ratio in the best trial,
// but would add welfare at its prices, the greatest gain first.
func (s *search) heldBack() []int {
	ratios := s.best.ratios
	gains := make([]float64, len(s.choices))
	for i := len(gains) - 1; i >= 0; i-- {
		c := &s.choices[i]
		gains[i] += c.surplus(s.best.prices).Float()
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
		if gain > 0 && ratios[i] < 1 && ratios[i] <= s.choices[i].least {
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
		if best.ratios[i] > 0 || s.spent() > limit {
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
