package omie

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// The kinds of file, as their names begin.
const (
	kindHeaders        = "cab"
	kindDetails        = "det"
	kindCurves         = "curva_pbc"
	kindUnitCurves     = "curva_pbc_uof"
	kindCapacities     = "capacidad_inter_pbc"
	kindPrices         = "marginalpdbc"
	kindPortugalPrices = "marginalpdbcpt"
)

// kinds says what each kind of file that is read holds.
var kinds = map[string]exchange.Identity{
	kindHeaders:        {Role: exchange.Input, Content: "OMIE's bids"},
	kindDetails:        {Role: exchange.Input, Content: "OMIE's steps"},
	kindCurves:         {Role: exchange.Input, Content: "OMIE's curves"},
	kindUnitCurves:     {Role: exchange.Input, Content: "OMIE's curves"},
	kindCapacities:     {Role: exchange.Input, Content: "OMIE's border capacities"},
	kindPrices:         {Role: exchange.Prices, Content: "OMIE's official prices"},
	kindPortugalPrices: {Role: exchange.Prices, Content: "OMIE's official prices"},
}

var (
	// fileName matches a kind, a day and perhaps a version.
	fileName = regexp.MustCompile(`^([a-z_]+)_(\d{4})(\d\d)(\d\d)\b(?:.*?\.(\d{1,4})\b)?`)
	// otherName matches the exchange's files that are not read: those of the intraday
	// auctions, whose day has a session after it, and the schedules and other results.
	otherName = regexp.MustCompile(
		`^(?:icab|idet|curva_p|capacidad_inter_|marginalpi|precios_p|pdbc|pdbf|pdvd|pdvp|pibc|phf)[a-z_]*_(\d{4})(\d\d)(\d\d)(?:\d\d)?\b`)
)

// A source is a file, and what its name and its first rows say.
type source struct {
	input.File
	kind    string
	version int
	style
}

func (s source) hasCurves() bool { return s.kind == kindCurves || s.kind == kindUnitCurves }

// named returns what a file's name says, if it is that of a kind that is read. The day is
// empty if the name's is no date.
func named(file input.File) (s source, ok bool) {
	parts := fileName.FindStringSubmatch(file.Name)
	if parts == nil || kinds[parts[1]].Role == exchange.Foreign {
		return source{}, false
	}
	version, _ := strconv.Atoi(parts[5]) // none is the lowest
	return source{File: file, kind: parts[1], version: version, style: style{day: dayOf(parts[2:5])}}, true
}

// dayOf joins a year, a month and a day. It returns empty if they are no date.
func dayOf(parts []string) schemas.Day {
	day, err := schemas.ParseDay(parts[0] + "-" + parts[1] + "-" + parts[2])
	if err != nil {
		return ""
	}
	return day
}

// kindByContent tells the files that may go by any name. It returns empty for others.
func kindByContent(file input.File) string {
	switch {
	case looksLikePrices(file):
		return kindPrices
	case table.Lacks(file, curveColumns) <= 1:
		return kindCurves
	case table.Lacks(file, capacityColumns) <= 1:
		return kindCapacities
	}
	return ""
}

// latest returns the files by day, and of each the highest version only. It tells
// left of the others.
func latest(files []exchange.File, left func(path, what string)) ([]source, error) {
	all := make([]source, len(files))
	for i, file := range files {
		s, ok := named(file.File)
		switch {
		case !ok:
			s = source{File: file.File, kind: kindByContent(file.File)}
		case s.day == "":
			return nil, fmt.Errorf("%s: its name has no date: OMIE writes one as 20250401", file.Path)
		}
		all[i] = s
	}
	slices.SortStableFunc(all, func(a, b source) int {
		return cmp.Or(cmp.Compare(a.day, b.day), cmp.Compare(a.kind, b.kind), b.version-a.version)
	})
	var kept []source
	for _, s := range all {
		switch last := len(kept) - 1; {
		case last < 0 || s.day == "" || s.day != kept[last].day || s.kind != kept[last].kind:
			kept = append(kept, s)
		case s.version == kept[last].version:
			return nil, fmt.Errorf("%s and %s are the same version of one file: remove one", kept[last].Path, s.Path)
		case left != nil:
			left(s.Path, kept[last].Path+" is a later version")
		}
	}
	return kept, nil
}

// find returns a day's file of one kind.
func find(sources []source, kind string, day schemas.Day) (s source, found bool) {
	at := slices.IndexFunc(sources, func(s source) bool { return s.kind == kind && s.day == day })
	if at < 0 {
		return source{}, false
	}
	return sources[at], true
}

// A style is how a file counts time and money.
type style struct {
	day schemas.Day
	// hours is set only if the file is surely in hours, which it is taken to be
	// unless quarters is set.
	hours, quarters, cents bool
	// classic marks bids in the layout before 2025-03-19.
	classic bool
}

func (s style) String() string {
	text := "hours"
	if s.quarters {
		text = "quarter hours"
	}
	if s.cents {
		return text + " and cent/kWh"
	}
	return text + " and EUR/MWh"
}

// length returns the length of a period, as in market.toml.
func (s style) length() string {
	if s.quarters {
		return "15m"
	}
	return "60m"
}

// errSettled ends the reading of a file whose style is known.
var errSettled = errors.New("settled")

func unlessSettled(err error) error {
	if errors.Is(err, errSettled) {
		return nil
	}
	return err
}

// survey finds the file's style. It reads no further than it must.
func (s *source) survey() (err error) {
	switch s.kind {
	case kindHeaders:
		err = unlessSettled(eachLine(*s, stop, func(l *line) {
			s.classic = l.classic
			l.err = errSettled
		}))
	case kindDetails:
		s.style, err = detailStyle(*s)
	case kindCapacities:
		s.day, err = capacityDay(*s)
	default:
		s.style, err = curveStyle(s.File)
	}
	return err
}

// declare lets the sink refuse a market whose rules would misread the file.
func (s source) declare(sink rows.Sink) {
	units := rows.Units{Place: rows.Place{File: s.Path, Line: 1}, Hours: s.hours}
	if s.cents {
		units.Price = "¢/kWh"
	}
	sink.Units(units)
}
