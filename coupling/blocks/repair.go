package blocks

// A first result, without the tree: the relaxation's optimum less its losers, and then the
// rejected choices put back or swapped in, where that is valid and adds welfare.

import (
	"cmp"
	"context"
	"slices"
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

// putBack adds the choices that are held back to the best trial, the greatest gain first. It
// tries twice as many at once after a success, and half as many after a failure. While nothing
// runs it goes on beyond the limit, so that no small budget leaves a day without trade.
func (s *search) putBack(ctx context.Context, limit int64) {
	waiting := s.heldBack()
	for count := 1; len(waiting) > 0 && ctx.Err() == nil; {
		if s.spent() > limit && (slices.Max(s.best.ratios) > 0 || s.spent() > limit+DefaultBudget) {
			return
		}
		s.standAt(s.best.ratios)
		for len(waiting) > 0 && !s.mayJoin(waiting[0]) {
			waiting = waiting[1:]
		}
		count = min(count, len(waiting))
		switch {
		case count > 0 && s.gainsBy(ctx, waiting[:count], nil):
			waiting = waiting[count:]
			count *= 2
		case count > 1:
			count /= 2
		default:
			waiting = waiting[count:]
		}
	}
}

// swap tries each choice that is held back in the place of a running one on its side, in one of
// its periods. Welfare is concave in the volumes, so only one that earns less can make way.
func (s *search) swap(ctx context.Context, limit int64) {
	for _, in := range s.heldBack() {
		for _, out := range s.rivals(in) {
			if s.spent() > limit || ctx.Err() != nil {
				return
			}
			if s.gainsBy(ctx, []int{in}, []int{out}) {
				break
			}
		}
	}
}

// swapsEach is the number of rivals that one choice is tried against.
const swapsEach = 4

// rivals returns the running choices that a choice could best replace.
func (s *search) rivals(choice int) (rivals []int) {
	c := &s.choices[choice]
	meets := make([]bool, len(s.Books))
	for _, p := range c.pieces {
		meets[p.book] = true
	}
	gain := c.surplus(s.best.prices).Float()
	earned := map[int]float64{}
	for i, ratio := range s.best.ratios {
		other := &s.choices[i]
		if ratio == 0 || i == choice || other.sign != c.sign || !slices.ContainsFunc(other.pieces, func(p piece) bool { return meets[p.book] }) {
			continue
		}
		earned[i] = ratio * other.surplus(s.best.prices).Float()
		if earned[i] < gain {
			rivals = append(rivals, i)
		}
	}
	s.work += int64(pieceWork * s.pieceCount)
	slices.SortStableFunc(rivals, func(a, b int) int { return cmp.Compare(earned[a], earned[b]) })
	return rivals[:min(len(rivals), swapsEach)]
}

// gainsBy tries the best trial with some choices whole and others rejected, and reports whether
// that is the new best. A choice brings its ancestors, and displaces the rest of its group.
func (s *search) gainsBy(ctx context.Context, in, out []int) bool {
	ratios := slices.Clone(s.best.ratios)
	for _, i := range in {
		for ; i != none && s.free[i]&whole != 0; i = s.choices[i].parent {
			for _, other := range s.members(&s.choices[i]) {
				ratios[other] = 0
			}
			ratios[i] = 1
		}
	}
	for _, i := range out {
		ratios[i] = 0
	}
	ratios = s.roundDown(ratios)
	s.standAt(ratios)
	if s.outlook.worstLoser() != none {
		return false
	}
	before := s.best
	s.attempt(ctx, ratios)
	return s.best != before
}

// standAt gives the outlook the states that some ratios have.
func (s *search) standAt(ratios []float64) {
	for i, ratio := range ratios {
		at := s.choices[i].statesAt(ratio)
		if at != floating {
			at &^= floating
		}
		s.outlook.set(i, at)
	}
	s.work += int64(choiceWork * len(ratios))
}

// mayJoin reports whether a choice might run whole and earn, beside those that the outlook holds.
func (s *search) mayJoin(choice int) bool {
	c := &s.choices[choice]
	if s.free[choice]&whole == 0 {
		return false
	}
	if !c.alone() { // its relatives change with it
		return true
	}
	defer s.outlook.set(choice, s.outlook.states[choice])
	s.outlook.set(choice, whole)
	return s.outlook.mostEarned(choice, s.outlook.onCurve) >= 0
}
