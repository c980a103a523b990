package check

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

const (
	// acVoltage is the tolerance on a voltage limit, in per unit, and acAngle that on
	// an angle limit, in degrees. On a typical line each is worth about nodalPower.
	acVoltage = 1e-6
	acAngle   = 1e-4
)

// checkAC checks what is particular to the AC model. It works out each branch's
// flows from the published voltages, with complex currents where the solver has
// sines and cosines, and then tests the reactive balance, the limits, and that the
// prices leave nothing to gain from moving a voltage.
func (n *nodalResult) checkAC() error {
	if !slices.ContainsFunc(n.outcome.Buses, func(bus schemas.BusOutcome) bool { return !bus.Dead }) {
		return n.checkCircuits()
	}
	if len(n.outcome.Generators) != len(n.Network.Generators) {
		return errors.New("the outcome lacks the generators' reactive output")
	}
	return cmp.Or(n.checkVoltages(), n.checkCircuits(), n.checkReactiveBalance(), n.checkGenerators(), n.checkVoltagePrices())
}

func (n *nodalResult) checkVoltages() error {
	for i, bus := range n.Network.Buses {
		o := n.outcome.Buses[i]
		if !o.Dead && !(bus.MinVoltage-acVoltage <= o.Voltage && o.Voltage <= bus.MaxVoltage+acVoltage) {
			return fmt.Errorf("bus %d has a voltage of %g, outside %g to %g", bus.Number, o.Voltage, bus.MinVoltage, bus.MaxVoltage)
		}
	}
	return nil
}

// A circuit is a branch with the voltages at its From and To ends.
type circuit struct {
	*schemas.Branch
	base     float64
	voltages [2]complex128
	angle    choice
}

func (n *nodalResult) circuit(index int) circuit {
	b := &n.Network.Branches[index]
	from := n.outcome.Buses[b.From]
	to := n.outcome.Buses[b.To]
	return circuit{
		Branch: b, base: n.Network.BaseMVA,
		voltages: [2]complex128{phasor(from.Voltage, from.Angle), phasor(to.Voltage, to.Angle)},
		angle:    choice{from.Angle - to.Angle, b.MinAngle, b.MaxAngle},
	}
}

func phasor(size, degrees float64) complex128 { return cmplx.Rect(size, degrees*math.Pi/180) }

// power returns, in MVA into each end, the voltages v times the currents that the voltages w drive.
func (c circuit) power(v, w [2]complex128) [2]complex128 {
	ratio := phasor(c.Tap, c.Shift)
	charging := complex(0, c.Charging/2)
	series := (w[0]/ratio - w[1]) / complex(c.Resistance, c.Reactance)
	return [2]complex128{
		complex(c.base, 0) * v[0] / ratio * cmplx.Conj(charging*w[0]/ratio+series),
		complex(c.base, 0) * v[1] * cmplx.Conj(charging*w[1]-series),
	}
}

func (n *nodalResult) checkCircuits() error {
	for i, carried := range n.outcome.Branches {
		c := n.circuit(i)
		name := func() string { return n.Network.BranchName(i) }
		if n.outcome.Buses[c.From].Dead && carried == (schemas.LineOutcome{}) {
			continue
		}
		published := [2]complex128{complex(carried.Sent, carried.ReactiveSent), -complex(carried.Received, carried.ReactiveReceived)}
		for end, power := range c.power(c.voltages, c.voltages) {
			if !(cmplx.Abs(power-published[end]) <= nodalPower) {
				return fmt.Errorf("%s takes %.9g MVA at an end, but its voltages give %.9g", name(), published[end], power)
			}
			size := cmplx.Abs(power)
			if size > c.Rating && !agree(size, c.Rating, nodalPower) {
				return fmt.Errorf("%s carries %g MVA, above its rating of %g", name(), size, c.Rating)
			}
		}
		if c.angle.value < c.MinAngle-acAngle || c.angle.value > c.MaxAngle+acAngle {
			return fmt.Errorf("%s spans %g degrees, outside %g to %g", name(), c.angle.value, c.MinAngle, c.MaxAngle)
		}
		if !(carried.ShadowPrice >= 0) || carried.ShadowPrice > nodalPrice && c.binding().count == 0 {
			return fmt.Errorf("%s has a shadow price of %g, which none of its limits explains", name(), carried.ShadowPrice)
		}
	}
	return nil
}

func (n *nodalResult) checkReactiveBalance() error {
	surplus := make([]float64, len(n.Load))
	for i, output := range n.outcome.Offers {
		surplus[n.Offers[i].Bus] += n.Offers[i].ReactivePerMW * output
	}
	for i, output := range n.outcome.Generators {
		surplus[n.Network.Generators[i].Bus] += output
	}
	for i, line := range n.outcome.Branches {
		surplus[n.Network.Branches[i].From] -= line.ReactiveSent
		surplus[n.Network.Branches[i].To] += line.ReactiveReceived
	}
	for i, bus := range n.outcome.Buses {
		surplus[i] += n.Network.Buses[i].Susceptance * bus.Voltage * bus.Voltage
		if !bus.Dead && !agree(surplus[i], n.ReactiveLoad[i], nodalPower) {
			return fmt.Errorf("bus %d is out of balance by %g MVAr", n.number(i), surplus[i]-n.ReactiveLoad[i])
		}
	}
	return nil
}

func (n *nodalResult) checkGenerators() error {
	for i, g := range n.Network.Generators {
		bus := n.outcome.Buses[g.Bus]
		output := n.outcome.Generators[i]
		_, marginal := costAt(g.Cost, output)
		gain := bus.ReactivePrice - marginal - n.generatorTolls[i]
		if !bus.Dead && (choice{output, g.MinReactive, g.MaxReactive}).check(gain, bus.Price) != nil {
			return fmt.Errorf("a generator at bus %d gives %g MVAr, which is beyond its limits or does not agree with the reactive price",
				n.number(g.Bus), output)
		}
	}
	return nil
}
