package simplex_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
)

func (s *statement) mustSolve(t testing.TB) {
	t.Helper()
	if err := s.program.Solve(t.Context()); err != nil {
		t.Fatal(err)
	}
}

func TestTextbookProgram(t *testing.T) {
	// Maximise 3x + 5y with x ≤ 4, y ≤ 6 and 3x + 2y ≤ 18.
	s := newStatement()
	x := s.addVariable(simplex.Linear(0, 4, -3))
	y := s.addVariable(simplex.Linear(0, 6, -5))
	row := s.addRow(simplex.Linear(-100, 18, 0), entry(x, 3), entry(y, 2))
	s.mustSolve(t)
	p := s.program
	got := []float64{p.Value(x), p.Value(y), p.Value(row), p.Dual(row), p.Bound(), p.Rise(y, 0, 5)}
	if want := []float64{2, 6, 18, -1, -36, 3}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("x, y, the activity, the dual, the bound and its rise for y ≤ 5 are %v, want %v", got, want)
	}
}

func TestAConflictNamesItsRowsAlone(t *testing.T) {
	s := newStatement()
	x := s.addVariable(simplex.Linear(-9, 9, 1))
	y := s.addVariable(simplex.Linear(-9, 9, 1))
	atMost := s.addRow(simplex.Linear(-99, 1, 0), entry(x, 1), entry(y, 1))
	s.addRow(simplex.Linear(0, 0, 0), entry(x, 1), entry(y, -1))
	atLeast := s.addRow(simplex.Linear(4, 99, 0), entry(x, 2), entry(y, 2))
	proof, found := errors.AsType[*simplex.InfeasibleError](s.program.Solve(t.Context()))
	if !found || len(proof.Rows) != 2 {
		t.Fatalf("got %+v", proof)
	}
	if upper, lower := proof.Rows[0], proof.Rows[1]; upper.Index != atMost || upper.Value >= 0 || lower.Index != atLeast || lower.Value <= 0 {
		t.Errorf("got %+v", proof.Rows)
	}
}

func TestVariablesRestWhereMovingGainsNothing(t *testing.T) {
	s := newStatement()
	there := s.addVariable(simplex.Linear(-1e9, 1e9, 0).RestingAt(0))
	back := s.addVariable(simplex.Linear(-1e9, 1e9, 0).RestingAt(0))
	s.addRow(simplex.Linear(5, 5, 0), entry(there, 1), entry(back, -1))
	s.mustSolve(t)
	if moved := math.Abs(s.program.Value(there)) + math.Abs(s.program.Value(back)); moved != 5 {
		t.Errorf("%g flows, where 5 would do", moved)
	}
}

func TestThePerturbationHidesNoDifferenceOfCosts(t *testing.T) {
	for cheap := range 2 {
		s := newStatement()
		row := s.addRow(simplex.Linear(1, 1, 0))
		slopes := []float64{2e-8, 2e-8}
		slopes[cheap] = 0
		for _, slope := range slopes {
			s.addVariable(simplex.Linear(0, 2, slope), entry(row, 1))
		}
		s.mustSolve(t)
		if got := s.program.Value(s.variables[cheap]); got != 1 {
			t.Errorf("the cheaper variable, %d, is %g", cheap, got)
		}
	}
}

func TestASingularBasisIsRepaired(t *testing.T) {
	build := func(coefficient float64) *statement {
		s := newStatement()
		x := s.addVariable(simplex.Linear(-9, 9, 1))
		y := s.addVariable(simplex.Linear(-9, 9, 2))
		s.addRow(simplex.Linear(2, 2, 0), entry(x, 1), entry(y, 1))
		s.addRow(simplex.Linear(2, 2, 0), entry(x, 1), entry(y, coefficient))
		return s
	}
	regular := build(-1)
	regular.mustSolve(t)
	singular := build(1)
	singular.program.SetBasis(regular.program.Basis())
	singular.mustSolve(t)
	if err := singular.proveOptimal(); err != nil {
		t.Error(err)
	}
}

func TestMalformedProgramsAreRefused(t *testing.T) {
	unit := simplex.Linear(0, 1, 0)
	concave := simplex.Cost{Breaks: []float64{0, 1, 2}, Slopes: []float64{2, 1}}
	for name, spoil := range map[string]func(p *simplex.Program){
		"an endless range":     func(p *simplex.Program) { p.SetCost(1, simplex.Linear(0, math.Inf(1), 1)) },
		"a slope of NaN":       func(p *simplex.Program) { p.SetCost(1, simplex.Linear(0, 1, math.NaN())) },
		"a concave cost":       func(p *simplex.Program) { p.SetCost(1, concave) },
		"no piece":             func(p *simplex.Program) { p.SetCost(1, simplex.Cost{}) },
		"a wider range":        func(p *simplex.Program) { p.SetRange(1, 0, 2) },
		"a coefficient of NaN": func(p *simplex.Program) { p.AddRow(unit, entry(1, math.NaN())) },
		"a variable as a row":  func(p *simplex.Program) { p.AddVariable(unit, entry(1, 1)) },
	} {
		p := newStatement().program
		p.AddRow(unit)
		p.AddVariable(unit)
		spoil(p)
		if err := p.Solve(t.Context()); err == nil || !strings.Contains(err.Error(), "malformed: number 1 ") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestSolveObeysItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := newStatement().program.Solve(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
