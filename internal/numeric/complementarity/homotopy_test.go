package complementarity

import (
	"math"
	"math/rand/v2"
	"testing"
)

// In a box, every continuous F has a solution, however far it is from monotone. Without
// the bounds on the upper side, a cubic term sees to that.
func TestTheCurveSolvesWhatIsNotMonotone(t *testing.T) {
	for seed := range uint64(50) {
		r := rand.New(rand.NewPCG(seed, 0))
		n := 1 + r.IntN(8)
		p, rows := &Problem{}, make([][]float64, n)
		for i := range rows {
			p.Variables = append(p.Variables, Variable{Lower: -1, Upper: []float64{-1, 2, 2, math.Inf(1)}[r.IntN(4)]})
			for range n + 1 {
				rows[i] = append(rows[i], 3*r.NormFloat64())
			}
		}
		p.Evaluate = func(x, f []float64, derivative func(i, j int, value float64)) {
			for i, row := range rows {
				f[i] += row[n] + x[i]*x[i]*x[i]
				derivative(i, i, 3*x[i]*x[i])
				for j := range x {
					f[i] += row[j] * math.Abs(x[j])
					derivative(i, j, row[j]*math.Copysign(1, x[j]))
				}
			}
		}
		s := newSystem(p)
		if solved, err := s.followCurve(t.Context(), pulls[0], 1e-9); !solved {
			t.Errorf("seed %d: the residual is %g after %d iterations: %v", seed, s.best.Residual, s.best.Iterations, err)
		}
	}
}
