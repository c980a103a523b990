package engine

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/clearing/nodal"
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
	length := coldRun
	for i := range periods {
		periods[i] = i + 1
	}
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
	// once a day.
	FixedCost int64
}

// NodalRun prices the final books of one run on a network, given as the text of a
// MATPOWER case, and returns their events. A period that cannot be priced is published
// as failed, and so are all if giveUp names a cause. The only error is the context's.
func NodalRun(ctx context.Context, day *schemas.TradingDay, network string, books []schemas.Book, giveUp string) (NodalCleared, []publish.Event, error) {
	var grid *marketGrid
	noGrid := guard(func() (err error) {
		if giveUp != "" {
			return errors.New(giveUp)
		}
		grid, err = newMarketGrid(day, network)
		return err
	})
	var run NodalCleared
	var events []publish.Event
	solver := nodal.NewSolver(day.Rules.NodalModel)
	for i := range books {
		var period *nodalPeriod
		err := noGrid
		if err == nil {
			err = guard(func() (err error) {
				period, err = grid.clear(ctx, solver, &books[i])
				return err
			})
		}
		if ctx.Err() != nil {
			return NodalCleared{}, nil, ctx.Err()
		}
		if err != nil {
			period = failedNodal(day, &books[i], err)
			solver = nodal.NewSolver(day.Rules.NodalModel)
			run.Failed = append(run.Failed, books[i].Period)
		} else {
			run.Welfare += period.Prices.Welfare
		}
		run.Orders = append(run.Orders, period.orders...)
		events = append(events, period.events(day.Day, books[i].Period)...)
	}
	return run, events, nil
}

// A marketGrid is a network with a day's rules.
type marketGrid struct {
	day      *schemas.TradingDay
	network  *schemas.Network
	sections []schemas.SectionLimit
	nodes    map[string]int
}

func newMarketGrid(day *schemas.TradingDay, text string) (*marketGrid, error) {
	network, err := matpower.Parse("the network", []byte(text))
	if err != nil {
		return nil, err
	}
	if day.Rules.NodalModel != schemas.NodalAC {
		// In these models a shunt is one of the case's own loads, which a market ignores.
		for i := range network.Buses {
			network.Buses[i].Conductance = 0
		}
	}
	sections, err := network.Limit(day.Rules.Sections)
	return &marketGrid{day, network, sections, network.Nodes()}, err
}

// A nodalPeriod is a period's public result, and its orders' private ones.
type nodalPeriod struct {
	*NodalResult
	orders []NodalOrder
}

func failedNodal(day *schemas.TradingDay, book *schemas.Book, cause error) *nodalPeriod {
	period := &nodalPeriod{NodalResult: &NodalResult{Prices: schemas.NodalPrices{
		Model: day.Rules.NodalModel, Status: schemas.StatusFailed, Error: cause.Error(), Welfare: math.NaN(), Losses: math.NaN(),
	}}}
	for i := range book.Orders {
		period.orders = append(period.orders, undispatched(day.Units, book.Period, &book.Orders[i]))
	}
	return period
}

func undispatched(units schemas.Units, period int, order *schemas.Order) NodalOrder {
	var quantity schemas.Power
	for _, step := range order.Steps {
		quantity += step.Quantity
	}
	return NodalOrder{Participant: order.Participant, OrderDispatch: schemas.OrderDispatch{
		Period: period, ID: order.ID, Node: order.Node, Side: order.Side, Quantity: units.Power(quantity),
	}}
}

func (p *nodalPeriod) events(day schemas.Day, period int) []publish.Event {
	event := func(topic schemas.Topic, rows int, body []byte, err error) publish.Event {
		if err != nil {
			panic("encoding a table in memory: " + err.Error())
		}
		return publish.Event{Day: day, Stage: schemas.StageFinal, Topic: topic, Period: period, Body: body, Rows: rows}
	}
	p.Prices.Day = day
	p.Prices.Period = period
	prices, pricesErr := tables.EncodeNodal(&p.Prices)
	lines, linesErr := tables.EncodeLines(&schemas.LineFlows{Day: day, Period: period, Lines: p.Lines})
	return []publish.Event{
		event(schemas.TopicNodal, len(p.Prices.Nodes), prices, pricesErr), event(schemas.TopicLines, len(p.Lines), lines, linesErr),
	}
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
			if key := [2]string{order.Participant, order.ID}; order.FixedCost != 0 && !charged[key] {
				welfare = welfare - day.Units.MoneyTick().Float(order.FixedCost)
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
