package engine

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

// periodEvents returns a checked outcome's prices and, once the gate is closed, its curves.
func periodEvents(day *schemas.TradingDay, book *schemas.Book, stage schemas.Stage, outcome *schemas.Outcome, curves []schemas.Curve) ([]publish.Event, error) {
	prices := pricesEvent(Prices(day, book, stage, outcome))
	if stage == schemas.StageIndicative {
		return []publish.Event{prices}, nil
	}
	table := tables.Curves{Day: day.Day, Period: book.Period, Units: day.Units, Zones: curves}
	for i := range curves {
		interval := netexport.Intervals(&curves[i])
		table.Intervals = slices.Grow(table.Intervals, len(curves[i].Points))
		for _, point := range curves[i].Points {
			table.Intervals = append(table.Intervals, int8(interval(point.Price)))
		}
	}
	body, err := table.Encode()
	event := publish.Event{Day: day.Day, Stage: stage, Topic: schemas.TopicCurves, Period: book.Period, Body: body, Rows: len(table.Intervals)}
	return []publish.Event{prices, event}, err
}

func pricesEvent(p *schemas.Prices) publish.Event {
	return publish.Event{Day: p.Day, Stage: p.Stage, Topic: schemas.TopicPrices, Period: p.Period, Body: encode(p), Rows: len(p.Zones)}
}

// encode returns the JSON of an event's body, all of whose numbers came from ticks
// or from [schemas.Round].
func encode(body any) []byte {
	data, err := json.Marshal(body)
	if err != nil {
		panic(fmt.Sprintf("encoding %T: %v", body, err))
	}
	return data
}

func newPrices(day *schemas.TradingDay, period int, stage schemas.Stage) *schemas.Prices {
	start := day.Periods[period-1].Start
	return &schemas.Prices{
		Version: schemas.Version, Market: day.Rules.ID, Day: day.Day, Period: period, Stage: stage,
		Start: start, End: start.Add(time.Hour / time.Duration(day.Units.PerHour)), PriceUnit: day.Rules.PriceUnit,
		PriceRule: day.Rules.PriceRule, Coupling: day.Rules.Coupling,
		Status: schemas.StatusOK, Zones: []schemas.ZonePrice{}, Flows: []schemas.LinkFlow{},
	}
}

// Prices returns an outcome as it is published.
func Prices(day *schemas.TradingDay, book *schemas.Book, stage schemas.Stage, outcome *schemas.Outcome) *schemas.Prices {
	p := newPrices(day, book.Period, stage)
	u := day.Units
	p.Method, p.Sweeps = outcome.Method.Name, outcome.Method.Sweeps
	if p.Method == schemas.MethodBalancing {
		p.Imbalance = schemas.Round(outcome.Method.Imbalance*u.VolumeTick.Float(1), 9)
	}
	prices := make(map[string]schemas.Price, len(outcome.Zones))
	for _, z := range outcome.Zones {
		row := schemas.ZonePrice{
			Day: day.Day, Period: p.Period, Start: p.Start, Zone: z.Zone, Status: z.Status,
			PriceLow: u.Price(z.Low), PriceHigh: u.Price(z.High),
			Bought: u.Power(z.Bought), Sold: u.Power(z.Sold), NetExport: u.Power(z.NetExport()),
		}
		if z.Status != schemas.StatusNoTrade {
			row.Price = u.Price(z.Price)
		}
		_, row.Fixed = book.FixedPrices[z.Zone]
		p.Zones = append(p.Zones, row)
		prices[z.Zone] = z.Price
	}
	for i, link := range book.Links {
		flow := outcome.Flows[i]
		// What the receiver pays for, less what the sender is paid and the carrier spends.
		rent := schemas.Value(prices[link.To], flow.Received).Sub(schemas.Value(prices[link.From], flow.Sent)).Sub(link.Cost(flow.Sent))
		row := schemas.LinkFlow{
			Day: day.Day, Period: p.Period, From: link.From, To: link.To,
			Flow: u.Power(flow.Sent), Capacity: u.Power(link.Capacity), CongestionRent: u.Money(rent), Closed: flow.Closed,
		}
		if !link.Plain() {
			row.Tariff = u.Price(link.Tariff)
			row.Received = u.Power(flow.Received)
			row.Slope = schemas.Round(link.Slope*u.PriceTick.Float(1)/u.VolumeTick.Float(1), 12)
			row.Loss = schemas.Round(link.Loss, -1)
		}
		p.Flows = append(p.Flows, row)
	}
	return p
}

func failedPrices(day *schemas.TradingDay, book *schemas.Book, stage schemas.Stage, cause string) *schemas.Prices {
	p := newPrices(day, book.Period, stage)
	p.Status = schemas.StatusFailed
	p.Error = cause
	for _, zone := range book.AllZones() {
		p.Zones = append(p.Zones, schemas.ZonePrice{Day: day.Day, Period: p.Period, Start: p.Start, Zone: zone, Status: schemas.StatusFailed})
	}
	return p
}
