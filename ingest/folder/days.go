package folder

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/csvfile"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/schemas"
)

// A span is the days from one to another, both included. An empty end is open.
type span struct{ from, to schemas.Day }

func (o Options) chosen() span {
	s := span{from: max(o.From, o.Day), to: o.To}
	if o.Day != "" && (s.to == "" || o.Day < s.to) {
		s.to = o.Day
	}
	return s
}

// has reports whether a day is in the span. The empty day stands for all, and always is.
func (s span) has(day schemas.Day) bool {
	return day == "" || day >= s.from && (s.to == "" || day <= s.to)
}

// String returns words that may follow "orders", with their leading space.
func (s span) String() string {
	switch {
	case s == span{}:
		return ""
	case s.from == s.to:
		return fmt.Sprint(" for ", s.from)
	case s.to == "":
		return fmt.Sprint(" from ", s.from, " on")
	case s.from == "":
		return fmt.Sprint(" up to ", s.to)
	}
	return fmt.Sprint(" from ", s.from, " to ", s.to)
}

// passOverOtherDays takes away the files of days that are not chosen. It returns the path
// of one for each kind of border that they hold.
func (in *inputs) passOverOtherDays() map[rowKind]string {
	chosen := in.options.chosen()
	passed := map[rowKind]string{}
	if chosen == (span{}) {
		return passed
	}
	isOfOtherDay := func(file exchange.File) bool {
		if !chosen.has(file.Day) {
			in.audit.file(file.Path).OtherDay = file.Day
		}
		return !chosen.has(file.Day)
	}
	for reader, files := range in.byReader {
		if csvfile.IsOwn(reader) {
			in.dateTables(files)
		}
		if at := slices.IndexFunc(files, isOfOtherDay); at >= 0 && readsBorders(reader) {
			passed[borderKinds[reader]] = files[at].Path
		}
		in.byReader[reader] = slices.DeleteFunc(files, isOfOtherDay)
	}
	for reader, files := range in.prices {
		in.prices[reader] = slices.DeleteFunc(files, isOfOtherDay)
	}
	return passed
}

// dateTables gives a day to each table that is surely of one day that is not chosen.
//
// A name such as orders-2025-04-02.csv is not proof: it may give the day of trading, or the
// first day of a week. So the rows at the file's start and end must bear it out. Where the
// end cannot be seen, the last such file before the chosen days may run on into them, and
// is read.
func (in *inputs) dateTables(files []exchange.File) {
	chosen := in.options.chosen()
	latest := map[string]schemas.Day{} // of each series, up to the first chosen day
	for _, file := range files {
		if series, day := splitName(file.Path); day <= chosen.from {
			latest[series] = max(latest[series], day)
		}
	}
	for i, file := range files {
		series, day := splitName(file.Path)
		if chosen.has(day) {
			continue
		}
		agrees, sawEnd := csvfile.IsOfDay(file.File, day, in.options.Table)
		if agrees && (sawEnd || day != latest[series]) {
			files[i].Day = day
		}
	}
}

var dateInName = regexp.MustCompile(`(?:\b|_|[a-z])((\d{4})[-_.]?(\d\d)[-_.]?(\d\d))(?:\D|$)`)

// splitName returns the one day that a path names, and the path without it. The day is
// empty if it names none, or several.
func splitName(path string) (series string, day schemas.Day) {
	rest := strings.TrimSuffix(strings.ToLower(path), ".gz")
	for {
		at := dateInName.FindStringSubmatchIndex(rest)
		if at == nil {
			return series + rest, day
		}
		named, _ := schemas.ParseDay(rest[at[4]:at[5]] + "-" + rest[at[6]:at[7]] + "-" + rest[at[8]:at[9]]) // empty, if it is no day
		switch {
		case day == "":
			day = named
		case named != "" && named != day:
			return path, ""
		}
		series += rest[:at[2]]
		rest = rest[at[3]:]
	}
}
