package totals

import (
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

// The peak hours run from 08:00 to 20:00 by the market's clock, on every day of the week.
const (
	peakFrom  = 8
	peakUntil = 20
)

// meanPlaces is where a mean is rounded, half away from zero: far below any exchange's price tick.
const meanPlaces = 6

// A Series is the prices of a zone, or of an area, through a day.
type Series struct {
	Zone string
	// Prices has an element for each period, which is empty where there is no price.
	Prices []schemas.Decimal
	// unknown marks the periods that may have had a price which we lack: the period failed, or
	// no zone lists the area. A period in which nothing traded is known to have none.
	unknown []bool
}

// PriceSeries returns a day's prices by zone, in order of name. In a market with areas, these
// take the place of the zones that group them, since a group may last for one period only.
func PriceSeries(periods []*schemas.Prices) []Series {
	byName := map[string]*Series{}
	seriesOf := func(name string) *Series {
		if byName[name] == nil {
			byName[name] = &Series{Zone: name, Prices: make([]schemas.Decimal, len(periods)), unknown: make([]bool, len(periods))}
		}
		return byName[name]
	}
	groups := groupsOfAreas(periods)
	for i, p := range periods {
		for _, z := range p.Zones {
			if !groups[z.Zone] {
				seriesOf(z.Zone).Prices[i] = z.Price
			}
		}
		for _, a := range p.Areas {
			area := seriesOf(a.Area)
			area.Prices[i] = a.Price
			area.unknown[i] = a.Zone == "" && a.Price == ""
		}
	}

	var all []Series
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		series := byName[name]
		for i, p := range periods {
			series.unknown[i] = series.unknown[i] || p.Status == schemas.StatusFailed
		}
		all = append(all, *series)
	}
	return all
}

// groupsOfAreas returns the zones that give an area its price in some period.
func groupsOfAreas(periods []*schemas.Prices) map[string]bool {
	groups := map[string]bool{}
	for _, p := range periods {
		for _, a := range p.Areas {
			if a.Zone != "" {
				groups[a.Zone] = true
			}
		}
	}
	return groups
}

// A DailyPrice sums up a [Series]. Each figure passes over the periods in which nothing
// traded, and is empty if it covers one whose price is unknown.
type DailyPrice struct {
	Day  schemas.Day
	Zone string
	// Baseload is the mean of all periods, Peakload of those that start in the peak hours,
	// and OffPeak of the others.
	Baseload, Peakload, OffPeak schemas.Decimal
	Min, Max                    schemas.Decimal
}

// DailyPrices sums up each of the day's [PriceSeries]. A day's periods are equally long,
// so their plain mean is the mean over time, also on a day of 23 or 25 hours.
func DailyPrices(periods []*schemas.Prices) []DailyPrice {
	var rows []DailyPrice
	for _, series := range PriceSeries(periods) {
		var all, peak, offPeak sample
		for i, p := range periods {
			part := &offPeak
			if p.Start.Hour() >= peakFrom && p.Start.Hour() < peakUntil {
				part = &peak
			}
			all.add(series.Prices[i], series.unknown[i])
			part.add(series.Prices[i], series.unknown[i])
		}
		rows = append(rows, DailyPrice{
			Day: periods[0].Day, Zone: series.Zone,
			Baseload: all.figure(mean), Peakload: peak.figure(mean), OffPeak: offPeak.figure(mean),
			Min: all.figure(lowest), Max: all.figure(highest),
		})
	}
	return rows
}

// A sample holds the prices of some periods.
type sample struct {
	prices     []exactPrice
	incomplete bool
}

type exactPrice struct {
	text  schemas.Decimal
	value *big.Rat
}

func (s *sample) add(price schemas.Decimal, unknown bool) {
	s.incomplete = s.incomplete || unknown
	value, isNumber := new(big.Rat).SetString(string(price))
	if isNumber {
		s.prices = append(s.prices, exactPrice{price, value})
	}
}

// figure returns a statistic of the sample, if that is whole and has a price.
func (s *sample) figure(statistic func([]exactPrice) schemas.Decimal) schemas.Decimal {
	if s.incomplete || len(s.prices) == 0 {
		return ""
	}
	return statistic(s.prices)
}

func byValue(a, b exactPrice) int { return a.value.Cmp(b.value) }

func lowest(prices []exactPrice) schemas.Decimal { return slices.MinFunc(prices, byValue).text }

func highest(prices []exactPrice) schemas.Decimal { return slices.MaxFunc(prices, byValue).text }

func mean(prices []exactPrice) schemas.Decimal {
	sum := new(big.Rat)
	for _, price := range prices {
		sum.Add(sum, price.value)
	}
	text := sum.Quo(sum, big.NewRat(int64(len(prices)), 1)).FloatString(meanPlaces)
	text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	if text == "-0" {
		return "0"
	}
	return schemas.Decimal(text)
}
