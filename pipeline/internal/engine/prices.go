package engine

import (
	"encoding/json"
	"fmt"
	"math"
	"time"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/internal/market/interval"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

// The decimal places of the floats in a period's prices.
const (
	imbalancePlaces = 9  // of a MW, and so far below any volume tick
	slopePlaces     = 12 // beyond them lies the noise of converting a slope to ticks and back
)

// periodEvents returns a period's prices or its failure and, once the gate is closed, its curves.
// At the final stage, its domain and its zones alone are among them. The function mark may add to the prices.
func periodEvents(
	trading *schemas.TradingDay, period *day.Period, stage schemas.Stage, mark func(*schemas.Prices),
) ([]publish.Event, error) {
	book := &period.Book
	if period.Outcome == nil {
		return []publish.Event{pricesEvent(failedPrices(trading, book, stage, period.Err.Error()))}, nil
	}
	prices := describePrices(trading, book, stage, period.Outcome)
	mark(prices)
	events := []publish.Event{pricesEvent(prices)}
	if stage == schemas.StageIndicative {
		return events, nil
	}
	if stage == schemas.StageFinal && len(book.Regions) > 0 {
		events = append(events, constraintsEvent(trading, book, period.Outcome))
	}
	if stage == schemas.StageFinal { // before the curves, for which readers wait
		events = append(events, aloneEvent(trading, period))
	}
	curves, err := curvesEvent(trading, book.Period, stage, period.Curves)
	return append(events, curves), err
}

func curvesEvent(trading *schemas.TradingDay, period int, stage schemas.Stage, curves []schemas.Curve) (publish.Event, error) {
	rows := 0
	for i := range curves {
		rows += len(curves[i].Points)
	}
	table := tables.Curves{
		Day: trading.Day, Period: period, Units: trading.Units, Zones: curves,
		Intervals: make([]int8, 0, rows), IntervalsAfter: make([]int8, 0, rows),
	}
	for i := range curves {
		sides := interval.Of(&curves[i])
		for _, point := range curves[i].Points {
			table.Intervals = append(table.Intervals, sides.At(point.Price))
			table.IntervalsAfter = append(table.IntervalsAfter, sides.After(point.Price))
		}
	}
	body, err := table.Encode()
	return publish.Event{
		Day: trading.Day, Stage: stage, Topic: schemas.TopicCurves, Period: period, Body: body, Rows: rows,
	}, err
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

func newPrices(trading *schemas.TradingDay, period int, stage schemas.Stage) *schemas.Prices {
	start := trading.Periods[period-1].Start
	return &schemas.Prices{
		Version: schemas.Version, Market: trading.Rules.ID, Day: trading.Day, Period: period, Stage: stage,
		Start: start, End: start.Add(time.Hour / time.Duration(trading.Units.PerHour)), PriceUnit: trading.Rules.PriceUnit,
		PriceRule: trading.Rules.PriceRule, Coupling: trading.Rules.Coupling,
		Status: schemas.StatusOK, Zones: []schemas.ZonePrice{}, Flows: []schemas.LinkFlow{},
	}
}

// describePrices returns an outcome as it is published.
func describePrices(trading *schemas.TradingDay, book *schemas.Book, stage schemas.Stage, outcome *schemas.Outcome) *schemas.Prices {
	p := newPrices(trading, book.Period, stage)
	u := trading.Units
	p.Method = outcome.Method.Name
	p.Sweeps = outcome.Method.Sweeps
	if p.Method == schemas.MethodBalancing {
		p.Imbalance = schemas.Round(outcome.Method.Imbalance*u.VolumeTick.Float(1), imbalancePlaces)
	}
	prices := pricesOf(outcome)
	for i, z := range outcome.Zones {
		row := schemas.ZonePrice{
			Day: trading.Day, Period: p.Period, Start: p.Start, Zone: z.Zone, Status: z.Status,
			PriceLow: u.Price(z.Low), PriceHigh: u.Price(z.High),
			Bought: u.Power(z.Bought), Sold: u.Power(z.Sold), NetExport: u.Power(z.NetExport()),
		}
		if z.Status != schemas.StatusNoTrade {
			row.Price = u.Price(z.Price)
			row.Multiplier = beyondLimit(u, book.Limits, outcome, i)
		}
		_, row.Fixed = book.FixedPrices[z.Zone]
		p.Zones = append(p.Zones, row)
	}
	p.Areas = trading.Rules.AreaPrices(p.Zones)
	for i, link := range book.Links {
		row := describeFlow(trading, book.Period, link, outcome.Flows[i], prices)
		if stage != schemas.StageHourly {
			row.Ramp = optionalPower(u, link.Ramp)
			row.FlowBefore = optionalPower(u, link.FlowBefore)
		}
		p.Flows = append(p.Flows, row)
	}
	for i := range book.Regions {
		p.Regions = append(p.Regions, describeRegion(u, &book.Regions[i], outcome.Regions[i], prices))
	}
	return p
}

func pricesOf(outcome *schemas.Outcome) map[string]schemas.Price {
	prices := make(map[string]schemas.Price, len(outcome.Zones))
	for _, z := range outcome.Zones {
		prices[z.Zone] = z.Price
	}
	return prices
}

// beyondLimit returns a zone's multiplier if it does not round to a price within the limits.
func beyondLimit(u schemas.Units, limits schemas.Limits, outcome *schemas.Outcome, zone int) schemas.Decimal {
	if outcome.Multipliers == nil {
		return ""
	}
	rounded := math.Round(outcome.Multipliers[zone])
	if float64(limits.Floor) <= rounded && rounded <= float64(limits.Cap) {
		return ""
	}
	return multiplier(u, rounded)
}

func optionalPower(u schemas.Units, power schemas.Optional[schemas.Power]) schemas.Decimal {
	if !power.Set {
		return ""
	}
	return u.Power(power.Value)
}

// linkRent returns what a link's receiver pays, less what its sender gets and what transport costs.
func linkRent(link schemas.Link, flow schemas.Flow, prices map[string]schemas.Price) schemas.Money {
	paidByReceiver := schemas.Value(prices[link.To], flow.Received)
	paidToSender := schemas.Value(prices[link.From], flow.Sent)
	return paidByReceiver.Sub(paidToSender).Sub(link.Cost(flow.Sent))
}

func describeFlow(
	trading *schemas.TradingDay, period int, link schemas.Link, flow schemas.Flow, prices map[string]schemas.Price,
) schemas.LinkFlow {
	u := trading.Units
	row := schemas.LinkFlow{
		Day: trading.Day, Period: period, From: link.From, To: link.To, Name: link.Name,
		Flow: u.Power(flow.Sent), Capacity: u.Power(link.Capacity), CongestionRent: u.Money(linkRent(link, flow, prices)), Closed: flow.Closed,
	}
	if !link.Plain() {
		row.Tariff = u.Price(link.Tariff)
		row.Received = u.Power(flow.Received)
		row.Slope = schemas.Round(link.Slope*u.PriceTick.Float(1)/u.VolumeTick.Float(1), slopePlaces)
		row.Loss = schemas.Round(link.Loss, -1)
	}
	return row
}

func failedPrices(trading *schemas.TradingDay, book *schemas.Book, stage schemas.Stage, cause string) *schemas.Prices {
	p := newPrices(trading, book.Period, stage)
	p.Status = schemas.StatusFailed
	p.Error = cause
	for _, zone := range book.AllZones() {
		p.Zones = append(p.Zones, schemas.ZonePrice{
			Day: trading.Day, Period: p.Period, Start: p.Start, Zone: zone, Status: schemas.StatusFailed,
		})
	}
	p.Areas = trading.Rules.AreaPrices(p.Zones)
	return p
}
