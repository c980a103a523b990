package engine

import (
	"slices"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// storageEvents returns one private event for each participant that has stores.
func storageEvents(trading *schemas.TradingDay, result *day.Result) (events []publish.Event) {
	stores := slices.SortedFunc(slices.Values(result.Stores), func(a, b day.Store) int { return a.Order.Compare(b.Order) })
	for len(stores) > 0 {
		participant := stores[0].Order.Participant
		body := schemas.Storage{Version: schemas.Version, Market: trading.Rules.ID, Day: trading.Day, Participant: participant}
		for len(stores) > 0 && stores[0].Order.Participant == participant {
			body.Stores = append(body.Stores, describeStore(trading.Units, stores[0], result.Periods))
			stores = stores[1:]
		}
		events = append(events, publish.Event{
			Day: trading.Day, Stage: schemas.StageFinal, Topic: schemas.TopicStorage, Participant: participant,
			Body: encode(body), Rows: len(body.Stores) * len(result.Periods),
		})
	}
	return events
}

func describeStore(u schemas.Units, store day.Store, periods []day.Period) schemas.Store {
	order := store.Order
	described := schemas.Store{ID: order.ID, Zone: order.Zone}
	var profit schemas.Money
	for i, volume := range store.Volumes {
		sold := max(0, volume)
		price, _ := periods[i].Price(order.Zone) // it has one wherever the store trades
		profit = profit.Add(schemas.Value(price, volume)).Sub(schemas.Value(order.Steps[0].Price, sold))
		described.Periods = append(described.Periods, schemas.StorePeriod{
			Period: i + 1, Bought: u.Power(sold - volume), Sold: u.Power(sold), Level: u.Energy(store.Levels[i]),
		})
	}
	described.Profit = u.Money(profit)
	return described
}
