// Package simplex solves linear programs that have few rows and many columns:
//
//	minimise Σ fⱼ(xⱼ)  subject to  lowᵢ ≤ aᵢ·x ≤ highᵢ,
//
// where each fⱼ is convex and piecewise linear on a finite range, and the rows aᵢ are
// dense. It is a dual simplex method with steepest-edge pricing and a long-step
// ratio test. As every variable is bounded, any basis can be made dual feasible:
// there is no first phase, and after any change a solve starts from the last basis.
//
// The tolerances suit rows whose largest entries are near 1.
package simplex

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// primalTolerance is how far a value may lie beyond its bound. It grows by
	// rounding times the sum of the values, which is the noise in a row's activity.
	primalTolerance, rounding = 1e-7, 1e-15
	// dualTolerance is how far a price may lie on the wrong side of a cost. Where
	// rounding keeps undoing the optimum, it is relaxed tenfold each time, up to
	// loosestDual.
	dualTolerance, loosestDual = 1e-9, 1e-6
	// A solve may take baseSteps, and stepsPerPiece more for each piece and row:
	// far more than any that is getting somewhere.
	baseSteps, stepsPerPiece = 10_000, 50
)

// ErrIterations reports a solve that used up its steps.
var ErrIterations = errors.New("the simplex method reached its iteration limit")

// An InfeasibleError reports that no x meets the rows.
type InfeasibleError struct {
	// Weights has an entry for each row. Within the columns' ranges, the sum of the
	// rows with these weights cannot be met.
	Weights []float64
}

func (*InfeasibleError) Error() string { return "the linear program is infeasible" }

// A Program is a linear program with its current basis. After a solve that fails,
// it can still be changed and solved again.
type Program struct {
	// variables holds the columns, then each row's activity sᵢ, so that the
	// constraints read A·x − s = 0.
	variables []variable
	columns   int
	rows      [][]float64
	basis

	primalTolerance, dualTolerance float64
	// steps counts those of all solves, and stalled the latest that moved no price.
	steps, stalled int
	ratio          ratioTest
}

// A variable lies on one piece of its cost: between points[piece] and
// points[piece+1], unless it is basic and not yet feasible.
type variable struct {
	points, costs []float64
	piece         int
	// price is what the duals pay for a unit of it. For a basic variable, that is
	// the cost of its piece.
	value, price float64
	basic        bool
}

// New returns a program with no rows, whose columns are fixed at zero.
func New(columns int) *Program {
	p := &Program{columns: columns, variables: make([]variable, columns)}
	zeros := []float64{0, 0}
	for j := range columns {
		p.SetCost(j, zeros, zeros[:1])
	}
	return p
}

// SetCost lets a column run from the first point to the last, at costs[k] a unit
// between points[k] and points[k+1]. Neither points nor costs may fall, and there is
// at least one cost. The program keeps the slices.
func (p *Program) SetCost(column int, points, costs []float64) {
	v := &p.variables[column]
	v.points = points
	v.costs = costs
	v.piece = 0
	for v.piece+1 < len(costs) && math.Abs(costs[v.piece+1]-v.price) <= math.Abs(costs[v.piece]-v.price) {
		v.piece++
	}
}

// AddRow adds a row with finite bounds, and keeps the slice. Rows count from 0.
func (p *Program) AddRow(entries []float64, low, high float64) {
	activity := 0.0
	for j, entry := range entries {
		activity += entry * p.variables[j].value
	}
	p.variables = append(p.variables, variable{points: []float64{low, high}, costs: []float64{0}, value: activity, basic: true})
	p.rows = append(p.rows, entries)
	p.extendBasis()
}

// SetBounds changes a row's bounds.
func (p *Program) SetBounds(row int, low, high float64) {
	points := p.variables[p.columns+row].points
	points[0] = low
	points[1] = high
}

// Value returns a column's value.
func (p *Program) Value(column int) float64 { return p.variables[column].value }

// Activity returns a row's aᵢ·x.
func (p *Program) Activity(row int) float64 { return p.variables[p.columns+row].value }

