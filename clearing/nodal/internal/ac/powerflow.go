package ac

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gridclear/gridclear/internal/numeric/sparse"
	"github.com/gridclear/gridclear/schemas"
)

const (
	// settled is the mismatch, in MW or MVAr, at which Newton's method stops. Across a very small
	// impedance rounding alone leaves more, so up to balanced is accepted where no step helps.
	settled, balanced = 1e-9, 1e-6
	// maxSteps is several times what a power flow that has a solution takes.
	maxSteps = 50
	// shortestStep is the least part of a Newton step that is tried.
	shortestStep = 1.0 / 1024
)

// A powerFlow is the problem of finding the angles and voltages x at which each bus balances:
//
//	F(x) = what leaves the bus through its branches and its shunt − what is given there = 0.
//
// F and its Jacobian J are the balance rows of the model. A variable that is held drops out,
// with the row of the same index: a slack bus's angle with its active balance, and a held
// voltage with its reactive balance. Newton's method solves J·Δx = −F for the rest, and halves
// a step until ‖F‖ falls.
type powerFlow struct {
	*model
	held []bool
	// jacobian has all the model's rows, and system only what is not held.
	jacobian, system *sparse.Builder
	factors          sparse.LU
}

// Flow sets a point's voltages and branch flows to those of its dispatch, and returns the MW
// that each slack bus must give beyond it. For each bus, slack holds its island's slack bus,
// which has a setpoint unless the island is dead.
func Flow(ctx context.Context, point *schemas.OperatingPoint, slack []int) ([]float64, error) {
	m := newModel(netLoads(point), slack)
	n := len(m.Variables)
	f := &powerFlow{model: m, held: make([]bool, n), jacobian: sparse.NewBuilder(len(m.Rows), n), system: sparse.NewBuilder(n, n)}
	for i, bus := range point.Buses {
		dead := point.Buses[slack[i]].Setpoint == 0
		f.held[angle(i)] = dead || slack[i] == i
		f.held[voltage(i)] = dead || bus.Setpoint > 0
	}
	if err := m.guess(); err != nil {
		return nil, err
	}
	var nearest []float64
	for _, x := range m.starts() {
		for i, bus := range point.Buses {
			if f.held[voltage(i)] {
				x[voltage(i)] = bus.Setpoint
			}
		}
		left := f.newton(ctx, x)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if f.worst(left) <= balanced {
			return f.report(x, point), nil
		}
		if nearest == nil || f.worst(left) < f.worst(nearest) {
			nearest = left
		}
	}
	return nil, f.diverged(nearest)
}

// netLoads returns the problem without controls, whose loads are net of all that units and
// DC lines give.
func netLoads(point *schemas.OperatingPoint) *schemas.NodalProblem {
	whole := point.Network
	p := &schemas.NodalProblem{Network: &schemas.Network{BaseMVA: whole.BaseMVA, Buses: whole.Buses, Branches: whole.Branches}}
	for _, bus := range whole.Buses {
		p.Load = append(p.Load, bus.Load)
		p.ReactiveLoad = append(p.ReactiveLoad, bus.ReactiveLoad)
	}
	for _, u := range point.Units {
		p.Load[u.Bus] -= u.Output
		p.ReactiveLoad[u.Bus] -= u.ReactiveOutput
	}
	for i, line := range whole.DCLines {
		p.Load[line.From] += point.DCLines[i].Sent
		p.Load[line.To] -= point.DCLines[i].Received
	}
	return p
}

// shortfalls returns what each balance lacks.
func (f *powerFlow) shortfalls(x []float64) []float64 {
	rows := make([]float64, len(f.Rows))
	f.Evaluate(x, rows)
	for i := range x {
		rows[i] -= f.Rows[i].Min
	}
	return rows[:len(x)]
}

// mismatches returns F, with zeros for the rows that drop out.
func (f *powerFlow) mismatches(x []float64) []float64 {
	rows := f.shortfalls(x)
	for i, held := range f.held {
		if held {
			rows[i] = 0
		}
	}
	return rows
}

// worst returns the size of the largest mismatch, in MW or MVAr.
func (f *powerFlow) worst(mismatches []float64) float64 {
	if floats.HasNaN(mismatches) {
		return math.Inf(1)
	}
	return floats.Norm(mismatches, math.Inf(1)) * f.network.BaseMVA
}

// newton moves x as near to a solution as it can, and returns the mismatches that are left.
func (f *powerFlow) newton(ctx context.Context, x []float64) []float64 {
	left := f.mismatches(x)
	for range maxSteps {
		if f.worst(left) <= settled || ctx.Err() != nil || f.factorise(x) != nil {
			break
		}
		step := slices.Clone(left)
		f.factors.Solve(step)
		if !f.descend(x, step, floats.Norm(left, 2)) {
			break
		}
		left = f.mismatches(x)
	}
	return left
}

// factorise factorises J, with a row and a column of the identity for each held variable.
func (f *powerFlow) factorise(x []float64) error {
	f.jacobian.Reset()
	f.Gradients(x, make([]float64, len(x)), f.jacobian)
	jacobian := f.jacobian.Matrix()
	f.system.Reset()
	for j, held := range f.held {
		if held {
			f.system.Add(j, j, 1)
			continue
		}
		rows, values := jacobian.Column(j)
		for p, i := range rows {
			if i < len(x) && !f.held[i] {
				f.system.Add(i, j, values[p])
			}
		}
	}
	return f.factors.Factor(f.system.Matrix())
}

// descend takes from x the longest part of a step that brings ‖F‖ below norm, if any does.
func (f *powerFlow) descend(x, step []float64, norm float64) bool {
	trial := make([]float64, len(x))
	for length := 1.0; length >= shortestStep; length /= 2 {
		floats.AddScaledTo(trial, x, -length, step)
		if floats.Norm(f.mismatches(trial), 2) < norm {
			copy(x, trial)
			return true
		}
	}
	return false
}

func (f *powerFlow) report(x []float64, point *schemas.OperatingPoint) (lacking []float64) {
	base := f.network.BaseMVA
	shortfalls := f.shortfalls(x)
	for i := range point.Buses {
		point.Buses[i].Voltage = x[voltage(i)]
		point.Buses[i].Angle = x[angle(i)] / radiansPerDegree
		lacking = append(lacking, shortfalls[active(i)]*base)
	}
	point.Branches = make([]schemas.LineOutcome, len(f.branches))
	for i := range f.branches {
		b := &f.branches[i]
		point.Branches[i] = carried(b.values(b.state(x)), base)
	}
	return lacking
}

// diverged names the bus with the largest mismatch.
func (f *powerFlow) diverged(mismatches []float64) error {
	row := 0
	for i, mismatch := range mismatches {
		if math.Abs(mismatch) > math.Abs(mismatches[row]) {
			row = i
		}
	}
	bus := row / 2
	unit := "MVAr"
	if row == active(bus) {
		unit = "MW"
	}
	return fmt.Errorf("the power flow does not converge at the case's own dispatch: at best, bus %d is out of balance by %.4g %s; "+
		"the network may be unable to carry that dispatch, whose load less generation is %.6g MW",
		f.network.Buses[bus].Number, f.worst(mismatches), unit, floats.Sum(f.problem.Load))
}
