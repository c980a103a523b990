// Package results reads the prices back from a folder of results, in any format that is written.
package results

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/schemas"
)

// A Price is a zone's price in a period.
type Price struct {
	Period int
	Zone   string
	// Start is on the market's clock if the folder HasClock, and else in UTC.
	Start time.Time
	Price schemas.Decimal
}

// Compare orders prices by period, and then zone.
func (p Price) Compare(q Price) int {
	return cmp.Or(p.Period-q.Period, strings.Compare(p.Zone, q.Zone))
}

// A Day holds the prices that a day has, in order.
type Day struct {
	Day schemas.Day
	// Start is the start of period 1, and End a time within the last period.
	Start, End time.Time
	Prices     []Price
}

// A Folder is where some prices are.
type Folder struct {
	// Table is the path of the table of prices. If there is none, documents lists the A44 files, by day.
	Table string
	// Older lists the tables of prices that were passed over for a later one.
	Older     []string
	documents []string
	options   dialect.Options
}

// Open finds the prices in a folder. The path may also be that of the table itself.
// The options settle what a table that a spreadsheet has saved leaves ambiguous.
func Open(path string, options dialect.Options) (*Folder, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		return &Folder{Table: path, options: options}, nil
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	f := &Folder{options: options}
	var newest time.Time
	for _, format := range []string{"csv", "jsonl", "parquet", "arrow"} {
		table := filepath.Join(path, "prices."+format)
		info, err := os.Stat(table)
		if err == nil && info.ModTime().After(newest.Add(oneRun)) {
			if f.Table != "" {
				f.Older = append(f.Older, f.Table)
			}
			f.Table = table
			newest = info.ModTime()
		}
	}
	for _, entry := range entries {
		if documentName.MatchString(entry.Name()) {
			f.documents = append(f.documents, filepath.Join(path, entry.Name()))
		}
	}
	if f.Table == "" && len(f.documents) == 0 {
		return nil, fmt.Errorf("%s holds no results: it has no prices.csv, .jsonl, .parquet or .arrow, and no a44_*.xml", path)
	}
	return f, nil
}

// oneRun is the time within which one run's files are finished. A table that is older than
// another by more is left from an earlier run, in another format.
const oneRun = 2 * time.Second

// HasClock reports whether the files give times on the market's clock.
func (f *Folder) HasClock() bool {
	return f.Table != "" && !slices.Contains([]string{".parquet", ".arrow"}, filepath.Ext(f.Table))
}

// errStopped ends a reading whose days are no longer wanted.
var errStopped = errors.New("stopped")

// Days yields the days in order, one at a time. After an error it yields no more.
func (f *Folder) Days() iter.Seq2[*Day, error] {
	return func(yield func(*Day, error) bool) {
		g := gatherer{yield: yield}
		read := f.readTable
		if f.Table == "" {
			read = f.readDocuments
		}
		err := read(&g)
		if err == nil {
			err = g.flush()
		}
		if err != nil && !errors.Is(err, errStopped) {
			yield(nil, err)
		}
	}
}

// A gatherer groups prices by day.
type gatherer struct {
	yield func(*Day, error) bool
	day   *Day
}

// begin makes a day the present one, and hands on the one before.
func (g *gatherer) begin(day schemas.Day) error {
	if g.day != nil && day == g.day.Day {
		return nil
	}
	if _, err := schemas.ParseDay(string(day)); err != nil {
		return err
	}
	if g.day != nil && day < g.day.Day {
		return fmt.Errorf("%s comes after %s: the rows must be in order of day", day, g.day.Day)
	}
	err := g.flush()
	g.day = &Day{Day: day}
	return err
}

func (g *gatherer) flush() error {
	if g.day == nil {
		return nil
	}
	prices := g.day.Prices
	slices.SortFunc(prices, Price.Compare)
	for i := 1; i < len(prices); i++ {
		if prices[i].Compare(prices[i-1]) == 0 {
			return fmt.Errorf("zone %.40s has two prices in period %d of %s", prices[i].Zone, prices[i].Period, g.day.Day)
		}
	}
	if !g.yield(g.day, nil) {
		return errStopped
	}
	return nil
}

// Hour returns the hour of the market's clock in which a period starts, for a day whose times are in UTC.
//
// A day starts at midnight. One of 23 or 25 hours is taken to change its clocks at 01:00 UTC where
// it is up to 3 hours ahead of that, as Europe does, and elsewhere at 02:00 on its own clock.
func (d *Day) Hour(start time.Time) int {
	midnight, _ := time.Parse(time.DateOnly, string(d.Day)) // which begin has checked
	ahead := midnight.Sub(d.Start)
	change := 2 * time.Hour
	if 0 <= ahead && ahead <= 3*time.Hour {
		change = ahead + time.Hour
	}
	elapsed := start.Sub(d.Start)
	lastHour := int(d.End.Sub(d.Start) / time.Hour)
	hour := int(elapsed / time.Hour)
	if elapsed >= change && (lastHour == 22 || lastHour == 24) {
		hour += 23 - lastHour
	}
	return hour % 24
}
