package check

import (
	"errors"
	"maps"

	"github.com/gridclear/gridclear/schemas"
)

// A leg is one side of a day-wide order in one period.
type leg struct {
	participant, id, zone string
	side                  schemas.Side
	period                int
}

// A stake is a leg's volume, and what welfare counts for it.
type stake struct {
	volume schemas.Power
	worth  schemas.Money
}

// stakes sums up the legs of a day's day-wide orders.
type stakes struct {
	books []schemas.Book
	legs  map[leg]stake
}

func (s stakes) add(o *schemas.Order, side schemas.Side, period int, step schemas.Step, volume schemas.Power) {
	if volume == 0 {
		return
	}
	key := leg{o.Participant, o.ID, o.Zone, side, period}
	sum := s.legs[key]
	s.legs[key] = stake{sum.volume + volume, sum.worth.Add(step.Worth(volume, side, s.books[period-1].Limits))}
}

func (s stakes) addDecided(o *decided) {
	if !o.scheduled() {
		for i, step := range o.steps {
			for t := range span(o.Order) {
				s.add(o.Order, o.Side, int(step.Period)+t, step, o.Accepted[i])
			}
		}
		return
	}
	offer := schemas.Step{Price: o.Steps[0].Price}
	if o.Kind == schemas.KindHydro {
		offer.Pricing = schemas.AnyPrice
	}
	for t, volume := range o.Volumes {
		s.add(o.Order, schemas.Sell, t+1, offer, max(0, volume))
		s.add(o.Order, schemas.Buy, t+1, schemas.Step{}, max(0, -volume))
	}
}

// checkBooks verifies that the periods were cleared with just the decided volumes, at their
// orders' prices. It passes over the orders of one kind, if that is given.
func (d *decidedDay) checkBooks(except schemas.Kind) error {
	decided := stakes{d.books, map[leg]stake{}}
	cleared := stakes{d.books, map[leg]stake{}}
	for _, o := range d.orders {
		decided.addDecided(o)
	}
	for t, outcome := range d.outcomes {
		for j, at := 0, 0; outcome != nil && j < len(d.books[t].Orders); j++ {
			o := &d.books[t].Orders[j]
			if o.Kind.DayWide() && o.Kind != except {
				for i, step := range o.Steps {
					cleared.add(o, o.Side, t+1, step, outcome.Accepted[at+i])
				}
			}
			at += len(o.Steps)
		}
	}
	if !maps.Equal(decided.legs, cleared.legs) {
		return errors.New("the periods were not cleared with the volumes that were decided")
	}
	return nil
}
