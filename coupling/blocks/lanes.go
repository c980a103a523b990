package blocks

// The tree is explored in rounds, by a fixed number of lanes. In a round each lane gets its
// share of the best subproblems, the best result so far and an amount of work, and sees nothing
// of the others. What they find is merged in their order. So cores only decide how many lanes
// run at once, and neither their number nor their timing changes the result.

import (
	"context"
	"math"
	"slices"
	"sync"
)

const (
	laneCount = 4
	// roundWork is a lane's work in one round: some hundredths of a second, which is long
	// against the wait at its end, and short against the delay of a better result.
	roundWork = 25_000_000
	// roundShare is more subproblems than a lane finishes in a round.
	roundShare = 512
)

// exploreInLanes explores a tree until nothing in it promises a gain, or the work reaches a limit.
// A lane goes on with its dive from round to round, since results are found at the ends of dives.
func (s *search) exploreInLanes(ctx context.Context, t *tree, limit int64) {
	shares := make([]*tree, laneCount)
	for k := range shares {
		shares[k] = newTree()
	}
	shares[0].dive = t.dive
	t.dive = nil
	isOpen := func(t *tree) bool { return s.promising(t.bound()) }
	for (isOpen(t) || slices.ContainsFunc(shares, isOpen)) && s.spent() < limit && ctx.Err() == nil {
		for k := 0; k < laneCount*roundShare && isOpen(t); k++ {
			shares[k%laneCount].push(t.pop())
		}
		end := s.spent() + min(roundWork, (limit-s.spent())/laneCount+1)
		s.round(func(k int, lane *search) {
			shares[k].unresolved = t.unresolved
			lane.explore(ctx, shares[k], end, math.MaxInt)
		})
		for _, share := range shares {
			t.unresolved = max(t.unresolved, share.unresolved)
			for _, sub := range share.open {
				t.push(sub)
			}
			share.open = nil
		}
	}
	for _, share := range shares {
		if share.dive != nil {
			t.push(share.dive)
		}
	}
}

// newLane returns a search of the same day that shares nothing which changes.
func (s *search) newLane() *search {
	relaxation := *s.model
	relaxation.Model = s.model.Clone()
	lane := &search{clearer: newClearer(s.blockMarket, s.base), model: &relaxation, free: s.free, margin: s.margin}
	lane.outlook = newOutlook(s.blockMarket, s.outlook.outlets, &lane.work)
	if s.Tied {
		lane.tied = lane.model
	}
	return lane
}

// round runs a task on each lane, and takes over their work and their results. A lane's
// panic becomes the caller's.
func (s *search) round(task func(k int, lane *search)) {
	for len(s.lanes) < laneCount {
		s.lanes = append(s.lanes, s.newLane())
	}
	start := s.spent()
	panics := make([]any, len(s.lanes))
	var group sync.WaitGroup
	for k, lane := range s.lanes {
		lane.best = s.best
		lane.found = nil
		lane.solved = 0
		lane.work = start
		lane.model.Work = 0
		group.Go(func() {
			defer func() { panics[k] = recover() }()
			task(k, lane)
		})
	}
	group.Wait()
	for k, lane := range s.lanes {
		if panics[k] != nil {
			panic(panics[k])
		}
		s.work += lane.spent() - start
		s.solved += lane.solved
		s.offer(lane.best)
	}
}
