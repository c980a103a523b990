package submission

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

func validateFixedPrices(day *schemas.TradingDay, prices []schemas.FixedPriceSpec, standing bool) error {
	return rowChecks[schemas.FixedPriceSpec, zoneName]{
		topic: schemas.TopicFixedPrices,
		keyOf: keyOfFixedPrice,
		check: func(row schemas.FixedPriceSpec) *schemas.RejectedError {
			return cmp.Or(checkZone(day, "zone", row.Zone), checkPeriod(day, row.Period, standing), checkFixedPrice(day, row))
		},
		twice: Reject("zone", "is given twice for the same day and period"),
		describe: func(row schemas.FixedPriceSpec, i int) string {
			return fmt.Sprintf("fixed price of %.40s", label(row.Zone, i))
		},
	}.validate(prices)
}

// checkFixedPrice holds a price against the limits of each period that it is for. The
// last period stands in for those that only a longer day has.
func checkFixedPrice(day *schemas.TradingDay, row schemas.FixedPriceSpec) *schemas.RejectedError {
	if row.Price == "" {
		return Reject("price", "is missing")
	}
	periods := day.Periods
	if row.Period > 0 {
		periods = periods[min(row.Period, len(periods))-1:][:1]
	}
	for _, period := range periods {
		if _, err := day.Price(row.Price, period.Limits); err != nil {
			return Reject("price", "%v", err)
		}
	}
	return nil
}

type zoneName string

func (z zoneName) compare(other zoneName) int { return strings.Compare(string(z), string(other)) }

func keyOfFixedPrice(row schemas.FixedPriceSpec) rowKey[zoneName] {
	return rowKey[zoneName]{zoneName(row.Zone), row.Period}
}

// ResolveFixedPrices returns each period's fixed prices: those of the rules, and over them
// those of the rows. Of the rows for one zone, the most specific wins: see [rowsInForce].
//
// The rows were valid when they came, but the rules may have changed since. So those of a
// zone that is gone are left out, and prices move to the nearest tick. One that now lies
// beyond a limit stays there, and its period fails: the limit would be another price.
func ResolveFixedPrices(day *schemas.TradingDay, standing, dated []schemas.FixedPriceSpec) []map[string]schemas.Price {
	prices := make([]map[string]schemas.Price, len(day.Periods))
	for i, rows := range rowsInForce(day, standing, dated, keyOfFixedPrice) {
		prices[i] = maps.Clone(day.FixedPrices)
		for _, row := range rows {
			if day.HasZone(row.Zone) {
				prices[i][row.Zone] = schemas.Price(math.Round(day.Units.PriceTick.Ticks(row.Price.Float())))
			}
		}
	}
	return prices
}
