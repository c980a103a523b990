package blocks

import (
	"context"
	"errors"

	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/coupling/internal/daymodel"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/schemas"
)

// settleWithHydro settles a tied day's model, and gives the trial its plants.
//
// The model spreads the hydro volume for the greatest welfare, which is one of the rules.
// Any other then spreads it anew, with all that ties the periods held where that solution
// has it, and the day is settled once more around that volume. The first try leaves free
// the ramps and domains that did not bind. If they cannot then be met, the second holds
// them too. If rounding leaves even that without a result, the joint solution stands.
func (cl *clearer) settleWithHydro(ctx context.Context, t *trial, fixed *daymodel.Model) (*daymodel.Solution, error) {
	if len(cl.plants) == 0 || cl.rule == schemas.HydroWelfare {
		return cl.settle(ctx, fixed)
	}
	joint, err := cl.settle(ctx, fixed.Clone())
	if err != nil {
		return nil, err
	}
	for _, holdAll := range []bool{false, true} {
		solution, err := cl.spreadByRule(ctx, t, joint.Apart(holdAll), fixed.Clone())
		if !errors.Is(err, netexport.ErrFirmVolume) {
			return solution, err
		}
	}
	return joint, nil
}

func (cl *clearer) settle(ctx context.Context, m *daymodel.Model) (*daymodel.Solution, error) {
	solution, err := m.Settle(ctx)
	cl.work += m.Work
	m.Work = 0
	return solution, err
}

// spreadByRule spreads the plants over the live books, and settles a model with that volume.
func (cl *clearer) spreadByRule(ctx context.Context, t *trial, live []schemas.Book, m *daymodel.Model) (*daymodel.Solution, error) {
	spread, err := cl.spreadOver(ctx, live)
	if err != nil {
		return nil, err
	}
	for p := range spread.Plants {
		plant := &spread.Plants[p]
		volumes := make([]schemas.Power, len(cl.Books))
		for book := range volumes {
			if cl.Live[book] {
				volumes[book] = plant.Volumes[0]
				plant.Volumes = plant.Volumes[1:]
			}
		}
		plant.Volumes = volumes
		m.FixHydro(len(cl.orders)+p, volumes)
	}
	solution, err := cl.settle(ctx, m)
	if err == nil {
		t.plants = spread.Plants
	}
	return solution, err
}

// jointPlants reports on plants whose volume the model has spread. It has one step, to the
// highest price that is left where it runs.
func (m *blockMarket) jointPlants(t *trial) []hydro.Allocation {
	var plants []hydro.Allocation
	for p := range m.plants {
		order := &m.plants[p]
		plant := hydro.Allocation{Order: order, Volumes: t.solution.Fills[len(m.orders)+p].Volumes, Firm: *order}
		plant.Firm.Steps = nil
		step := hydro.Step{Kind: hydro.Rest, To: -schemas.MaxPrice}
		for i, volume := range plant.Volumes {
			if volume == 0 {
				continue
			}
			book := &m.Books[i]
			firm := schemas.Step{Period: int32(book.Period), Pricing: schemas.Firm, Price: book.Limits.Floor, Quantity: volume}
			plant.Firm.Steps = append(plant.Firm.Steps, firm)
			step.Periods = append(step.Periods, book.Period)
			step.Volume += volume
			step.To = max(step.To, t.prices[m.ZonePeriod(i, order.Zone)])
		}
		step.From = step.To
		if step.Volume > 0 {
			plant.Steps = []hydro.Step{step}
		}
		plant.Unplaced = order.Steps[0].Quantity - step.Volume
		plants = append(plants, plant)
	}
	return plants
}
