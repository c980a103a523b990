package desk

import (
	"encoding/json"
	"maps"
	"math"
	"net/http"
	"slices"

	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/internal/market/totals"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A pastDay is the little that the page's history needs of a finished day. It is PastDay in past.js.
type pastDay struct {
	Day  schemas.Day `json:"day"`
	Unit string      `json:"unit"`
	// Hours is the length of a period. Starts gives each period's, in hours on the market's clock.
	Hours  float64   `json:"hours"`
	Starts []float64 `json:"starts"`
	Failed int       `json:"failed"`

	Zones []pastZone `json:"zones"`
	// Congested counts the hours in which any of the Limits was congested.
	Congested float64     `json:"congested"`
	Limits    []pastLimit `json:"limits"`
}

type pastZone struct {
	Zone   string            `json:"zone"`
	Prices []schemas.Decimal `json:"prices"`
	// Daily is the zone's row of daily_prices, from baseload to max.
	Daily []schemas.Decimal `json:"daily"`
	// Bought is in whole MWh. The page starts with the zone that buys most.
	Bought float64 `json:"bought"`
	// Congested counts the hours in which one of the zone's own links was.
	Congested float64 `json:"congested"`
}

// A pastLimit is a link or a constraint, with the hours for which it was congested and its rent in them.
type pastLimit struct {
	Name  string  `json:"name"`
	Hours float64 `json:"hours"`
	Rent  float64 `json:"rent"`
}

func pastDayOf(day *publish.Results) pastDay {
	past := pastDay{
		Day: day.Summary.Day, Unit: day.Summary.PriceUnit, Failed: len(day.Summary.FailedPeriods),
		Starts: []float64{}, Zones: []pastZone{}, Limits: []pastLimit{},
	}
	bought := map[string]float64{}
	for _, p := range day.Prices {
		past.Hours = p.End.Sub(p.Start).Hours()
		past.Starts = append(past.Starts, float64(p.Start.Hour())+float64(p.Start.Minute())/60)
		for _, z := range p.Zones {
			if z.Bought != "" {
				bought[z.Zone] += z.Bought.Float() * past.Hours
			}
		}
	}
	daily := totals.DailyPrices(day.Prices)
	for i, series := range totals.PriceSeries(day.Prices) {
		row := daily[i]
		past.Zones = append(past.Zones, pastZone{
			Zone: series.Zone, Prices: series.Prices, Bought: math.Round(bought[series.Zone]),
			Congested: past.Hours * float64(periodsCongestedAt(series.Zone, day.Prices)),
			Daily:     []schemas.Decimal{row.Baseload, row.Peakload, row.OffPeak, row.Min, row.Max},
		})
	}
	past.addCongestion(day.Prices)
	return past
}

func (past *pastDay) addCongestion(periods []*schemas.Prices) {
	limits := map[string]pastLimit{}
	for _, p := range periods {
		rents := congestedLimits(p)
		if len(rents) > 0 {
			past.Congested += past.Hours
		}
		for name, rent := range rents {
			sofar := limits[name]
			limits[name] = pastLimit{Name: name, Hours: sofar.Hours + past.Hours, Rent: sofar.Rent + rent}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(limits)) {
		limit := limits[name]
		limit.Rent = math.Round(100*limit.Rent) / 100
		past.Limits = append(past.Limits, limit)
	}
}

func periodsCongestedAt(zone string, periods []*schemas.Prices) (count int) {
	isOwnAndCongested := func(f schemas.LinkFlow) bool { return (f.From == zone || f.To == zone) && totals.IsCongested(&f) }
	for _, p := range periods {
		if slices.ContainsFunc(p.Flows, isOwnAndCongested) {
			count++
		}
	}
	return count
}

// congestedLimits returns the rent of each link that is congested in a period. It has 0 for each
// constraint that binds, since the rent is its region's.
func congestedLimits(p *schemas.Prices) map[string]float64 {
	rents := map[string]float64{}
	for _, f := range p.Flows {
		if totals.IsCongested(&f) {
			rents[totals.LinkName(&f)] += f.CongestionRent.Float()
		}
	}
	for _, region := range p.Regions {
		for _, row := range region.Binding {
			rents["constraint "+row.Name] = 0
		}
	}
	return rents
}

// getPastDay gives a finished day for the page's history, which asks for each day once.
func (d *desk) getPastDay(w http.ResponseWriter, r *http.Request) error {
	day, _, err := route.When(r)
	if err != nil {
		return err
	}
	results, err := d.finishedDay(r.Context(), day, schemas.TopicPrices, schemas.TopicDay)
	if err != nil {
		return err
	}
	return route.WriteJSON(w, pastDayOf(results))
}

// addToHistory adds a day to the report's history, which has a line of JSON for each.
func (r *Report) addToHistory(day *publish.Results) error {
	return json.NewEncoder(r.historyPacker).Encode(pastDayOf(day))
}
