package nodal

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/clearing/nodal/internal/ac"
	"github.com/gridclear/gridclear/schemas"
)

// PowerFlow returns the point with the AC voltages and branch flows of its dispatch, which
// balance each bus to 1e-6 MW. In each island one unit, the slack, takes up the losses and
// whatever else the dispatch lacks. No limit is enforced, and reactive outputs stay as given.
// An island without a unit is dead, and must have no load.
func PowerFlow(ctx context.Context, given *schemas.OperatingPoint) (*schemas.OperatingPoint, error) {
	if err := validatePoint(given); err != nil {
		return nil, err
	}
	point := *given
	point.Buses = slices.Clone(given.Buses)
	point.Units = slices.Clone(given.Units)
	slack, err := chooseSlacks(&point)
	if err != nil {
		return nil, err
	}
	lacking, err := ac.Flow(ctx, &point, slack)
	if err != nil {
		return nil, err
	}
	for i, u := range point.Units {
		if u.Slack {
			point.Units[i].Output += lacking[u.Bus]
		}
	}
	point.Solved = true
	return &point, nil
}

func validatePoint(point *schemas.OperatingPoint) error {
	network := point.Network
	if network == nil || len(point.Buses) != len(network.Buses) || len(point.DCLines) != len(network.DCLines) {
		return errors.New("the operating point does not have its network's shape")
	}
	for _, u := range point.Units {
		if u.Bus < 0 || u.Bus >= len(point.Buses) {
			return fmt.Errorf("unit %d is at a bus that the network lacks", u.Row)
		}
	}
	none := make([]float64, len(network.Buses))
	return validate(schemas.NodalAC, &schemas.NodalProblem{Network: network, Load: none, ReactiveLoad: none})
}

// chooseSlacks marks each island's slack unit, which then holds its bus's voltage, and
// returns for each bus its island's slack bus.
func chooseSlacks(point *schemas.OperatingPoint) ([]int, error) {
	islands := findIslands(point.Network)
	chosen := make([]*schemas.RunningUnit, len(islands.reference))
	for i := range point.Units {
		u := &point.Units[i]
		u.Slack = false
		island := islands.of[u.Bus]
		if slackRank(point, u) > slackRank(point, chosen[island]) {
			chosen[island] = u
		}
	}
	slack := make([]int, len(point.Buses))
	used := usedBuses(point)
	for bus, island := range islands.of {
		u := chosen[island]
		switch {
		case u != nil:
			u.Slack = true
			slack[bus] = u.Bus
			if point.Buses[u.Bus].Setpoint == 0 {
				point.Buses[u.Bus].Setpoint = point.Buses[u.Bus].Voltage
			}
		case used[bus]:
			number := point.Network.Buses[bus].Number
			return nil, fmt.Errorf("bus %d draws or gives power, but its island has no unit in service to balance it", number)
		default:
			slack[bus] = islands.reference[island]
			point.Buses[bus].Setpoint = 0
		}
	}
	return slack, nil
}

// slackRank says how well a unit suits as the slack. Of equals, the first is taken.
func slackRank(point *schemas.OperatingPoint, u *schemas.RunningUnit) int {
	const unfit, atLoadBus, holdsVoltage, atReference = 0, 1, 2, 3
	switch {
	case u == nil || u.Min < 0 && u.Max <= 0: // a dispatchable load
		return unfit
	case point.Network.Buses[u.Bus].Reference:
		return atReference
	case point.Buses[u.Bus].Setpoint > 0:
		return holdsVoltage
	}
	return atLoadBus
}

// usedBuses marks the buses at which a load, a unit or a DC line draws or gives active power.
func usedBuses(point *schemas.OperatingPoint) []bool {
	used := make([]bool, len(point.Buses))
	for i, bus := range point.Network.Buses {
		used[i] = bus.Load != 0
	}
	for _, u := range point.Units {
		used[u.Bus] = used[u.Bus] || u.Output != 0
	}
	for i, line := range point.Network.DCLines {
		used[line.From] = used[line.From] || point.DCLines[i].Sent != 0
		used[line.To] = used[line.To] || point.DCLines[i].Received != 0
	}
	return used
}
