package balancing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A system is the linear equations A·x = target of a Newton step, where
//
//	xᵀ·A·x = Σ diagonal[i]·x[i]² + Σ terms.
//
// It is a graph's Laplacian, but for losses. Weights may lie twenty orders of
// magnitude apart, so A is kept as this sum of squares, and never added up.
type system struct {
	diagonal, target []float64
	terms            []term

	factor                                    factor
	x, residual, direction, image, correction []float64
}

// A term is (scale[0]·x[node[0]] − scale[1]·x[node[1]])².
type term struct {
	node  [2]int32
	scale [2]float64
}

const (
	// Iterating ends when the error's energy has fallen by this factor, which takes
	// some five iterations. The next Newton step corrects what is left.
	reduction     = 1e-3
	maxIterations = 50
)

func (s *system) reset(size int) {
	s.terms = s.terms[:0]
	for _, vector := range []*[]float64{&s.diagonal, &s.target, &s.x, &s.residual, &s.direction, &s.image, &s.correction} {
		*vector = zeroed(*vector, size)
	}
}

func zeroed[T any](s []T, size int) []T {
	s = slices.Grow(s[:0], size)[:size]
	clear(s)
	return s
}

// join adds weight·(x[from] − gain·x[to])².
func (s *system) join(from, to int32, weight, gain float64) {
	root := math.Sqrt(weight)
	s.terms = append(s.terms, term{[2]int32{from, to}, [2]float64{root, root * gain}})
}

// factorise ends the adding of terms. It adds damping to the diagonal, so that A is
// not singular.
func (s *system) factorise(damping float64) {
	floats.AddConst(damping, s.diagonal)
	s.factor.eliminate(s.diagonal, s.terms)
}

// solve returns x, by preconditioned conjugate gradients. The energy of its error
// is also to be no more than enough.
func (s *system) solve(enough float64) []float64 {
	clear(s.x)
	residual := s.residual
	copy(residual, s.target)
	s.factor.solve(s.direction, residual)
	if s.factor.exact {
		return s.direction
	}
	energy := floats.Dot(residual, s.direction)
	enough = min(enough, reduction*energy)
	for i := 0; i < maxIterations && energy > enough; i++ {
		length := energy / s.multiply(s.image, s.direction)
		floats.AddScaled(s.x, length, s.direction)
		floats.AddScaled(residual, -length, s.image)
		s.factor.solve(s.correction, residual)
		last := energy
		energy = floats.Dot(residual, s.correction)
		floats.AddScaledTo(s.direction, s.correction, energy/last, s.direction)
	}
	return s.x
}

// multiply sets image to A·x, and returns xᵀ·A·x.
func (s *system) multiply(image, x []float64) (energy float64) {
	floats.MulTo(image, s.diagonal, x)
	energy = floats.Dot(image, x)
	for i := range s.terms {
		t := &s.terms[i]
		difference := t.scale[0]*x[t.node[0]] - t.scale[1]*x[t.node[1]]
		image[t.node[0]] += t.scale[0] * difference
		image[t.node[1]] -= t.scale[1] * difference
		energy += difference * difference
	}
	return energy
}
