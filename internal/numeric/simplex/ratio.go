package simplex

// The ratio test: how far the duals move along an edge ρ, and which variable enters the
// basis. It is the long-step, or bound-flipping, test of Fourer (1985).
//
// After a step of length t, variable j's price has moved by t·rⱼ, where its rate rⱼ is its
// column times ρ. The dual objective is concave and piecewise linear in t. At first it
// rises by the leaving variable's excess for each unit of t. At a breakpoint, some price
// meets the slope of its variable's next piece. The variable then flips to that piece's
// far end, and the rise falls by |rⱼ| times the piece's width. The step ends where no rise
// is left, and that breakpoint's variable enters on its piece.

import "math"

const (
	// noise is the share of ‖ρ‖ times a column's norm below which its rate may be
	// rounding alone. Such a rate is never a pivot.
	noise = 1e-10
	// A step is cut short rather than end on a pivot below safePivot of one that it passed.
	safePivot = 1e-5
)

// A breakpoint is the length of step at which a variable's price meets a piece's slope.
type breakpoint struct {
	length          float64
	variable, piece int32
}

// breakpoints is a binary heap, with the nearest first.
type breakpoints []breakpoint

// sink moves a breakpoint down to its place.
func (h breakpoints) sink(i int) {
	for {
		child := 2*i + 1
		if child+1 < len(h) && h[child+1].length < h[child].length {
			child++
		}
		if child >= len(h) || h[i].length <= h[child].length {
			return
		}
		h[i], h[child] = h[child], h[i]
		i = child
	}
}

// farEnd returns the break at which a variable ends if its price passes a piece at a rate.
func farEnd(piece int32, rate float64) int {
	if rate > 0 {
		return int(piece) + 1
	}
	return int(piece)
}

// nextBreakpoint returns a variable's first breakpoint from a break on. Empty pieces have none.
func (p *Program) nextBreakpoint(j, from int, rate float64) (next breakpoint, found bool) {
	v := &p.variables[j]
	piece := from
	direction := 1
	if rate < 0 {
		piece = from - 1
		direction = -1
	}
	for ; 0 <= piece && piece < len(v.slopes); piece += direction {
		if v.point(piece) < v.point(piece+1) {
			return breakpoint{(v.slope(piece) - p.prices[j]) / rate, int32(j), int32(piece)}, true
		}
	}
	return breakpoint{}, false
}

// firstBreakpoints returns the heap of each variable's first breakpoint. The leaving
// variable's further pieces count like any others.
func (p *Program) firstBreakpoints(e edge) breakpoints {
	ahead := p.ahead[:0]
	zero := noise * math.Sqrt(e.weight)
	for j, rate := range p.rates.rising() {
		v := &p.variables[j]
		p.Work += 3 * visitWork
		from := v.at
		if j == e.leaving {
			from = e.target
		} else if v.basic || v.low == v.high || math.Abs(rate) <= zero*v.norm {
			continue
		}
		next, found := p.nextBreakpoint(j, from, rate)
		if found {
			ahead = append(ahead, next)
		}
	}
	for i := len(ahead)/2 - 1; i >= 0; i-- {
		ahead.sink(i)
	}
	p.ahead = ahead
	return ahead
}

// ratioTest returns the breakpoints that the step passes, in order; the last one's
// variable is to enter. It returns nil if the dual objective rises for ever.
func (p *Program) ratioTest(e edge) []breakpoint {
	ahead := p.firstBreakpoints(e)
	p.passed = p.passed[:0]
	rise := e.excess
	allowance := p.allowance(&p.variables[e.leaving])
	for len(ahead) > 0 {
		nearest := ahead[0]
		j := int(nearest.variable)
		p.passed = append(p.passed, nearest)
		p.Work += 4 * visitWork
		rise -= p.relief(nearest)
		if rise <= allowance {
			return p.endOnSafePivot(p.passed)
		}
		rate := p.rates.values[j]
		next, found := p.nextBreakpoint(j, farEnd(nearest.piece, rate), rate)
		if found {
			ahead[0] = next
		} else {
			ahead[0] = ahead[len(ahead)-1]
			ahead = ahead[:len(ahead)-1]
		}
		ahead.sink(0)
	}
	return nil
}

// relief returns what passing a breakpoint takes off the leaving variable's excess.
func (p *Program) relief(b breakpoint) float64 {
	v := &p.variables[b.variable]
	width := v.point(int(b.piece)+1) - v.point(int(b.piece))
	return math.Abs(p.rates.values[b.variable]) * width
}

// endOnSafePivot drops breakpoints from the end until the last one's pivot is safe.
func (p *Program) endOnSafePivot(passed []breakpoint) []breakpoint {
	size := func(b breakpoint) float64 { return math.Abs(p.rates.values[b.variable]) / p.variables[b.variable].norm }
	largest := 0.0
	for _, b := range passed {
		largest = max(largest, size(b))
	}
	for size(passed[len(passed)-1]) < safePivot*largest {
		passed = passed[:len(passed)-1]
	}
	return passed
}
