package ac

import (
	"math"

	"github.com/gridclear/gridclear/internal/numeric/sparse"
	"github.com/gridclear/gridclear/schemas"
)

const radiansPerDegree = math.Pi / 180

// A form is a function of the voltages u and w at a branch's ends, and of the
// angle δ across its impedance:
//
//	from·u² + to·w² + u·w·(cos·cos δ + sin·sin δ)
//
// Each of the branch's four flows is one, and so is any weighted sum of them.
type form struct{ from, to, cos, sin float64 }

// The flows into a branch: active and reactive, at its From end and at its To end.
const (
	activeFrom = iota
	reactiveFrom
	activeTo
	reactiveTo
)

// A branch is a line or a transformer, in per unit and radians.
type branch struct {
	ends     [2]int // the buses at From and To
	shift    float64
	flows    [4]form
	rating   float64
	limitRow int // the first of two rows that limit the apparent power at each end, or none
	angleRow int // or none
	sections []share
}

// A share is a flow's part in a section.
type share struct{ row, flow int }

func newBranch(b *schemas.Branch, base float64) branch {
	y := 1 / complex(b.Resistance, b.Reactance)
	g := real(y)
	s := imag(y)
	t := b.Tap
	own := -s - b.Charging/2
	return branch{
		ends: [2]int{b.From, b.To}, shift: b.Shift * radiansPerDegree, rating: b.Rating / base, limitRow: none, angleRow: none,
		flows: [4]form{
			activeFrom:   {from: g / (t * t), cos: -g / t, sin: -s / t},
			reactiveFrom: {from: own / (t * t), cos: s / t, sin: -g / t},
			activeTo:     {to: g, cos: -g / t, sin: s / t},
			reactiveTo:   {to: own, cos: s / t, sin: g / t},
		},
	}
}

// A state is what a branch's flows depend on.
type state struct{ u, w, cos, sin float64 }

func (b *branch) state(x []float64) state {
	sin, cos := math.Sincos(b.angle(x) - b.shift)
	return state{x[voltage(b.ends[0])], x[voltage(b.ends[1])], cos, sin}
}

func (b *branch) angle(x []float64) float64 { return x[angle(b.ends[0])] - x[angle(b.ends[1])] }

// A slope holds the derivatives by δ, u and w.
type slope [3]float64

// A curvature holds the second derivatives by δ, u and w, on and above the diagonal.
type curvature [3]slope

// wave returns the factor of u·w, and its derivative by δ.
func (f form) wave(s state) (value, turn float64) {
	return f.cos*s.cos + f.sin*s.sin, f.sin*s.cos - f.cos*s.sin
}

func (f form) value(s state) float64 {
	wave, _ := f.wave(s)
	return f.from*s.u*s.u + f.to*s.w*s.w + s.u*s.w*wave
}

func (f form) slope(s state) slope {
	wave, turn := f.wave(s)
	return slope{s.u * s.w * turn, 2*f.from*s.u + s.w*wave, 2*f.to*s.w + s.u*wave}
}

func (f form) curvature(s state) curvature {
	wave, turn := f.wave(s)
	return curvature{
		{-s.u * s.w * wave, s.w * turn, s.u * turn},
		{0, 2 * f.from, wave},
		{0, 0, 2 * f.to},
	}
}

// plus returns f + weight·g.
func (f form) plus(weight float64, g form) form {
	return form{f.from + weight*g.from, f.to + weight*g.to, f.cos + weight*g.cos, f.sin + weight*g.sin}
}

// addSquare adds weight·g·gᵀ.
func (h *curvature) addSquare(weight float64, g slope) {
	for i := range g {
		for j := i; j < len(g); j++ {
			h[i][j] += weight * g[i] * g[j]
		}
	}
}

// addSlope adds the derivatives of a row by the branch's four variables.
func (b *branch) addSlope(jacobian *sparse.Builder, row int, g slope) {
	from, to := b.ends[0], b.ends[1]
	jacobian.Add(row, angle(from), g[0])
	jacobian.Add(row, angle(to), -g[0])
	jacobian.Add(row, voltage(from), g[1])
	jacobian.Add(row, voltage(to), g[2])
}

// addCurvature adds second derivatives by the branch's four variables.
func (b *branch) addCurvature(hessian *sparse.Builder, h *curvature) {
	from, to := b.ends[0], b.ends[1]
	variables := [4]int{angle(from), angle(to), voltage(from), voltage(to)}
	by := [4]int{0, 0, 1, 2}
	sign := [4]float64{1, -1, 1, 1}
	for i, vi := range variables {
		for j := i; j < len(variables); j++ {
			vj := variables[j]
			hessian.Add(min(vi, vj), max(vi, vj), sign[i]*sign[j]*h[by[i]][by[j]])
		}
	}
}
