package sparse

import "math"

const (
	// refined is the relative residual that is not worth another solve.
	refined = 1e-13
	// maxRefinements is reached only when each step gains less than two digits.
	maxRefinements = 8
)

// refine solves A·x = b, given the product with A and an approximate solve. It
// corrects x while that at least halves the residual, whose relative size it returns.
func refine(x, b, r []float64, mul func(y, x []float64), solve func(x []float64)) float64 {
	clear(x)
	copy(r, b)
	size := largest(b)
	if size == 0 {
		return 0
	}
	last := math.Inf(1)
	for step := 0; ; step++ {
		solve(r)
		for i := range x {
			x[i] += r[i]
		}
		mul(r, x)
		for i := range r {
			r[i] = b[i] - r[i]
		}
		residual := largest(r) / size
		if step == maxRefinements || !(refined < residual && residual < last/2) {
			return residual
		}
		last = residual
	}
}

// largest returns the greatest magnitude in x, or NaN if x holds one.
func largest(x []float64) (size float64) {
	for _, v := range x {
		size = max(size, math.Abs(v))
	}
	return size
}

// mulSymVec sets y to A·x, where A is symmetric and given by its upper triangle.
func (a *Matrix) mulSymVec(y, x []float64) {
	for j, xj := range x {
		rows, values := a.Column(j)
		sum := 0.0
		for p, i := range rows {
			if i > j {
				break
			}
			sum += values[p] * x[i]
			y[i] += values[p] * xj // y[j] is overwritten below, before any later column adds to it
		}
		y[j] = sum
	}
}
