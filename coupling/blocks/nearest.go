package blocks

import (
	"context"
	"math"
	"slices"

	"github.com/gridclear/gridclear/coupling/internal/daymodel"
	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

const (
	// maxRefinements is more than it takes to narrow the widest limits to a tick.
	maxRefinements = 64
	// The search for whole ticks looks at up to maxRoundings points for a first
	// answer, and then at up to moreRoundings for a nearer one.
	maxRoundings, moreRoundings = 1000, 100
	// wholeTick is the distance from a whole number that is only the solver's noise.
	wholeTick = 1e-7
	// projectionWork bounds one solve, far beyond what any that does not cycle needs.
	projectionWork = 1 << 28
)

// A projection finds the prices nearest to a target, in the sum of squares, within
// their ranges and some linear limits. Its variables are how far the prices that
// have a range move from the price rule's.
type projection struct {
	variable  map[int]int // by zone-period
	low, high []float64
	target    []float64
	limits    []limit
	work      *int64

	best     []float64
	distance float64
	tries    int
}

// A limit says that a weighted sum of the variables is at least so much.
type limit struct {
	weights map[int]float64
	least   float64
}

// nearest returns the equilibrium prices nearest to the trial's that meet the
// conditions, or nil. If prices between ticks meet them exactly, it aims at those.
func (cl *clearer) nearest(ctx context.Context, t *trial, conditions, exact []condition) []schemas.Price {
	p := projection{variable: map[int]int{}, work: &cl.work, distance: math.Inf(1), tries: maxRoundings}
	for zonePeriod, price := range t.prices {
		if t.low[zonePeriod] < t.high[zonePeriod] {
			p.variable[zonePeriod] = len(p.low)
			p.low = append(p.low, float64(t.low[zonePeriod]-price))
			p.high = append(p.high, float64(t.high[zonePeriod]-price))
		}
	}
	p.target = make([]float64, len(p.low))
	links := cl.linkLimits(&p, t)
	if slices.ContainsFunc(conditions, func(c condition) bool { return c.ceiling }) {
		p.limits = slices.Concat(links, p.orderLimits(t, exact))
		if target, _ := p.solve(ctx, p.target); target != nil {
			p.target = target
		}
	}
	p.limits = slices.Concat(links, p.orderLimits(t, conditions))
	p.round(ctx, p.target)
	if p.best == nil {
		return nil
	}
	prices := slices.Clone(t.prices)
	for zonePeriod, j := range p.variable {
		prices[zonePeriod] += schemas.Price(math.Round(p.best[j]))
	}
	return prices
}

func (p *projection) orderLimits(t *trial, conditions []condition) (limits []limit) {
	for _, c := range conditions {
		l := limit{map[int]float64{}, -c.excess(func(tm term) schemas.Price { return t.prices[tm.zonePeriod] }).Float()}
		for _, tm := range c.terms {
			p.weigh(l, tm.zonePeriod, float64(tm.volume))
		}
		limits = append(limits, l)
	}
	return limits
}

func (p *projection) weigh(l limit, zonePeriod int, weight float64) {
	if j, free := p.variable[zonePeriod]; free {
		l.weights[j] += weight
	}
}

// linkLimits keep the prices to the flows: none runs at a loss, and none that has
// room would gain. With a slope or a loss that holds to a tick.
func (m *blockMarket) linkLimits(p *projection, t *trial) (limits []limit) {
	for i := range m.Books {
		for j, l := range m.Books[i].Links {
			from := m.ZonePeriod(i, l.From)
			to := m.ZonePeriod(i, l.To)
			flow := t.outcomes[i].Flows[j]
			margin := float64(t.prices[to])*(1-l.Loss) - float64(t.prices[from]+l.Tariff) - l.Slope*float64(flow.Sent)
			keep := func(sign float64) {
				keep := limit{map[int]float64{}, -sign * margin}
				if l.Slope != 0 || l.Loss != 0 {
					keep.least = min(0, keep.least-1)
				}
				p.weigh(keep, to, sign*(1-l.Loss))
				p.weigh(keep, from, -sign)
				limits = append(limits, keep)
			}
			if flow.Sent > 0 {
				keep(1)
			}
			if flow.Sent < l.Capacity && !flow.Closed {
				keep(-1)
			}
		}
	}
	return slices.DeleteFunc(limits, func(l limit) bool { return len(l.weights) == 0 })
}

// round looks for the nearest point of whole ticks, by branch and bound.
func (p *projection) round(ctx context.Context, guess []float64) {
	p.tries--
	if p.tries < 0 {
		return
	}
	x, distance := p.solve(ctx, guess)
	if x == nil || distance > p.distance-wholeTick {
		return
	}
	j := slices.IndexFunc(x, func(value float64) bool { return math.Abs(value-math.Round(value)) > wholeTick })
	if j < 0 {
		p.best = x
		p.distance = distance
		p.tries = min(p.tries, moreRoundings)
		return
	}
	low, high := p.low[j], p.high[j]
	sides := [][2]float64{{low, math.Floor(x[j])}, {math.Ceil(x[j]), high}}
	if math.Round(x[j]) > x[j] {
		slices.Reverse(sides)
	}
	for _, side := range sides {
		p.low[j] = side[0]
		p.high[j] = side[1]
		p.round(ctx, x)
	}
	p.low[j] = low
	p.high[j] = high
}

// solve returns the nearest point and its distance, or nil. A square is taken as
// linear between whole ticks near a guess, and in ever wider pieces away from it.
// An answer within a tick of the guess is the answer for all whole ticks, since
// the problem is convex; any other becomes the next guess.
func (p *projection) solve(ctx context.Context, guess []float64) (x []float64, distance float64) {
	for range maxRefinements {
		problem, variables := p.problem(guess)
		err := problem.SolveWithin(ctx, math.Inf(1), projectionWork)
		*p.work += problem.Work + int64(networkWork*(len(variables)+len(p.limits)))
		if err != nil {
			return nil, 0
		}
		x = make([]float64, len(variables))
		distance = problem.Bound()
		near := true
		for j, variable := range variables {
			x[j] = problem.Value(variable)
			near = near && math.Abs(x[j]-math.Round(guess[j])) < 2-wholeTick
		}
		guess = x
		if near {
			break
		}
	}
	return x, distance
}

func (p *projection) problem(guess []float64) (problem *simplex.Program, variables []int) {
	problem = simplex.New(daymodel.Tolerance)
	entries := make([][]simplex.Entry, len(guess))
	for _, l := range p.limits {
		var scale, span float64
		for j, weight := range l.weights {
			scale = max(scale, math.Abs(weight))
			span = max(span, -p.low[j], p.high[j])
		}
		if scale == 0 && l.least <= 0 {
			continue
		}
		scale = max(scale, 1)
		// The row is the weighted sum, negated.
		row := problem.AddRow(simplex.Linear(min(-l.least/scale, -span*float64(len(l.weights))), -l.least/scale, 0))
		for j, weight := range l.weights {
			entries[j] = append(entries[j], entry(row, -weight/scale))
		}
	}
	for j := range guess {
		variables = append(variables, problem.AddVariable(square(p.low[j], p.high[j], guess[j], p.target[j]), entries[j]...))
	}
	return problem, variables
}

// square returns (x − target)² from low to high, exact at the whole number nearest
// to the guess, and at 1, 2, 4 and so on from it.
func square(low, high, guess, target float64) simplex.Cost {
	centre := max(low, min(high, math.Round(guess)))
	breaks := []float64{centre}
	for width := 1.0; width < 2*(high-low); width *= 2 {
		breaks = append(breaks, max(low, centre-width), min(high, centre+width))
	}
	slices.Sort(breaks)
	breaks = slices.Compact(breaks)
	if len(breaks) == 1 {
		breaks = append(breaks, centre)
	}
	cost := simplex.Cost{Breaks: breaks, Start: (low - target) * (low - target)}
	for k := range len(breaks) - 1 {
		cost.Slopes = append(cost.Slopes, breaks[k]+breaks[k+1]-2*target)
	}
	return cost
}
