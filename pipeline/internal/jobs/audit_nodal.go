package jobs

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/clearing/locational"
	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// recomputeNodal does all that the nodal workers do for a day's final books.
func (a *audit) recomputeNodal(
	ctx context.Context, day *schemas.TradingDay, books []schemas.Book, network string, summary *schemas.Summary,
) error {
	var periods []*locational.Period
	for _, run := range engine.NodalRuns(day) {
		cleared, err := engine.ClearNodal(ctx, day, network, books[run[0]-1:][:len(run)], "")
		if err != nil {
			return err
		}
		periods = append(periods, cleared...)
	}
	if a.adopting {
		a.adoptNodal(day, books, network, periods)
	}

	var runs []engine.NodalCleared
	for _, run := range engine.NodalRuns(day) { // the welfare is added up run by run, as by the workers
		first := run[0] - 1
		cleared, events := engine.ReportNodal(day, books[first:][:len(run)], periods[first:][:len(run)])
		if err := a.emit(events...); err != nil {
			return err
		}
		runs = append(runs, cleared)
	}
	return engine.FinishNodal(day, runs, summary, a.emit)
}

// adoptNodal replaces each period that is stored otherwise by what follows from the stored
// decision, or notes why that is refused.
func (a *audit) adoptNodal(day *schemas.TradingDay, books []schemas.Book, network string, periods []*locational.Period) {
	market, err := engine.NodalMarket(day, network)
	if err != nil {
		a.refuseNetwork(day.Day, books, err)
		return
	}
	dispatch := a.storedDispatch()
	for i, own := range periods {
		book := &books[i]
		cleared, events := engine.ReportNodal(day, books[i:i+1], periods[i:i+1])
		if a.agrees(events) && sameDispatch(dispatch[book.Period], cleared.Orders) {
			continue
		}
		stored := a.storedNodal(day.Day, book.Period, dispatch[book.Period])
		if stored == nil {
			continue
		}
		adopted, err := market.Adopt(book, own, stored)
		if err != nil {
			a.refuse(a.subject(day.Day, schemas.TopicNodal, book.Period), err)
			continue
		}
		periods[i] = adopted
	}
}

// refuseNetwork gives the cause for which every period has now failed, at the first that is
// stored with prices. An earlier release may have taken a network that this one refuses.
func (a *audit) refuseNetwork(day schemas.Day, books []schemas.Book, cause error) {
	for i := range books {
		stored := a.storedNodal(day, books[i].Period, nil)
		if stored != nil && stored.Prices.Status != schemas.StatusFailed {
			a.refuse(a.subject(day, schemas.TopicNodal, books[i].Period), fmt.Errorf("its network is refused: %w", cause))
			return
		}
	}
}

func (a *audit) subject(day schemas.Day, topic schemas.Topic, period int) string {
	return schemas.Subjects(a.market).Result(day, schemas.StageFinal, topic, period)
}

// agrees reports whether each event is stored, and says the same there.
func (a *audit) agrees(events []publish.Event) bool {
	return !slices.ContainsFunc(events, func(fresh publish.Event) bool {
		stored := a.stored[fresh.Subject(a.market)]
		return stored == nil || differ(stored, &fresh) != ""
	})
}

// storedNodal returns nil if a result is missing or cannot be read, which emit reports.
func (a *audit) storedNodal(day schemas.Day, period int, dispatch []schemas.OrderDispatch) *locational.Period {
	pricesEvent := a.stored[a.subject(day, schemas.TopicNodal, period)]
	linesEvent := a.stored[a.subject(day, schemas.TopicLines, period)]
	if pricesEvent == nil || linesEvent == nil {
		return nil
	}
	prices, pricesErr := pricesEvent.Nodal()
	lines, linesErr := linesEvent.Lines()
	if pricesErr != nil || linesErr != nil {
		return nil
	}
	stored := &locational.Period{Result: locational.Result{Prices: *prices, Lines: lines.Lines}, Orders: dispatch}
	outagesEvent := a.stored[a.subject(day, schemas.TopicOutages, period)]
	if outagesEvent != nil {
		outages, err := outagesEvent.Outages()
		if err != nil {
			return nil
		}
		stored.Outages = *outages
	}
	return stored
}

// storedDispatch returns each period's orders, by participant and id. It passes over what
// cannot be read, which emit reports.
func (a *audit) storedDispatch() map[int][]schemas.OrderDispatch {
	byParticipant := map[string]*schemas.Dispatch{}
	for _, event := range a.stored {
		if event.Topic != schemas.TopicDispatch {
			continue
		}
		if dispatch, err := event.Dispatch(); err == nil {
			byParticipant[dispatch.Participant] = dispatch
		}
	}
	byPeriod := map[int][]schemas.OrderDispatch{}
	for _, participant := range slices.Sorted(maps.Keys(byParticipant)) {
		for _, order := range byParticipant[participant].Orders {
			byPeriod[order.Period] = append(byPeriod[order.Period], order)
		}
	}
	return byPeriod
}

// sameDispatch compares one period's orders. It sorts the fresh ones as the stored are.
func sameDispatch(stored []schemas.OrderDispatch, fresh []engine.NodalOrder) bool {
	slices.SortStableFunc(fresh, func(a, b engine.NodalOrder) int {
		return cmp.Or(strings.Compare(a.Participant, b.Participant), strings.Compare(a.ID, b.ID))
	})
	return slices.EqualFunc(stored, fresh, func(s schemas.OrderDispatch, f engine.NodalOrder) bool {
		return near(s.Dispatched.Float(), f.Dispatched.Float())
	})
}
