package daymodel

// The choice among results of equal welfare. The optimum's prices leave each variable a
// range over which it is indifferent, and within those ranges every result is optimal. A
// second problem chooses among them. In it, a tied step of size q costs
//
//	rank·x + rankWidth·x²/(2q)  for the first x of it.
//
// The ranks follow the phases of the merit order, so supply rises before demand falls, and
// the volume is greatest. The squares make steps of one rank share pro rata, as far as
// the links, the domain and the ramps allow.

import (
	"context"

	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/internal/numeric/simplex"
)

const (
	// priceNoise is how far a price may be from a slope that it equals, in ticks.
	priceNoise = 1e-6
	// rankWidth is large enough that the costs of flows bend no share by a tick, and small
	// enough that its own rounding stays below the simplex method's tolerances.
	rankWidth = 1e5
	// rankGap parts two phases by more than the use of a store costs.
	rankGap = 4 * rankWidth
	// storeRank is the cost of buying or selling: more than evening out the shares of two
	// periods gains. So a store that earns nothing stays idle, unless it adds volume.
	storeRank = rankWidth
	// flowRank is the cost of a flow, so that none runs in a loop or the longer way for nothing.
	flowRank = 1e-5
	// finestShare is the error in a step's share, in volume ticks.
	finestShare = 1e-3
)

func rankOf(phase merit.Phase) float64 { return rankGap * float64(phase-merit.Supply) }

// shareTies returns a model that is solved at the optimum which the market's rules choose.
func (m *Model) shareTies(ctx context.Context) (*Model, error) {
	tied := m.Clone()
	tied.Work = 0
	tied.curves = nil
	curved := make([]bool, m.Len())
	for i := range m.curves {
		f := &m.curves[i]
		curved[f.variable] = true
		steps := m.tiedSteps(f)
		if steps.len() == 0 {
			tied.hold(f.variable, m.Value(f.variable))
		} else {
			// Most steps tie with nothing else, and stay where they are.
			finest := max(finestChord, rankWidth*finestShare/(steps.end()-steps.Start))
			share, _ := steps.prices(m.Value(f.variable))
			tied.setCurve(f.variable, steps, share, finest)
		}
	}
	for j := range m.Len() {
		if curved[j] {
			continue
		}
		low, high := m.Indifference(j, priceNoise)
		if low == high {
			tied.hold(j, low)
		} else {
			tied.SetCost(j, simplex.Linear(low, high, m.ranks[j]).RestingAt(0))
		}
	}
	err := tied.Solve(ctx)
	m.Work += tied.Work + int64(chordWork*m.Len())
	return tied, err
}

// hold fixes a variable at a value, which may lie beyond its range by the solver's noise.
func (p *program) hold(variable int, value float64) {
	low, high := p.Range(variable)
	value = max(low, min(value, high))
	p.SetRange(variable, value, value)
}

// tiedSteps returns the curve by which a follower's steps at its price share.
func (m *Model) tiedSteps(f *follower) Curve {
	steps := f.stepsAt(m.Price(f.variable), priceNoise)
	if low, high := m.Range(f.variable); len(steps) == 0 || low == high {
		return Curve{}
	}
	// The value itself may lie beyond the steps by the solver's noise.
	value := m.Value(f.variable)
	steps[len(steps)-1].end = max(steps[len(steps)-1].end, value)
	tied := Curve{Start: min(steps[0].start, value)}
	periods := float64(max(1, f.periods))
	for _, step := range steps {
		rank := rankOf(step.phase)
		if f.bought {
			rank = -rank - rankWidth
		}
		tied.add(piece{end: step.end, from: periods * rank, to: periods * (rank + rankWidth)})
	}
	return tied
}
