package simplex_test

import (
	"errors"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
)

// slack is the error that a proof allows in a value or a price.
const slack = 1e-6

// A statement is a program with a record of what it was told. Its proofs use only that
// record and the program's answers.
type statement struct {
	program *simplex.Program
	// Each list has an item for every variable and row.
	costs     []simplex.Cost
	low, high []float64
	terms     [][]simplex.Entry

	variables, rows []int
}

func newStatement() *statement {
	return &statement{program: simplex.New(simplex.Tolerance{Absolute: 1e-8, Relative: 1e-12})}
}

func (s *statement) record(cost simplex.Cost, terms []simplex.Entry) {
	s.costs = append(s.costs, cost)
	s.low = append(s.low, cost.Breaks[0])
	s.high = append(s.high, cost.Breaks[len(cost.Slopes)])
	s.terms = append(s.terms, terms)
}

func (s *statement) addVariable(cost simplex.Cost, entries ...simplex.Entry) int {
	j := s.program.AddVariable(cost, entries...)
	s.record(cost, nil)
	s.variables = append(s.variables, j)
	for _, e := range entries {
		s.terms[e.Index] = append(s.terms[e.Index], entry(j, e.Value))
	}
	return j
}

func (s *statement) addRow(cost simplex.Cost, entries ...simplex.Entry) int {
	row := s.program.AddRow(cost, entries...)
	s.record(cost, append([]simplex.Entry{entry(row, -1)}, entries...))
	s.rows = append(s.rows, row)
	return row
}

func (s *statement) setCost(j int, cost simplex.Cost) {
	s.program.SetCost(j, cost)
	s.costs[j] = cost
	s.low[j] = cost.Breaks[0]
	s.high[j] = cost.Breaks[len(cost.Slopes)]
}

func (s *statement) setRange(j int, low, high float64) {
	s.program.SetRange(j, low, high)
	s.low[j] = low
	s.high[j] = high
}

func entry(index int, value float64) simplex.Entry { return simplex.Entry{Index: index, Value: value} }

// cost returns the cost of the program's values.
func (s *statement) cost() (sum float64) {
	for j, cost := range s.costs {
		sum += cost.Start
		for k, slope := range cost.Slopes {
			sum += slope * max(0, min(cost.Breaks[k+1], s.program.Value(j))-cost.Breaks[k])
		}
	}
	return sum
}

// combine returns the coefficients of a weighted sum of rows.
func (s *statement) combine(weights []simplex.Entry) []float64 {
	sum := make([]float64, len(s.costs))
	for _, weight := range weights {
		for _, term := range s.terms[weight.Index] {
			sum[term.Index] += weight.Value * term.Value
		}
	}
	return sum
}

// proveOptimal checks that the rows hold, that no variable would gain by moving at the
// prices that the duals imply, and that the bound is the cost.
func (s *statement) proveOptimal() error {
	p := s.program
	var duals []simplex.Entry
	for _, row := range s.rows {
		duals = append(duals, entry(row, p.Dual(row)))
		residual := 0.0
		for _, term := range s.terms[row] {
			residual += term.Value * p.Value(term.Index)
		}
		if !(math.Abs(residual) <= slack) {
			return fmt.Errorf("row %d is off by %g", row, residual)
		}
	}
	for j, price := range s.combine(duals) {
		x := p.Value(j)
		if x < s.low[j]-slack || x > s.high[j]+slack {
			return fmt.Errorf("number %d is %g, outside its range", j, x)
		}
		if !(math.Abs(price-p.Price(j)) <= slack) {
			return fmt.Errorf("number %d has the price %g, and the duals pay %g", j, p.Price(j), price)
		}
		breaks := s.costs[j].Breaks
		for k, slope := range s.costs[j].Slopes {
			wouldRise := slope < price-slack && x < min(s.high[j], breaks[k+1])-slack
			wouldFall := slope > price+slack && x > max(s.low[j], breaks[k])+slack
			if wouldRise || wouldFall {
				return fmt.Errorf("number %d would gain by moving on piece %d", j, k)
			}
		}
	}
	if cost := s.cost(); math.Abs(p.Bound()-cost) > slack*(1+math.Abs(cost)) {
		return fmt.Errorf("the bound is %g, and the cost %g", p.Bound(), cost)
	}
	return nil
}

// proveInfeasible checks that the weighted sum of the rows cannot rise to zero.
func (s *statement) proveInfeasible(proof *simplex.InfeasibleError) error {
	most := 0.0
	for j, coefficient := range s.combine(proof.Rows) {
		most += max(coefficient*s.low[j], coefficient*s.high[j])
	}
	if !(most < -1e-9) {
		return fmt.Errorf("the weighted rows can reach %g", most)
	}
	return nil
}

// prove checks the verdict of a solve.
func (s *statement) prove(verdict error) error {
	if proof, found := errors.AsType[*simplex.InfeasibleError](verdict); found {
		return s.proveInfeasible(proof)
	}
	if verdict != nil {
		return verdict
	}
	return s.proveOptimal()
}
