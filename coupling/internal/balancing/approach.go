package balancing

import (
	"context"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

// An approach brings all prices near the equilibrium at once, by the primal-dual
// interior-point method with Mehrotra's corrector.
//
// Sweeps alone would get there too, but they find the carriers' bounds a few at a
// time. Here each bound has a rent, and rent times distance from the bound is held
// near one common gap, which shrinks. So every transport curve is smooth, and the
// number of steps hardly depends on the size of the market.
type approach struct {
	*network
	scale
	barriers []barrier
	system   system
	// widest is the largest cost of any carrier.
	widest float64
}

// A barrier is a carrier's two bounds, the lower first.
type barrier struct {
	*carrier
	room, rent [2]float64
	// more and dearer are the step at hand: in the volume, and in each rent.
	more   float64
	dearer [2]float64
	// drive is the margin that the step answers to, and aim the rent that it aims at.
	drive float64
	aim   [2]float64
}

const (
	// The gap is measured in a typical price times a typical volume. At finalGap
	// the rents are near the noise of the prices. Below smallGap that noise may stop
	// the steps early: one shorter than stalled shows it.
	finalGap, smallGap = 1e-14, 1e-9
	stalled            = 0.1
	// Twenty to forty steps are usual. The sweeps take over from wherever they end.
	maxApproachSteps = 100
	// A step goes this share of the way to the nearest bound.
	boldness = 0.995
	// The error that is left in a predictor's and a corrector's equations, in gaps.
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
		gap := a.gap(0)
		if !(gap > finalGap*s.spread*s.lot) {
			break
		}
		method.Sweeps++
		a.linearise(gap)
		_, length := a.direct(0, predictorError*gap)
		ratio := min(1, a.gap(length)/gap)
		step, length := a.direct(gap*ratio*ratio*ratio, correctorError*gap)
		if gap < smallGap*s.spread*s.lot && length < stalled {
			break
		}
		a.advance(step, boldness*length)
	}
	return nil
}

// start puts each volume well inside its bounds, and all prices at a typical one.
func (a *approach) start() {
	for node := range a.ground {
		a.price[node] = a.middle
	}
	a.barriers = make([]barrier, 0, len(a.carriers))
	for i := range a.carriers {
		c := &a.carriers[i]
		if c.least == c.most {
			continue
		}
		a.widest = max(a.widest, a.spread, math.Abs(c.cost))
		inset := min((c.most-c.least)/2, a.lot)
		c.wish = max(c.least+inset, min(c.most-inset, 0))
		b := barrier{carrier: c, room: [2]float64{c.wish - c.least, c.most - c.wish}}
		margin, _ := c.margin(a.price)
		for side, sign := range [2]float64{-1, 1} {
			b.rent[side] = a.spread*inset/b.room[side] + max(0, sign*margin)
		}
		a.barriers = append(a.barriers, b)
	}
}

// gap returns the mean of rent times room, after so much of the step at hand.
func (a *approach) gap(length float64) (sum float64) {
	for i := range a.barriers {
		b := &a.barriers[i]
		sum += (b.room[0]+length*b.more)*(b.rent[0]+length*b.dearer[0]) + (b.room[1]-length*b.more)*(b.rent[1]+length*b.dearer[1])
	}
	return sum / float64(2*len(a.barriers))
}

// linearise sets each carrier's weight, and factorises the Newton system.
func (a *approach) linearise(gap float64) {
	s := &a.system
	s.reset(int(a.ground) + 1)
	for i := range a.barriers {
		b := &a.barriers[i]
		b.weight = 1 / (b.slope + b.rent[0]/b.room[0] + b.rent[1]/b.room[1])
		b.more = 0
		b.dearer = [2]float64{}
		if b.from == a.ground {
			s.diagonal[b.to] += b.weight
		} else {
			s.join(b.from, b.to, b.weight, b.gain)
		}
	}
	s.factorise(max(gap/a.widest, leastDamping*a.lot) / a.widest)
}

// direct finds the step towards a gap, corrected for the curvature of the last step
// found. It returns the change of prices, and how much of the step the bounds allow.
func (a *approach) direct(gap, enough float64) (step []float64, length float64) {
	target := a.system.target
	clear(target)
	for i := range a.barriers {
		b := &a.barriers[i]
		b.aim = [2]float64{(gap - b.more*b.dearer[0]) / b.room[0], (gap + b.more*b.dearer[1]) / b.room[1]}
		margin, _ := b.margin(a.price)
		b.drive = margin + b.aim[0] - b.aim[1]
		volume := b.wish + b.weight*b.drive
		target[b.from] += volume
		target[b.to] -= b.gain * volume
	}
	target[a.ground] = 0
	step = a.system.solve(enough)
	length = 1
	for i := range a.barriers {
		b := &a.barriers[i]
		b.more = b.weight * (b.drive + b.gain*step[b.to] - step[b.from])
		for side, more := range [2]float64{b.more, -b.more} {
			b.dearer[side] = b.aim[side] - b.rent[side]*(1+more/b.room[side])
			if b.room[side]+length*more < 0 {
				length = -b.room[side] / more
			}
			if b.rent[side]+length*b.dearer[side] < 0 {
				length = -b.rent[side] / b.dearer[side]
			}
		}
	}
	return step, length
}

func (a *approach) advance(step []float64, length float64) {
	for node := range a.ground {
		a.price[node] += length * step[node]
	}
	for i := range a.barriers {
		b := &a.barriers[i]
		more := length * b.more
		b.wish += more
		b.room = [2]float64{b.room[0] + more, b.room[1] - more}
		b.rent = [2]float64{b.rent[0] + length*b.dearer[0], b.rent[1] + length*b.dearer[1]}
	}
}
