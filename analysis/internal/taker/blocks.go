package taker

import (
	"context"
	"errors"
	"fmt"

	"github.com/gridclear/gridclear/internal/numeric/disjoint"
	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

const (
	// ratioNoise is far below the millionth in which ratios are given.
	ratioNoise = 1e-8
	// mostNodes bounds the search of one set of related blocks to about a second.
	mostNodes = 200_000
)

type name struct{ participant, id string }

// blocks returns the greatest Σ surplus·ratio, where each block's ratio is 0 or from its
// least to 1, none is above its parent's, and those of a group add up to at most 1.
//
// No accepted family loses money at that optimum, since it could be dropped.
func (m Market) blocks(ctx context.Context, blocks []*schemas.Order) (total float64, err error) {
	for _, related := range relatives(blocks) {
		s := m.newSearch(related)
		if err := s.branch(ctx); err != nil {
			return 0, fmt.Errorf("block %s: %w", related[0].ID, err)
		}
		total += s.best
	}
	return total, nil
}

// relatives parts the blocks into sets that no parent or group ties to each other.
func relatives(blocks []*schemas.Order) (sets [][]*schemas.Order) {
	byID := map[name]int{}
	byGroup := map[name]int{}
	for i, block := range blocks {
		byID[name{block.Participant, block.ID}] = i
		byGroup[name{block.Participant, block.Terms.Group}] = i
	}
	related := disjoint.New(len(blocks))
	for i, block := range blocks {
		if block.Terms.Parent != "" {
			related.Join(i, byID[name{block.Participant, block.Terms.Parent}])
		}
		if block.Terms.Group != "" {
			related.Join(i, byGroup[name{block.Participant, block.Terms.Group}])
		}
	}
	place := make([]int, len(blocks)) // of each first member's set
	for i, block := range blocks {
		first := related.First(i)
		if first == i {
			place[i] = len(sets)
			sets = append(sets, nil)
		}
		sets[place[first]] = append(sets[place[first]], block)
	}
	return sets
}

// A search is a branch and bound over one participant's related blocks. Block i's ratio is variable i.
type search struct {
	program        *simplex.Program
	surplus, least []float64
	best           float64
	nodes          int
}

func (m Market) newSearch(blocks []*schemas.Order) *search {
	s := &search{program: simplex.New(tolerance)}
	byID := map[string]int{}
	groups := map[string][]simplex.Entry{}
	for i, block := range blocks {
		surplus := 0.0
		most := 1.0
		for _, step := range block.Steps {
			margin, ok := m.margin(block, step, int(step.Period))
			surplus += float64(margin * float64(step.Quantity))
			if !ok {
				most = 0
			}
		}
		s.program.AddVariable(simplex.Linear(0, most, -surplus))
		s.surplus = append(s.surplus, surplus)
		s.least = append(s.least, float64(block.Terms.MinRatio)/float64(schemas.Whole))
		byID[block.ID] = i
		groups[block.Terms.Group] = append(groups[block.Terms.Group], simplex.Entry{Index: i, Value: 1})
	}
	for i, block := range blocks {
		if parent := block.Terms.Parent; parent != "" {
			s.program.AddRow(simplex.Linear(0, 1, 0), simplex.Entry{Index: byID[parent], Value: 1}, simplex.Entry{Index: i, Value: -1})
		}
		if group := groups[block.Terms.Group]; block.Terms.Group != "" && group[0].Index == i {
			s.program.AddRow(simplex.Linear(0, 1, 0), group...)
		}
	}
	return s
}

// branch raises best to the optimum within the program's present ranges.
func (s *search) branch(ctx context.Context) error {
	s.nodes++
	if s.nodes > mostNodes {
		return fmt.Errorf("its family's best choice at the old prices is not proven after %d nodes", mostNodes)
	}
	err := s.program.Solve(ctx)
	if errors.As(err, new(*simplex.InfeasibleError)) {
		return nil
	}
	if err != nil {
		return err
	}
	bound := 0.0
	short := -1 // a block that runs below its least ratio
	for i, surplus := range s.surplus {
		ratio := s.program.Value(i)
		bound += float64(surplus * ratio)
		if ratioNoise < ratio && ratio < s.least[i]-ratioNoise {
			short = i
		}
	}
	if bound <= s.best || short < 0 {
		s.best = max(s.best, bound)
		return nil
	}
	defer s.program.SetRange(short, 0, 1)
	s.program.SetRange(short, s.least[short], 1)
	if err := s.branch(ctx); err != nil {
		return err
	}
	s.program.SetRange(short, 0, 0)
	return s.branch(ctx)
}
