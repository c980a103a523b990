// Package polynomial tells where a polynomial in one variable is convex.
package polynomial

import (
	"math"
	"slices"
)

// rounding is the share of the sum of its terms' sizes by which a curvature may be
// negative, and still count as zero.
const rounding = 1e-9

// A Polynomial holds the coefficients of 1, x, x² and so on.
type Polynomial []float64

// at returns the value at x, by Horner's rule.
func (p Polynomial) at(x float64) (value float64) {
	for _, coefficient := range slices.Backward(p) {
		value = value*x + coefficient
	}
	return value
}

// Trimmed returns the polynomial without leading coefficients that are zero.
func (p Polynomial) Trimmed() Polynomial {
	for len(p) > 0 && p[len(p)-1] == 0 {
		p = p[:len(p)-1]
	}
	return p
}

func (p Polynomial) derivative() (d Polynomial) {
	for power := 1; power < len(p); power++ {
		d = append(d, float64(power)*p[power])
	}
	return d
}

// ConcaveAt returns a point between low and high at which the second derivative is
// negative, if there is one. Either bound may be infinite.
func (p Polynomial) ConcaveAt(low, high float64) (x float64, found bool) {
	curvature := p.Trimmed().derivative().derivative()
	sizes := make(Polynomial, len(curvature))
	// By Cauchy's bound, the curvature keeps its sign beyond ±reach.
	reach := 2.0
	for power, coefficient := range curvature {
		sizes[power] = math.Abs(coefficient)
		reach = max(reach, 2+2*math.Abs(coefficient/curvature[len(curvature)-1]))
	}
	first := min(high, max(low, -reach))
	last := max(low, min(high, reach))
	for _, x := range curvature.turns(first, last) {
		value := curvature.at(x)
		if value < -rounding*sizes.at(math.Abs(x)) || math.IsInf(value, -1) {
			return x, true
		}
	}
	return 0, false
}

// turns returns rising points from low to high, between which the polynomial is monotone.
// They are the ends and the roots of its derivative, which has at most one root between
// two of its own turns.
func (p Polynomial) turns(low, high float64) []float64 {
	if len(p) <= 2 {
		return []float64{low, high}
	}
	slope := p.derivative()
	points := []float64{low}
	brackets := slope.turns(low, high)
	for i, right := range brackets[1:] {
		left := brackets[i]
		if slope.at(left) < 0 != (slope.at(right) < 0) {
			points = append(points, slope.root(left, right))
		}
	}
	return append(points, high)
}

// root bisects a range over which the sign changes.
func (p Polynomial) root(left, right float64) float64 {
	rises := p.at(left) < 0
	for {
		middle := left/2 + right/2
		if !(left < middle && middle < right) {
			return left
		}
		if p.at(middle) < 0 == rises {
			left = middle
		} else {
			right = middle
		}
	}
}
