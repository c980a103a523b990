package dispersed

import (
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

	factor                          factor
	x, direction, image, correction []float64
}

// A term is (scale[0]·x[node[0]] − scale[1]·x[node[1]])².
type term struct {
	node  [2]int32
	scale [2]float64
}

const (
	maxIterations = 50
)

func (s *system) reset(size int) {
	s.terms = s.terms[:0]
	for _, vector := range []*[]float64{&s.diagonal, &s.target, &s.x, &s.direction, &s.image, &s.correction} {
		*vector = zeroed(*vector, size)
	}
}

func zeroed[T any](s []T, size int) []T {
	s = slices.Grow(s[:0], size)[:size]
	clear(s)
	return s
}

// solve returns x, by preconditioned conjugate gradients. It uses up the target.
func (s *system) solve() []float64 {
	s.factor.eliminate(s.diagonal, s.terms)
	residual := s.target
	s.factor.solve(s.direction, residual)
	if s.factor.exact {
		return s.direction
	}
	energy := floats.Dot(residual, s.direction)
	enough := 1e-3 * energy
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
		gap := t.scale[0]*x[t.node[0]] - t.scale[1]*x[t.node[1]]
		image[t.node[0]] += t.scale[0] * gap
		image[t.node[1]] -= t.scale[1] * gap
		energy += gap * gap
	}
	return energy
}
