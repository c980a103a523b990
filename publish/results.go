package publish

import (
	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

// Results are one day's events, decoded. Each list keeps the order of the events.
type Results struct {
	// Summary is nil until the day is finished.
	Summary *schemas.Summary
	// Prices and Curves are those of the final stage.
	Prices []*schemas.Prices
	Curves []*tables.Curves
	// ZonesAlone is empty for a day that release 1.0.0 cleared.
	ZonesAlone []*schemas.ZonesAlone
	// Hourly and Indicative are the prices of the earlier stages.
	Hourly, Indicative []*schemas.Prices
	// Hydro is nil on a day without hydro orders.
	Hydro *schemas.Hydro
	// Constraints is empty on a day without a flow-based domain.
	Constraints []*schemas.Constraints
	// Nodal and Lines are empty in a market without a network.
	Nodal []*schemas.NodalPrices
	Lines []*schemas.LineFlows
	// Outages is empty in a market whose rules have none.
	Outages []*schemas.OutageFlows

	Fills    []*schemas.Fills
	Dispatch []*schemas.Dispatch
	Storage  []*schemas.Storage
}

// Decode decodes the events of one day. It passes over topics that it does not know.
func Decode(events []Event) (*Results, error) {
	r := &Results{}
	for i := range events {
		if err := r.add(&events[i]); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (r *Results) add(e *Event) error {
	declared := catalog.Of(e.Topic)
	if _, kept := declared.Fields[e.Stage]; !kept {
		return nil
	}
	body, err := e.decode()
	if err != nil {
		return err
	}
	declared.Store(r, e.Stage, body)
	return nil
}