// Dual returns the rise in the least cost for each unit by which a row's bounds rise.
func (p *Program) Dual(row int) float64 { return -p.variables[p.columns+row].price }

// Solve finds an optimum. The error is an [*InfeasibleError], [ErrIterations] or the
// context's. A verdict counts only if it is reached on figures computed afresh.
func (p *Program) Solve(ctx context.Context) error {
	limit := p.steps + baseSteps
	for i := range p.variables {
		limit += stepsPerPiece * len(p.variables[i].costs)
	}
	p.dualTolerance = dualTolerance
	for verdicts := 0; ; {
		p.refresh()
		before := p.steps
		err := p.iterate(ctx, limit)
		_, infeasible := errors.AsType[*InfeasibleError](err)
		switch {
		case errors.Is(err, errDrift), infeasible && p.updates > 0:
			p.reinvert()
		case err != nil && !infeasible, p.steps == before:
			return err
		default:
			verdicts++
			if verdicts > 1 {
				p.dualTolerance = min(loosestDual, 10*p.dualTolerance)
			}
		}
	}
}

// iterate takes steps until no basic variable is beyond its piece.
func (p *Program) iterate(ctx context.Context, limit int) error {
	for ; ; p.steps++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		place := p.chooseLeaving()
		if place < 0 {
			return nil
		}
		if p.steps >= limit {
			return ErrIterations
		}
		if err := p.step(place); err != nil {
			return err
		}
	}
}

// chooseLeaving returns the place in the basis along whose edge the dual objective
// rises most steeply, or -1 at an optimum.
func (p *Program) chooseLeaving() int {
	best, steepest := -1, 0.0
	for place, index := range p.basic {
		if excess := p.variables[index].excess(); math.Abs(excess) > p.primalTolerance {
			if slope := math.Abs(excess) / p.edgeLength(place); slope > steepest {
				best, steepest = place, slope
			}
		}
	}
	return best
}

// excess returns how far the value lies above its piece, or below it if negative.
func (v *variable) excess() float64 {
	return v.value - max(v.points[v.piece], min(v.points[v.piece+1], v.value))
}

// refresh computes the prices from the basis, moves the other variables to where
// those prices put them, and computes the basic values.
func (p *Program) refresh() {
	p.refreshPrices()
	x := make([]float64, p.columns)
	size := 0.0
	for i := range p.variables {
		if v := &p.variables[i]; !v.basic {
			v.settle(p.dualTolerance)
			size += math.Abs(v.value)
		}
	}
	p.primalTolerance = primalTolerance + rounding*size

	residual := make([]float64, len(p.rows))
	for range refinements {
		for j := range x {
			x[j] = p.variables[j].value
		}
		for i, row := range p.rows {
			residual[i] = floats.Dot(row, x) - p.Activity(i)
		}
		if floats.Norm(residual, math.Inf(1)) < p.primalTolerance/100 {
			break
		}
		p.moveBasic(p.solve(residual), 1)
	}
}

// refinements is how often a solution by the inverse is corrected by its residual.
const refinements = 3

func (p *Program) refreshPrices() {
	duals := make([]float64, len(p.tight))
	for range refinements {
		for place, index := range p.basic {
			if index >= p.columns {
				continue
			}
			v := &p.variables[index]
			residual := v.costs[v.piece]
			for t, row := range p.tight {
				residual -= duals[t] * p.rows[row][index]
			}
			floats.AddScaled(duals, residual, p.inverse[place])
		}
	}
	for i, price := range p.combine(duals) {
		p.variables[i].price = price
	}
}

// settle moves a variable that is not basic to the nearest value at which its price
// agrees with its cost.
func (v *variable) settle(tolerance float64) {
	first := 0
	for first < len(v.costs) && v.costs[first] < v.price-tolerance {
		first++
	}
	last := first
	for last < len(v.costs) && v.costs[last] <= v.price+tolerance {
		last++
	}
	v.value = max(v.points[first], min(v.points[last], v.value))
	v.piece = min(first, len(v.costs)-1)
	for v.value > v.points[v.piece+1] {
		v.piece++
	}
}
