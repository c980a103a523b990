package publish

import (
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
	// Hourly and Indicative are the prices of the earlier stages.
	Hourly, Indicative []*schemas.Prices
	// Hydro is nil on a day without hydro orders.
	Hydro *schemas.Hydro
	// Nodal and Lines are empty in a market without a network.
	Nodal []*schemas.NodalPrices
	Lines []*schemas.LineFlows

	Fills    []*schemas.Fills
	Dispatch []*schemas.Dispatch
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

func (r *Results) add(e *Event) (err error) {
	switch {
	case e.Topic == schemas.TopicPrices && e.Stage == schemas.StageIndicative:
		return collect(&r.Indicative, e.Prices)
	case e.Topic == schemas.TopicPrices && e.Stage == schemas.StageHourly:
		return collect(&r.Hourly, e.Prices)
	case e.Stage != schemas.StageFinal:
	case e.Topic == schemas.TopicPrices:
		return collect(&r.Prices, e.Prices)
	case e.Topic == schemas.TopicCurves:
		return collect(&r.Curves, e.Curves)
	case e.Topic == schemas.TopicFills:
		return collect(&r.Fills, e.Fills)
	case e.Topic == schemas.TopicNodal:
		return collect(&r.Nodal, e.Nodal)
	case e.Topic == schemas.TopicLines:
		return collect(&r.Lines, e.Lines)
	case e.Topic == schemas.TopicDispatch:
		return collect(&r.Dispatch, e.Dispatch)
	case e.Topic == schemas.TopicHydro:
		r.Hydro, err = e.Hydro()
	case e.Topic == schemas.TopicDay:
		r.Summary, err = e.Summary()
	}
	return err
}

func collect[T any](list *[]T, decode func() (T, error)) error {
	item, err := decode()
	*list = append(*list, item)
	return err
}
