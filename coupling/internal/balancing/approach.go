package balancing

import (
	"context"
	"math"

	"github.com/gridclear/gridclear/internal/numeric/barrier"
	"github.com/gridclear/gridclear/schemas"
)

// An approach brings all prices near the equilibrium at once, by the interior-point method
// of [barrier]. With v a carrier's volume, it solves
//
//	minimise Σ cost·v + slope·v²/2   with least ≤ v ≤ most, and every node in balance.
//
// The balances' multipliers are the prices p. In a Newton step, each volume changes by
//
//	dv = weight·(drive + gain·dp[to] − dp[from]),
//
// where 1/weight is the slope plus the stiffness of the carrier's bounds, and drive is its
// margin plus their force. Putting that into the balances leaves a [system] in dp alone.
//
// Sweeps alone would get there too, but they find the carriers' bounds a few at a time. The
// barrier makes every transport curve smooth, so the number of steps hardly depends on the
// size of the market.
type approach struct {
	*network
	scale
	// movable holds the carriers whose bounds differ. The one at i has the bounds at 2i and 2i+1.
	movable []*carrier
	bounds  barrier.Bounds
	system  system
	// drive and dVolume are by movable carrier, and dPrice is by node.
	drive, dVolume, dPrice []float64
	// widest is the largest cost of any carrier.
	widest float64
}

const (
	// The duality measure μ is counted in a typical price times a typical volume. At finalMu
	// the multipliers are near the noise of the prices. Below smallMu that noise may stop
	// the steps early: one shorter than stalled shows it.
	finalMu, smallMu = 1e-14, 1e-9
	stalled          = 0.1
	// Twenty to forty steps are usual. The sweeps take over from wherever they end.
	maxApproachSteps = 100
	// A step goes this share of the way to the nearest bound.
	fractionToBoundary = 0.995
	// The error that is left in a predictor's and a corrector's equations, as a share of μ.
	predictorError, correctorError = 1e-1, 1e-3
	// Prices that no order holds would drift. They are damped as if by a bound at
	// the widest price, and never so little that noise alone could move them far.
	leastDamping = 1e-8
)

// approach moves the prices and volumes, and counts each of its steps as a sweep.
func (n *network) approach(ctx context.Context, s scale, method *schemas.Method) error {
	a := approach{network: n, scale: s}
	a.start()
	for range maxApproachSteps {
		if err := ctx.Err(); err != nil {
			return err
		}
		mu := a.bounds.Mu()
		if !(mu > finalMu*s.spread*s.lot) {
			break
		}
		method.Sweeps++
		a.linearise(mu)
		predictor := func() []float64 { return a.newton(predictorError * mu) }
		corrector := func() []float64 { return a.newton(correctorError * mu) }
		barrier.Mehrotra{PredictorFraction: 1, EqualSteps: true}.Direct(a.bounds, mu, predictor, corrector)
		length := a.bounds.LongestStep(1).Shorter()
		if mu < smallMu*s.spread*s.lot && length < stalled {
			break
		}
		a.advance(fractionToBoundary * length)
	}
	return nil
}

// start puts each volume well inside its bounds, and all prices at a typical one.
func (a *approach) start() {
	for node := range a.ground {
		a.price[node] = a.middle
	}
	a.movable = make([]*carrier, 0, len(a.carriers))
	a.bounds = make(barrier.Bounds, 0, 2*len(a.carriers))
	for i := range a.carriers {
		c := &a.carriers[i]
		if c.least == c.most {
			continue
		}
		a.widest = max(a.widest, a.spread, math.Abs(c.cost))
		inset := min((c.most-c.least)/2, a.lot)
		c.unclamped = max(c.least+inset, min(c.most-inset, 0))
		margin, _ := c.margin(a.price)
		ends := [2]barrier.Bound{
			{Variable: len(a.movable), Sign: barrier.Lower, Distance: c.unclamped - c.least},
			{Variable: len(a.movable), Sign: barrier.Upper, Distance: c.most - c.unclamped},
		}
		for _, b := range ends {
			b.Multiplier = a.spread*inset/b.Distance + max(0, -b.Sign*margin)
			a.bounds = append(a.bounds, b)
		}
		a.movable = append(a.movable, c)
	}
	a.drive = make([]float64, len(a.movable))
	a.dVolume = make([]float64, len(a.movable))
}

// linearise sets each carrier's weight, and factorises the Newton system.
func (a *approach) linearise(mu float64) {
	s := &a.system
	s.reset(int(a.ground) + 1)
	for i, c := range a.movable {
		c.weight = 1 / (c.slope + a.bounds[2*i].Stiffness() + a.bounds[2*i+1].Stiffness())
		if c.from == a.ground {
			s.diagonal[c.to] += c.weight
		} else {
			s.join(c.from, c.to, c.weight, c.gain)
		}
	}
	s.factorise(max(mu/a.widest, leastDamping*a.lot) / a.widest)
}

// newton finds the changes of the prices and the volumes, and returns the latter. The
// energy of the error that it leaves is no more than enough.
func (a *approach) newton(enough float64) []float64 {
	target := a.system.target
	clear(target)
	for i, c := range a.movable {
		margin, _ := c.margin(a.price)
		a.drive[i] = margin + a.bounds[2*i].Force() + a.bounds[2*i+1].Force()
		volume := c.unclamped + c.weight*a.drive[i]
		target[c.from] += volume
		target[c.to] -= c.gain * volume
	}
	target[a.ground] = 0
	a.dPrice = a.system.solve(enough)
	for i, c := range a.movable {
		a.dVolume[i] = c.weight * (a.drive[i] + c.gain*a.dPrice[c.to] - a.dPrice[c.from])
	}
	return a.dVolume
}

func (a *approach) advance(length float64) {
	for node := range a.ground {
		a.price[node] += length * a.dPrice[node]
	}
	for i, c := range a.movable {
		c.unclamped += length * a.dVolume[i]
	}
	a.bounds.Move(barrier.Equal(length))
}
