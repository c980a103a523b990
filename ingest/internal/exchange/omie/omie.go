// Package omie reads the day-ahead files of OMIE, the Iberian market operator: its
// bids, in a CAB and a DET file for each day, and its aggregate curves.
package omie

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// The first days of the present layout of bids, and of quarter-hour periods.
const layoutDay, quarterDay schemas.Day = "2025-03-19", "2025-10-01"

// floorKnownUntil ends the days that get the exchange's floor of -500. Later ones
// keep the default, which is lower, and so refuses no bid if the floor has moved.
const floorKnownUntil schemas.Day = "2025-12-31"

// Reader reads CAB_YYYYMMDD.N, DET_YYYYMMDD.N and curva_pbc_YYYYMMDD.N.
type Reader struct{}

// Recognise goes by a file's name. Curves may go by their header.
func (Reader) Recognise(file input.File) exchange.Identity {
	parts := fileName.FindStringSubmatch(file.Name)
	if parts == nil && !looksLikeCurves(file) {
		return exchange.Identity{}
	}
	identity := exchange.Identity{Role: exchange.Input, Content: "OMIE's curves"}
	if parts == nil {
		return identity
	}
	identity.Day, _ = schemas.ParseDay(parts[2] + "-" + parts[3] + "-" + parts[4]) // reading refuses a name with no date
	switch parts[1] {
	case kindHeaders:
		identity.Content = "OMIE's bids"
	case kindDetails:
		identity.Content = "OMIE's steps"
	}
	return identity
}

// The kinds of file.
const (
	kindHeaders = "cab"
	kindDetails = "det"
	kindCurves  = "curva_pbc"
)

var fileName = regexp.MustCompile(`^(cab|det|curva_pbc(?:_uof)?)_(\d{4})(\d\d)(\d\d)\b(?:.*?\.(\d{1,4})\b)?`)

// A source is a file, and what its name and its first rows say. Curves may go by any name.
type source struct {
	input.File
	kind    string
	version int
	style
}

func (s source) hasBids() bool { return s.kind == kindHeaders || s.kind == kindDetails }

// latest returns the files by day, and of each the highest version only. It tells
// left of the others.
func latest(files []exchange.File, left func(path, what string)) ([]source, error) {
	all := make([]source, len(files))
	for i, file := range files {
		all[i] = source{File: file.File, kind: kindCurves}
		if parts := fileName.FindStringSubmatch(file.Name); parts != nil {
			day, err := schemas.ParseDay(parts[2] + "-" + parts[3] + "-" + parts[4])
			if err != nil {
				return nil, fmt.Errorf("%s: its name has no date: OMIE writes one as 20250401", file.Path)
			}
			version, _ := strconv.Atoi(parts[5]) // none is the lowest
			all[i] = source{file.File, parts[1], version, style{day: day}}
		}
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

// A style is how a file counts time and money.
type style struct {
	day schemas.Day
	// hours is set only if the file is surely in hours, which it is taken to be
	// unless quarters is set.
	hours, quarters, cents bool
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

// errSettled ends the reading of a file whose style is known.
var errSettled = errors.New("settled")

func unlessSettled(err error) error {
	if errors.Is(err, errSettled) {
		return nil
	}
	return err
}

// survey returns the files to read, with their styles. A CAB file has none.
func survey(files []exchange.File, left func(path, what string)) ([]source, error) {
	sources, err := latest(files, left)
	for i := 0; err == nil && i < len(sources); i++ {
		switch s := &sources[i]; s.kind {
		case kindHeaders:
			err = unlessSettled(eachLine(*s, func(l *line) { l.err = errSettled })) // for its layout
		case kindDetails:
			s.style, err = detailStyle(*s)
		default:
			s.style, err = curveStyle(s.File)
		}
	}
	return sources, err
}

// Rules returns the exchange's rules on the files' days.
func (Reader) Rules(files []exchange.File) (map[string]any, error) {
	sources, err := survey(files, nil)
	if err != nil {
		return nil, err
	}
	values := map[string]any{"id": "mibel", "timezone": "Europe/Madrid", "price_unit": "EUR/MWh", "price_floor": -500, "price_cap": 4000}
	sources = slices.DeleteFunc(sources, func(s source) bool { return s.kind == kindHeaders || s.day == "" })
	for _, s := range sources {
		if first := sources[0]; s.String() != first.String() {
			return nil, fmt.Errorf("%s is in %s, and %s in %s: replay them apart", first.Path, first.style, s.Path, s.style)
		}
		if s.day > floorKnownUntil {
			delete(values, "price_floor")
		}
		if s.quarters {
			values["period"] = "15m"
		}
		if s.cents {
			values["price_unit"] = "cent/kWh"
			values["price_tick"] = 0.001
			values["price_floor"] = 0
			values["price_cap"] = centCap
		}
	}
	return values, nil
}

// Read reads the highest version of each file.
func (Reader) Read(files []exchange.File, options dialect.Options, sink exchange.Sink) error {
	sources, err := survey(files, sink.Left)
	if err != nil {
		return err
	}
	curves := curveReader{sink: sink, options: options, bids: map[schemas.Day]string{}, seen: map[slot]string{}}
	for _, s := range sources {
		if s.kind == kindDetails {
			curves.bids[s.day] = s.Path
		}
	}
	for _, s := range sources {
		s.declare(sink)
		other := slices.IndexFunc(sources, func(o source) bool { return o.hasBids() && o.day == s.day && o.kind != s.kind })
		switch {
		case !s.hasBids():
			err = curves.read(s.File)
		case other < 0 && s.kind == kindDetails:
			err = fmt.Errorf("%s has no CAB file: the steps of a DET file need the bids of the same day's CAB file beside them", s.Path)
		case other < 0:
			err = fmt.Errorf("%s has no DET file: the bids of a CAB file need the steps of the same day's DET file beside them", s.Path)
		case s.kind == kindDetails:
			err = readBids(sources[other], s, sink)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// declare lets the sink refuse a market whose rules would misread the file.
func (s source) declare(sink rows.Sink) {
	units := rows.Units{Place: rows.Place{File: s.Path, Line: 1}, Hours: s.hours}
	if s.cents {
		units.Price = "¢/kWh"
	}
	sink.Units(units)
}

// side returns the side that OMIE writes as C (compra) or V (venta).
func side(letter string) (schemas.Side, bool) {
	switch letter {
	case "C", "c":
		return schemas.Buy, true
	case "V", "v":
		return schemas.Sell, true
	}
	return "", false
}
