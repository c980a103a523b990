package check

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/gridclear/gridclear/schemas"
)

// limits says which of a branch's limits bind.
type limits struct {
	count int
	// along is the direction of the power at an end that is at its rating, or else zero.
	along [2]complex128
	// angle is 1 at the greatest angle, −1 at the least, or else zero.
	angle float64
}

func (c circuit) binding() (l limits) {
	for end, power := range c.power(c.voltages, c.voltages) {
		size := cmplx.Abs(power)
		if agree(size, c.Rating, nodalPower) {
			l.count++
			l.along[end] = power / complex(size, 0)
		}
	}
	if c.angle.value > c.MaxAngle-acAngle {
		l.count++
		l.angle = 1
	}
	if c.angle.value < c.MinAngle+acAngle {
		l.count++
		l.angle = -1
	}
	return l
}

// A pull is the cost, at the published prices, of turning a bus's voltage by a radian
// and of raising it by its own size, with the error that the prices' tolerance allows.
type pull struct{ turn, raise, allowed float64 }

// checkVoltagePrices verifies that no bus gains by moving its voltage within its limits.
// With the other checks, that is the first-order condition for an optimum. It passes
// over the ends of a branch whose one shadow price stands for several limits.
func (n *nodalResult) checkVoltagePrices() error {
	pulls := make([]pull, len(n.Load))
	tolls := n.endTolls()
	for i := range n.Network.Branches {
		n.addPulls(pulls, i, tolls[i])
	}
	for i, p := range pulls {
		bus := n.Network.Buses[i]
		o := n.outcome.Buses[i]
		squared := 2 * o.Voltage * o.Voltage
		p.raise += squared * (bus.Conductance*o.Price - bus.Susceptance*o.ReactivePrice)
		p.allowed += squared * math.Hypot(bus.Conductance, bus.Susceptance) * nodalPrice
		canRise := o.Voltage < bus.MaxVoltage-acVoltage
		canFall := o.Voltage > bus.MinVoltage+acVoltage
		if o.Dead || math.IsInf(p.allowed, 1) {
			continue
		}
		if !(math.Abs(p.turn) <= p.allowed) || canRise && !(p.raise >= -p.allowed) || canFall && !(p.raise <= p.allowed) {
			return fmt.Errorf("the prices at bus %d do not agree with its neighbours' and the shadow prices", bus.Number)
		}
	}
	return nil
}

// endTolls returns what the sections charge for a MW into each end of each branch.
func (n *nodalResult) endTolls() [][2]float64 {
	tolls := make([][2]float64, len(n.Network.Branches))
	for end := range 2 {
		atEnd := func(s *schemas.SectionLimit) (lines []schemas.SectionLine) {
			for _, line := range s.Branches {
				if line.Reversed == (end == 1) {
					lines = append(lines, schemas.SectionLine{Index: line.Index})
				}
			}
			return lines
		}
		for i, toll := range n.tolls(len(tolls), atEnd) {
			tolls[i][end] = toll
		}
	}
	return tolls
}

func (n *nodalResult) addPulls(pulls []pull, index int, tolls [2]float64) {
	c := n.circuit(index)
	shadowPrice := n.outcome.Branches[index].ShadowPrice
	binding := c.binding()
	buses := [2]int{c.From, c.To}
	// worth holds the cost of a MW and of a MVAr into each end.
	// size is that of their largest term, since the terms may cancel.
	var worth [2]complex128
	size := shadowPrice
	for end, bus := range buses {
		o := n.outcome.Buses[bus]
		worth[end] = complex(o.Price+tolls[end], o.ReactivePrice) + complex(shadowPrice, 0)*binding.along[end]
		size = max(size, math.Hypot(o.Price, o.ReactivePrice))
	}
	cost := func(end int, change complex128) (sum float64) {
		var moved [2]complex128
		moved[end] = change * c.voltages[end]
		first := c.power(moved, c.voltages)
		second := c.power(c.voltages, moved)
		for e := range worth {
			sum += real(cmplx.Conj(worth[e]) * (first[e] + second[e]))
		}
		return sum
	}
	perRadian := c.base / math.Abs(cmp.Or(c.Reactance, c.Resistance)*c.Tap)
	allowed := c.base / math.Hypot(c.Resistance, c.Reactance) * (nodalPrice + nodalShare*size)
	if binding.count > 1 && shadowPrice > 0 || math.IsNaN(tolls[0]+tolls[1]) {
		allowed = math.Inf(1)
	}
	for end, bus := range buses {
		pulls[bus].turn += cost(end, 1i) + float64(1-2*end)*binding.angle*shadowPrice*perRadian
		pulls[bus].raise += cost(end, 1)
		pulls[bus].allowed += allowed
	}
}
