package blocks

import (
	"context"
	"slices"
)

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
