package check

import (
	"fmt"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

// A dcBranch is a branch's state in the dc and lossy models.
type dcBranch struct {
	// choice holds the flow that the angles give, and the range that the rating and
	// the angle limits leave it.
	choice
	// perDegree is the MW for each degree, and lossPerSquare the loss for each MW².
	perDegree, lossPerSquare float64
}

func (n *nodalResult) branch(index int) dcBranch {
	b := &n.Network.Branches[index]
	state := dcBranch{perDegree: n.Network.BaseMVA * math.Pi / 180 / b.Reactance / b.Tap}
	if n.model == schemas.NodalLossy {
		state.lossPerSquare = b.Resistance / n.Network.BaseMVA
	}
	at := func(angle float64) float64 { return (angle - b.Shift) * state.perDegree }
	low := at(b.MinAngle)
	high := at(b.MaxAngle)
	if state.perDegree < 0 {
		low, high = high, low
	}
	flow := at(n.outcome.Buses[b.From].Angle - n.outcome.Buses[b.To].Angle)
	state.choice = choice{value: flow, low: max(low, -b.Rating), high: min(high, b.Rating)}
	return state
}

func (n *nodalResult) checkBranches() error {
	for i, carried := range n.outcome.Branches {
		if n.outcome.Buses[n.Network.Branches[i].From].Dead && carried == (schemas.LineOutcome{}) {
			continue
		}
		b := n.branch(i)
		half := b.lossPerSquare * b.value * b.value / 2
		if !agree(carried.Sent, b.value+half, nodalPower) || !agree(carried.Received, b.value-half, nodalPower) {
			return fmt.Errorf("%s sends %g MW and delivers %g, but its angles give %g",
				n.Network.BranchName(i), carried.Sent, carried.Received, b.value)
		}
		if err := b.check(b.signed(carried.ShadowPrice), 0); err != nil {
			return fmt.Errorf("%s %w", n.Network.BranchName(i), err)
		}
	}
	return nil
}

// checkAnglePrices verifies that no bus gains by turning its angle: what the flows that
// this moves would earn between their ends is what their shadow prices charge.
func (n *nodalResult) checkAnglePrices() error {
	tolls := n.tolls(len(n.Network.Branches), func(s *schemas.SectionLimit) []schemas.SectionLine { return s.Branches })
	gains := make([]float64, len(n.Load))
	allowed := make([]float64, len(n.Load))
	for i, line := range n.Network.Branches {
		tolls[i] += n.outageTolls[i]
		b := n.branch(i)
		from := n.outcome.Buses[line.From].Price
		to := n.outcome.Buses[line.To].Price
		marginalLoss := b.lossPerSquare * b.value
		gain := b.perDegree * (to*(1-marginalLoss) - from*(1+marginalLoss) - b.signed(n.outcome.Branches[i].ShadowPrice) - tolls[i])
		tolerance := math.Abs(b.perDegree) * (nodalPrice + nodalShare*math.Abs(from))
		if b.pinned() || math.IsNaN(tolls[i]) {
			gain = 0
			tolerance = math.Inf(1)
		}
		gains[line.From] += gain
		gains[line.To] -= gain
		allowed[line.From] += tolerance
		allowed[line.To] += tolerance
	}
	for bus, gain := range gains {
		if !n.outcome.Buses[bus].Dead && !(math.Abs(gain) <= allowed[bus]) {
			return fmt.Errorf("the price at bus %d does not agree with its neighbours' and the shadow prices", n.number(bus))
		}
	}
	return nil
}
