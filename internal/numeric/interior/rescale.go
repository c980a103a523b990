package interior

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gridclear/gridclear/internal/numeric/sparse"
)

// A caller may keep its unit of cost small, so that the tolerances stay below a cent however
// large its prices are. The multipliers are then huge, which can stall a solve in two ways.
// Their rounding outweighs the last μ, and throws the point about along a face of optima. And
// the regularisation δ lets a multiplier move by only residual/δ in a step, so that it creeps.
// Dividing f by a scale cures both, at the price of tolerances that are so much wider.
const (
	// usualSlope is the steepest slope of f for which the tolerances were made.
	usualSlope = 1e3
	// scaleStep is the most by which one scale is above the last, and leastScaleStep the
	// least that is worth another solve.
	scaleStep, leastScaleStep = 100, 4
)

// scaled divides a program's f by a scale.
type scaled struct {
	Functions
	scale float64
}

func (s scaled) Evaluate(x, c []float64) float64 { return s.Functions.Evaluate(x, c) / s.scale }

func (s scaled) Gradients(x, gradient []float64, jacobian *sparse.Builder) {
	s.Functions.Gradients(x, gradient, jacobian)
	floats.Scale(1/s.scale, gradient)
}

// Hessian uses that f/scale + yᵀc is (f + scale·yᵀc)/scale.
func (s scaled) Hessian(x, y []float64, hessian *sparse.Builder) {
	own := sparse.NewBuilder(len(x), len(x))
	s.Functions.Hessian(x, times(s.scale, y), own)
	matrix := own.Matrix()
	for j := range x {
		rows, values := matrix.Column(j)
		for k, i := range rows {
			hessian.Add(i, j, values[k]/s.scale)
		}
	}
}

func times(factor float64, vector []float64) []float64 {
	product := slices.Clone(vector)
	floats.Scale(factor, product)
	return product
}

// solveRescaled tries a steep program again at ever greater scales. If all fail, the last
// failure stands, since it is the one to which rounding has done least.
func solveRescaled(ctx context.Context, p *Program, failure *Failure) (*Solution, error) {
	greatest := min(steepestSlope(p), math.MaxFloat32) / usualSlope // which is finite, so that the loop ends
	for scale := 1.0; scale*leastScaleStep <= greatest; {
		scale = min(scale*scaleStep, greatest)
		gentler := *p
		gentler.Functions = scaled{p.Functions, scale}
		gentler.Y = times(1/scale, p.Y)
		found, err := solveAsScaled(ctx, &gentler)
		if err == nil {
			floats.Scale(scale, found.Y)
			return found, nil
		}
		if !errors.As(err, &failure) {
			return nil, err
		}
	}
	return nil, failure
}
