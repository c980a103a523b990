// Package barrier is the core of every primal-dual interior-point method in the module.
//
// Each method seeks an x within bounds at which a function F, such as the gradient of a
// Lagrangian, is balanced by the multipliers of those bounds:
//
//	Fⱼ(x) = Σ σ·z over the bounds of xⱼ,   s·z = 0,   s ≥ 0,   z ≥ 0.
//
// Here s is the distance from xⱼ to a bound, z is that bound's multiplier, and σ is 1 for
// a lower bound and −1 for an upper one. The central path has s·z = μ instead of 0, and the
// methods follow it as μ falls. A Newton step that aims each s·z at a target t has
//
//	ds = σ·dxⱼ,   dz = (t − z·ds)/s − z,
//
// and with those eliminated, dx solves
//
//	(F′ + diag(Σ z/s))·dx = −F + Σ σ·t/s.
//
// This package keeps s and z, chooses the targets, and finds how long a step may be. The
// caller keeps x, solves the linear system in the way that suits its F′, and decides when to stop.
//
// See Wright, Primal-Dual Interior-Point Methods (1997), chapters 1 and 10.
package barrier

// The signs of a lower and of an upper bound.
const (
	Lower = 1
	Upper = -1
)

// A Bound is one finite end of a variable's range.
type Bound struct {
	// Variable is j, and Sign is σ.
	Variable int
	Sign     float64
	// Distance is s. It is kept apart from x, whose rounding would swamp it.
	Distance float64
	// Multiplier is z.
	Multiplier float64

	// target is t, and dDistance and dMultiplier are the direction last found.
	target, dDistance, dMultiplier float64
}

// Stiffness returns z/s, which the bound adds to the diagonal of the Newton system.
func (b *Bound) Stiffness() float64 { return b.Multiplier / b.Distance }

// Force returns σ·t/s, which the bound adds to the right-hand side of the Newton system.
func (b *Bound) Force() float64 { return b.Sign * b.target / b.Distance }

// Bounds are all the bounds of a problem.
type Bounds []Bound

// A Newton solves the Newton system, with the bounds' present forces, and returns dx.
type Newton func() (dx []float64)

// A Step is how much of a direction to take: in x and s, and in z.
type Step struct{ Primal, Dual float64 }

// Shorter returns the lesser of the two lengths.
func (s Step) Shorter() float64 { return min(s.Primal, s.Dual) }

// Equal returns the step that has one length for both.
func Equal(length float64) Step { return Step{Primal: length, Dual: length} }

// AddStiffness adds each bound's stiffness to its variable's entry.
func (bounds Bounds) AddStiffness(diagonal []float64) {
	for k := range bounds {
		diagonal[bounds[k].Variable] += bounds[k].Stiffness()
	}
}

// AddForces adds each bound's force to its variable's entry.
func (bounds Bounds) AddForces(rhs []float64) {
	for k := range bounds {
		rhs[bounds[k].Variable] += bounds[k].Force()
	}
}

// Mu returns the duality measure, which is the mean of s·z. Without bounds it is zero.
func (bounds Bounds) Mu() float64 { return bounds.muAfter(Step{}) }

func (bounds Bounds) muAfter(step Step) float64 {
	sum := 0.0
	for k := range bounds {
		b := &bounds[k]
		sum += (b.Distance + step.Primal*b.dDistance) * (b.Multiplier + step.Dual*b.dMultiplier)
	}
	return sum / float64(max(1, len(bounds)))
}

// Aim finds the Newton direction to the point of the central path at mu.
func (bounds Bounds) Aim(mu float64, newton Newton) {
	for k := range bounds {
		bounds[k].target = mu
	}
	bounds.complete(newton())
}

// complete finds the ds and dz that go with dx.
func (bounds Bounds) complete(dx []float64) {
	for k := range bounds {
		b := &bounds[k]
		b.dDistance = b.Sign * dx[b.Variable]
		b.dMultiplier = (b.target-b.Multiplier*b.dDistance)/b.Distance - b.Multiplier
	}
}

// LongestStep returns the longest step along the direction, up to 1, that uses up no more
// than a fraction of any s or z. This is the fraction-to-the-boundary rule.
func (bounds Bounds) LongestStep(fraction float64) Step {
	step := Equal(1)
	for k := range bounds {
		b := &bounds[k]
		step.Primal = shorten(step.Primal, fraction*b.Distance, -b.dDistance)
		step.Dual = shorten(step.Dual, fraction*b.Multiplier, -b.dMultiplier)
	}
	return step
}

// shorten cuts a length of at most 1, so that length·fall is within the room.
func shorten(length, room, fall float64) float64 {
	if fall > room {
		return min(length, room/fall)
	}
	return length
}

// Move takes a step along the direction. The caller moves x by step.Primal·dx.
func (bounds Bounds) Move(step Step) {
	for k := range bounds {
		b := &bounds[k]
		b.Distance += step.Primal * b.dDistance
		b.Multiplier += step.Dual * b.dMultiplier
	}
}
