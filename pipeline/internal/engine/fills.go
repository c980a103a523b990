package engine

import (
	"context"
	"maps"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gridclear/gridclear/schemas"
)

// A lot is some of one participant's orders in one period, or in none, with what
// was accepted of each of their steps.
type lot struct {
	orders   []schemas.Order
	accepted []schemas.Power
	// status replaces the one that the volumes imply.
	status schemas.FillStatus
	// missed is the surplus of an order that is paradoxically rejected.
	missed schemas.Money
}

// lots divides the periods' own orders by participant.
func lots(books []schemas.Book, cleared []Cleared) []lot {
	var all []lot
	for i := range books {
		orders := books[i].Orders
		var accepted []schemas.Power
		var status schemas.FillStatus
		if outcome := cleared[i].Outcome; outcome != nil {
			accepted = outcome.Accepted
		} else {
			accepted = make([]schemas.Power, schemas.StepCount(orders))
			status = schemas.FillFailed
		}
		for len(orders) > 0 {
			count := 1
			for count < len(orders) && orders[count].Participant == orders[0].Participant {
				count++
			}
			steps := schemas.StepCount(orders[:count])
			all = append(all, lot{orders: orders[:count], accepted: accepted[:steps], status: status})
			orders = orders[count:]
			accepted = accepted[steps:]
		}
	}
	return all
}

func (d *Day) emitFills(ctx context.Context, emit Emit, all []lot) error {
	byParticipant := map[string][]lot{}
	for _, l := range all {
		byParticipant[l.orders[0].Participant] = append(byParticipant[l.orders[0].Participant], l)
	}
	prices := d.quotes()
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(2 * runtime.GOMAXPROCS(0)) // some encode while others wait for the disk
	for _, participant := range slices.Sorted(maps.Keys(byParticipant)) {
		group.Go(func() error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			w := fillWriter{units: d.Trading.Units, prices: prices}
			return emit(w.event(d.Trading, participant, byParticipant[participant]))
		})
	}
	return group.Wait()
}

// A quote is a zone's price, and its JSON.
type quote struct {
	price schemas.Price
	text  schemas.Decimal
}

// quotes returns the zones that have a price, for each period; period n is at n.
func (d *Day) quotes() []map[string]quote {
	prices := make([]map[string]quote, 1+len(d.Cleared))
	for i, cleared := range d.Cleared {
		if cleared.Outcome == nil {
			continue
		}
		prices[i+1] = make(map[string]quote, len(cleared.Outcome.Zones))
		for _, zone := range cleared.Outcome.Zones {
			if zone.Status != schemas.StatusNoTrade {
				prices[i+1][zone.Zone] = quote{zone.Price, d.Trading.Units.Price(zone.Price)}
			}
		}
	}
	return prices
}
