// Package daytest loads whole days as books, for tests and benchmarks of solvers.
package daytest

import (
	"encoding/json"
	"testing"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/internal/pipeline/ledger"
	"github.com/gridclear/gridclear/internal/pipeline/replay"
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

// Fold passes a source's days through a ledger, without a broker.
func Fold(t testing.TB, source replay.Source) []Day {
	t.Helper()
	setup := source.Setup()
	setup.Rules.GateClosure, setup.Rules.MaxDaysAhead = "", 0
	subjects := schemas.Subjects(setup.Rules.ID)
	l := ledger.New(setup.Rules.ID, func(string) ([]schemas.Receipt, error) { return nil, nil })
	var sequence uint64
	apply := func(subject string, body []byte) *ledger.Books {
		sequence++
		effect, err := l.Apply(ledger.Entry{Sequence: sequence, Subject: subject, Body: body})
		if err != nil || effect.Receipt.Err() != nil {
			t.Fatalf("%s: %v %v", subject, err, effect.Receipt.Err())
		}
		return effect.Closed
	}
	control := func(day schemas.Day, topic schemas.Topic, event any) *ledger.Books {
		body, err := json.Marshal(event)
		if err != nil {
			t.Fatal(err)
		}
		return apply(subjects.Control(day, topic), body)
	}

	control(schemas.AllDays, schemas.TopicRules, schemas.RulesEvent{Rules: setup.Rules})
	control(schemas.AllDays, schemas.TopicNetwork, schemas.NetworkEvent{Matpower: setup.Network})
	control(schemas.AllDays, schemas.TopicLinks, schemas.LinksEvent{Links: setup.Links})
	var days []Day
	for _, name := range source.Days() {
		recording, err := source.Day(name)
		if err != nil {
			t.Fatal(err)
		}
		control(name, schemas.TopicLinks, schemas.LinksEvent{Links: recording.Links})
		for _, s := range recording.Submissions {
			apply(subjects.Orders(name, s.Participant), s.Body)
		}
		books := control(name, schemas.TopicClose, struct{}{})
		day := Day{Trading: books.Trading, DayWide: books.DayWide()}
		for _, period := range books.Trading.Periods {
			day.Books = append(day.Books, books.Book(period.Number))
		}
		days = append(days, day)
	}
	return days
}
