package check

import (
	"errors"
	"fmt"

	"github.com/gridclear/gridclear/schemas"
)

// checkCapabilities verifies that each unit keeps within its capability curve, and that only
// a side on which it stands has a shadow price. It sets the tolls that those prices levy.
func (n *nodalResult) checkCapabilities() error {
	n.offerTolls = make([]float64, len(n.Offers))
	n.generatorTolls = make([]float64, len(n.Network.Generators))
	for i, unit := range n.Units {
		if n.model != schemas.NodalAC || len(unit.Capability) == 0 || n.outcome.Buses[unit.Bus].Dead {
			continue
		}
		hasPrices := i < len(n.outcome.Capabilities) && len(n.outcome.Capabilities[i]) == len(unit.Capability)
		if !hasPrices || len(n.outcome.Generators) != len(n.Network.Generators) {
			return errors.New("the outcome lacks the reactive outputs, or the shadow prices of the capability curves")
		}
		for k, side := range unit.Capability {
			shadowPrice := n.outcome.Capabilities[i][k]
			height := 0.0
			for _, generator := range unit.Generators {
				height += n.outcome.Generators[generator]
				n.generatorTolls[generator] += shadowPrice
			}
			for _, offer := range unit.Offers {
				perMW := n.Offers[offer].ReactivePerMW - side.ReactivePerMW
				height += perMW * n.outcome.Offers[offer]
				n.offerTolls[offer] += perMW * shadowPrice
			}
			if (choice{height, side.Min, side.Max}).check(shadowPrice, 0) != nil {
				return fmt.Errorf("unit %d is beyond its capability curve, or does not agree with that curve's shadow price", unit.Row)
			}
		}
	}
	return nil
}
