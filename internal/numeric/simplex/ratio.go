package simplex

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
)

const (
	// Among breakpoints that tie, the pivot is at least tiedPivot of the largest.
	tiedPivot = 0.1
	// A step is cut short rather than end on a pivot below safePivot of one that it
	// has passed.
	safePivot = 1e-5
)

// A breakpoint is where, along an edge, a variable's price reaches the cost of its
// next piece. To pass it, the variable must cross that piece to its end.
type breakpoint struct {
	// at is the length of the step, and rate that of the price along it.
	at, rate float64
	// relief is what crossing takes off the leaving variable's excess.
	end, relief  float64
	index, piece int
}

// A ratioTest holds the breakpoints still ahead, as a heap, and those passed.
type ratioTest struct {
	ahead, passed []breakpoint
}

func (r *ratioTest) Len() int           { return len(r.ahead) }
func (r *ratioTest) Less(i, j int) bool { return r.ahead[i].at < r.ahead[j].at }
func (r *ratioTest) Swap(i, j int)      { r.ahead[i], r.ahead[j] = r.ahead[j], r.ahead[i] }
func (r *ratioTest) Push(b any)         { r.ahead = append(r.ahead, b.(breakpoint)) }

// Pop moves the breakpoint to those passed.
func (r *ratioTest) Pop() any {
	last := len(r.ahead) - 1
	r.ahead, r.passed = r.ahead[:last], append(r.passed, r.ahead[last])
	return nil
}

// pieceFrom returns the piece that the variable would cross first from a value, going
// up if the direction is positive and else down.
func (v *variable) pieceFrom(value, direction float64) (piece int, found bool) {
	piece = v.piece
	if direction > 0 {
		for piece < len(v.costs) && v.points[piece+1] <= value {
			piece++
		}
		return piece, piece < len(v.costs)
	}
	for piece >= 0 && v.points[piece] >= value {
		piece--
	}
	return piece, piece >= 0
}

// breakpointFrom returns a variable's first breakpoint from a value on.
func (p *Program) breakpointFrom(index int, value, rate float64) (breakpoint, bool) {
	v := &p.variables[index]
	piece, found := v.pieceFrom(value, rate)
	if !found {
		return breakpoint{}, false
	}
	end := v.points[piece]
	if rate > 0 {
		end = v.points[piece+1]
	}
	return breakpoint{max(0, (v.costs[piece]-v.price)/rate), rate, end, (end - value) * rate, index, piece}, true
}

// passBreakpoints is the long-step ratio test. The dual objective rises at the rate of
// the leaving variable's excess, and each breakpoint takes some of that away. It
// returns the breakpoints up to the one that takes the rest, whose variable is to
// enter the basis; or nil if all of them are not enough. The leaving variable's own
// further pieces, from the target on, count like any others.
func (p *Program) passBreakpoints(rates []float64, zero float64, leaving int, target, excess float64) []breakpoint {
	r := &p.ratio
	r.ahead = r.ahead[:0]
	r.passed = r.passed[:0]
	for index, rate := range rates {
		value := p.variables[index].value
		if index == leaving {
			value = target
		} else if math.Abs(rate) <= zero || p.variables[index].basic {
			continue
		}
		if b, found := p.breakpointFrom(index, value, rate); found {
			r.ahead = append(r.ahead, b)
		}
	}
	heap.Init(r)
	for len(r.ahead) > 0 {
		before := len(r.passed)
		tied := r.takeTied(p.dualTolerance)
		for i, b := range tied {
			excess -= b.relief
			if excess <= p.primalTolerance {
				tied = endOnPivot(tied[:i+1], tiedPivot)
				return endOnPivot(r.passed[:before+len(tied)], safePivot)
			}
			if next, found := p.breakpointFrom(b.index, b.end, b.rate); found {
				heap.Push(r, next)
			}
		}
	}
	return nil
}

// takeTied passes the nearest breakpoints that can be taken in any order without
// leaving a price wrong by more than the tolerance, as in Harris's test. It returns them
// from the largest pivot down.
func (r *ratioTest) takeTied(tolerance float64) []breakpoint {
	first := len(r.passed)
	for reach := math.Inf(1); len(r.ahead) > 0 && r.ahead[0].at <= reach; heap.Pop(r) {
		reach = min(reach, r.ahead[0].at+tolerance/math.Abs(r.ahead[0].rate))
	}
	tied := r.passed[first:]
	slices.SortFunc(tied, func(a, b breakpoint) int {
		return cmp.Or(cmp.Compare(math.Abs(b.rate), math.Abs(a.rate)), a.index-b.index)
	})
	return tied
}

// endOnPivot drops breakpoints from the end until the last one's rate is at least a
// share of the largest.
func endOnPivot(passed []breakpoint, share float64) []breakpoint {
	largest := 0.0
	for _, b := range passed {
		largest = max(largest, math.Abs(b.rate))
	}
	for math.Abs(passed[len(passed)-1].rate) < share*largest {
		passed = passed[:len(passed)-1]
	}
	return passed
}
