// Package daytest loads whole days as books, for tests and benchmarks of solvers.
package daytest

import (
	"testing"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/schemas"
)

// A Day is a closed day.
type Day = day.Input

// A Source is a recorded or generated market.
type Source interface {
	Setup() schemas.Setup
	Days() []schemas.Day
	Day(schemas.Day) (ingest.Recording, error)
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
func Fold(t testing.TB, source Source) []Day {
	t.Helper()
	var days []Day
	for _, name := range source.Days() {
		recording, err := source.Day(name)
		if err != nil {
			t.Fatal(err)
		}
		in, err := recording.Input(source.Setup(), name)
		if err != nil {
			t.Fatal(err)
		}
		days = append(days, *in)
	}
	return days
}
