package taker

import (
	"context"
	"errors"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// complex returns the better of a complex order's two states. Rejected, it has its scheduled stops.
func (m Market) complex(ctx context.Context, order *schemas.Order) (float64, error) {
	stops := slices.DeleteFunc(slices.Clone(order.Steps), func(step schemas.Step) bool { return !step.ScheduledStop })
	rejected := m.steps(order, stops, 1)
	running, err := m.running(ctx, order)
	if errors.As(err, new(*simplex.InfeasibleError)) {
		return rejected, nil
	}
	return max(rejected, running), err
}

// running returns the surplus of a complex order that runs. With x the volumes of its steps,
// and v[t] their sum in period t, that is the greatest Σ margin·x less the fixed cost, where
//
//	v[t] ≥ minimum volume[t],  −ramp down ≤ v[t] − v[t−1] ≤ ramp up.
//
// With a variable cost, the fixed cost is only a condition: Σ (price − variable cost)·x ≥ fixed cost.
func (m Market) running(ctx context.Context, order *schemas.Order) (float64, error) {
	terms := order.Terms
	program := simplex.New(tolerance)
	volumes := make([][]simplex.Entry, len(m.Books))
	var margins, income []simplex.Entry
	var size, mostIncome float64
	for _, step := range order.Steps {
		period := int(step.Period)
		margin, ok := m.margin(order, step, period)
		if !ok {
			continue
		}
		quantity := float64(step.Quantity)
		x := program.AddVariable(simplex.Linear(0, quantity, -margin))
		volumes[period-1] = append(volumes[period-1], simplex.Entry{Index: x, Value: 1})
		margins = append(margins, simplex.Entry{Index: x, Value: margin})
		size += quantity
		price, _ := m.Price(order.Zone, period)
		if earned := gain(order.Side, price, terms.VariableCost.Value); earned != 0 {
			income = append(income, simplex.Entry{Index: x, Value: earned})
			mostIncome += float64(max(0, earned) * quantity)
		}
	}
	for i, least := range terms.MinVolume {
		if least > 0 {
			program.AddRow(simplex.Linear(float64(least), float64(least)+size, 0), volumes[i]...)
		}
	}
	m.addRamps(program, terms, volumes, size)
	fixedCost := float64(terms.FixedCost)
	surplus := -fixedCost
	if terms.VariableCost.Set {
		program.AddRow(simplex.Linear(fixedCost, fixedCost+mostIncome, 0), income...)
		surplus = 0
	}
	if err := program.Solve(ctx); err != nil {
		return 0, err
	}
	for _, margin := range margins {
		surplus += float64(margin.Value * program.Value(margin.Index))
	}
	return surplus, nil
}

// addRamps bounds the change in volume between each two periods that have orders. No volume exceeds the size.
func (m Market) addRamps(program *simplex.Program, terms *schemas.Terms, volumes [][]simplex.Entry, size float64) {
	if !terms.RampUp.Set && !terms.RampDown.Set {
		return
	}
	limit := func(ramp schemas.Optional[schemas.Power]) float64 {
		if ramp.Set {
			return float64(ramp.Value)
		}
		return size
	}
	for i := 1; i < len(volumes); i++ {
		if len(m.Books[i].Orders) == 0 || len(m.Books[i-1].Orders) == 0 {
			continue
		}
		rise := slices.Clone(volumes[i])
		for _, before := range volumes[i-1] {
			rise = append(rise, simplex.Entry{Index: before.Index, Value: -1})
		}
		program.AddRow(simplex.Linear(-limit(terms.RampDown), limit(terms.RampUp), 0), rise...)
	}
}
