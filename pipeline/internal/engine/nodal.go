package engine

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/clearing/locational"
	"github.com/gridclear/gridclear/ingest/matpower"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

// In the dc model each period of a run starts from the last, so runs are long. The
// other models gain nothing by that, and short runs spread their work more evenly.
const warmRun, coldRun = 12, 4

// NodalRuns returns the day's periods in fixed runs, a job each. A result may depend
// on the periods before it in its run, and so never on the worker.
func NodalRuns(day *schemas.TradingDay) [][]int {
	periods := make([]int, len(day.Periods))
	for i := range periods {
		periods[i] = i + 1
	}
	length := coldRun
	if day.Rules.NodalModel == schemas.NodalDC {
		length = warmRun
	}
	return slices.Collect(slices.Chunk(periods, length))
}

// NodalCleared is a run's result as [FinishNodal] needs it.
type NodalCleared struct {
	// Welfare is in money, over the periods that have a result, before fixed costs.
	Welfare float64
	Failed  []int
	Orders  []NodalOrder
}

// A NodalOrder is one order's dispatch in one period.
type NodalOrder struct {
	Participant string
	schemas.OrderDispatch
	// FixedCost is that of a complex order, in the unit of [schemas.Money]. It counts
	// once a day, and not at all beside a variable cost.
	FixedCost int64
}

// NodalRun prices the final books of one run on a network, given as the text of a
// MATPOWER case, and returns their events. A period that cannot be priced is published
// as failed, and so are all if giveUp names a cause. The only error is the context's.
func NodalRun(
	ctx context.Context, day *schemas.TradingDay, network string, books []schemas.Book, giveUp string,
) (NodalCleared, []publish.Event, error) {
	periods, err := ClearNodal(ctx, day, network, books, giveUp)
	if err != nil {
		return NodalCleared{}, nil, err
	}
	run, events := ReportNodal(day, books, periods)
	return run, events, nil
}

// ClearNodal is the first half of [NodalRun]. It returns a period for each book, failed if need be.
func ClearNodal(
	ctx context.Context, day *schemas.TradingDay, network string, books []schemas.Book, giveUp string,
) ([]*locational.Period, error) {
	var market *locational.Market
	noMarket := guard(func() (err error) {
		if giveUp != "" {
			return errors.New(giveUp)
		}
		market, err = NodalMarket(day, network)
		return err
	})
	periods := make([]*locational.Period, len(books))
	for i := range books {
		err := noMarket
		if err == nil {
			err = guard(func() (err error) {
				periods[i], err = market.Clear(ctx, &books[i])
				return err
			})
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err != nil {
			periods[i] = locational.Failed(day, &books[i], err)
		}
	}
	return periods, nil
}

// NodalMarket returns the market on a network, given as the text of a MATPOWER case.
func NodalMarket(day *schemas.TradingDay, text string) (*locational.Market, error) {
	network, err := matpower.Parse("the network", []byte(text))
	if err != nil {
		return nil, err
	}
	return locational.NewMarket(day, network)
}

// ReportNodal is the second half of [NodalRun]. It adds up the periods, and returns their events.
func ReportNodal(day *schemas.TradingDay, books []schemas.Book, periods []*locational.Period) (run NodalCleared, events []publish.Event) {
	for i, period := range periods {
		book := &books[i]
		if period.Prices.Status == schemas.StatusFailed {
			run.Failed = append(run.Failed, book.Period)
		} else {
			run.Welfare += period.Prices.Welfare
		}
		run.Orders = append(run.Orders, nodalOrders(book, period)...)
		events = append(events, nodalEvents(day, book.Period, period.Result)...)
	}
	return run, events
}

func nodalOrders(book *schemas.Book, period *locational.Period) []NodalOrder {
	orders := make([]NodalOrder, len(book.Orders))
	for i := range book.Orders {
		order := &book.Orders[i]
		orders[i] = NodalOrder{Participant: order.Participant, OrderDispatch: period.Orders[i]}
		if order.Terms != nil && !order.Terms.VariableCost.Set && period.Prices.Status != schemas.StatusFailed {
			orders[i].FixedCost = order.Terms.FixedCost
		}
	}
	return orders
}

func nodalEvents(trading *schemas.TradingDay, period int, result locational.Result) []publish.Event {
	day := trading.Day
	event := func(topic schemas.Topic, rows int, body []byte, err error) publish.Event {
		if err != nil {
			panic("encoding a table in memory: " + err.Error())
		}
		return publish.Event{Day: day, Stage: schemas.StageFinal, Topic: topic, Period: period, Body: body, Rows: rows}
	}
	result.Prices.Day = day
	result.Prices.Period = period
	prices, pricesErr := tables.EncodeNodal(&result.Prices)
	lines, linesErr := tables.EncodeLines(&schemas.LineFlows{Day: day, Period: period, Lines: result.Lines})
	events := []publish.Event{
		event(schemas.TopicNodal, len(result.Prices.Nodes), prices, pricesErr),
		event(schemas.TopicLines, len(result.Lines), lines, linesErr),
	}
	if trading.Rules.Outages.IsZero() {
		return events
	}
	result.Outages.Day = day
	result.Outages.Period = period
	outages, err := tables.EncodeOutages(&result.Outages)
	return append(events, event(schemas.TopicOutages, len(result.Outages.Pairs), outages, err))
}

// FinishNodal emits each participant's dispatch, and completes the summary. The runs
// are in the order of [NodalRuns].
func FinishNodal(day *schemas.TradingDay, runs []NodalCleared, summary *schemas.Summary, emit Emit) error {
	welfare := 0.0
	charged := map[[2]string]bool{}
	byParticipant := map[string][]schemas.OrderDispatch{}
	summary.FailedNodalPeriods = nil
	for _, run := range runs {
		welfare += run.Welfare
		summary.FailedNodalPeriods = append(summary.FailedNodalPeriods, run.Failed...)
		for _, order := range run.Orders {
			byParticipant[order.Participant] = append(byParticipant[order.Participant], order.OrderDispatch)
			key := [2]string{order.Participant, order.ID}
			if order.FixedCost != 0 && !charged[key] {
				welfare -= day.Units.MoneyTick().Float(order.FixedCost)
				charged[key] = true
			}
		}
	}
	const cents = 2 // the solvers' tolerances leave no more decimals that mean anything
	summary.NodalWelfare = schemas.Round(welfare, cents)

	var events []publish.Event
	for _, participant := range slices.Sorted(maps.Keys(byParticipant)) {
		orders := byParticipant[participant]
		slices.SortStableFunc(orders, func(a, b schemas.OrderDispatch) int { return cmp.Or(a.Period-b.Period, strings.Compare(a.ID, b.ID)) })
		body := encode(schemas.Dispatch{Version: schemas.Version, Market: day.Rules.ID, Day: day.Day, Participant: participant, Orders: orders})
		events = append(events, publish.Event{
			Day: day.Day, Stage: schemas.StageFinal, Topic: schemas.TopicDispatch, Participant: participant, Body: body, Rows: len(orders),
		})
	}
	return emit(events...)
}
