// Package daytest loads whole days as books, for tests and benchmarks of solvers.
package daytest

import (
	"slices"
	"testing"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/schemas"
)

// A Day is a closed day.
type Day struct {
	Trading *schemas.TradingDay
	// Books holds period n at n-1.
	Books   []schemas.Book
	DayWide []schemas.Order
}

// Load reads the days in some files or folders. The settings are key=value.
func Load(t testing.TB, paths []string, settings ...string) []Day {
	t.Helper()
	market, err := folder.Open(paths, folder.Options{Set: settings})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = market.Close() }()
	if err := market.Prepare(ingest.MaxSubmissionBytes); err != nil {
		t.Fatal(err)
	}
	return Fold(t, market)
}

// Fold turns a source's submissions into books, without a broker.
func Fold(t testing.TB, source pipeline.Source) []Day {
	t.Helper()
	setup := source.Setup()
	var days []Day
	for _, name := range source.Days() {
		trading, err := setup.Rules.On(name)
		if err != nil {
			t.Fatal(err)
		}
		recording, err := source.Day(name)
		if err != nil {
			t.Fatal(err)
		}
		day := Day{Trading: trading}
		for i, links := range submission.ResolveLinks(trading, setup.Links, recording.Links) {
			day.Books = append(day.Books, trading.Book(i+1, nil, links))
		}
		for _, order := range standing(t, trading, recording) {
			day.add(*order)
		}
		days = append(days, day)
	}
	return days
}

// standing returns the orders that a day's submissions leave, in canonical order.
func standing(t testing.TB, day *schemas.TradingDay, recording ingest.Recording) []*schemas.Order {
	t.Helper()
	accounts := map[string]*submission.Account{}
	for _, sent := range recording.Submissions {
		parsed, err := ingest.ParseSubmission(sent.Body)
		if err != nil {
			t.Fatal(err)
		}
		if accounts[sent.Participant] == nil {
			accounts[sent.Participant] = new(submission.Account)
		}
		var change submission.Change
		if fault := accounts[sent.Participant].Plan(&change, day, sent.Participant, parsed); fault != nil {
			t.Fatal(fault)
		}
		accounts[sent.Participant].Apply(&change)
	}
	var orders []*schemas.Order
	for _, account := range accounts {
		orders = append(orders, account.Orders()...)
	}
	slices.SortFunc(orders, (*schemas.Order).Compare)
	return orders
}

func (d *Day) add(order schemas.Order) {
	if order.Kind.DayWide() {
		d.DayWide = append(d.DayWide, order)
		return
	}
	for i := range d.Books {
		part := order
		part.Steps = order.StepsIn(i + 1)
		if len(part.Steps) > 0 {
			d.Books[i].Orders = append(d.Books[i].Orders, part)
		}
	}
}
