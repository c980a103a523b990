// Package omie reads the day-ahead files of OMIE, the Iberian market operator: its
// bids, in a CAB and a DET file for each day, and its aggregate curves.
package omie

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/gridclear/gridclear/ingest/rows"
	"github.com/gridclear/gridclear/schemas"
)

// The first days of the present layout of bids, and of quarter-hour periods.
const layoutDay, quarterDay schemas.Day = "2025-03-19", "2025-10-01"

// Format is that of CAB_YYYYMMDD.N, DET_YYYYMMDD.N and curva_pbc_YYYYMMDD.N.
var Format = rows.Format{
	Claims: func(file rows.File) bool { return fileName.MatchString(file.Name) || looksLikeCurves(file) },
	Rules:  rules,
	Read:   read,
}

// The kinds of file.
const (
	kindHeaders = "cab"
	kindDetails = "det"
	kindCurves  = "curva_pbc"
)

var fileName = regexp.MustCompile(`^(cab|det|curva_pbc(?:_uof)?)_(\d{4})(\d\d)(\d\d)\b(?:.*?\.(\d{1,4})\b)?`)

// A source is a file, and what its name says. Curves may go by any name, and then
// have no day.
type source struct {
	rows.File
	kind    string
	day     schemas.Day
	version int
}

func (s source) hasBids() bool { return s.kind == kindHeaders || s.kind == kindDetails }

// latest returns the files by day, and of each the highest version only. It tells
// note of the others.
func latest(files []rows.File, note func(string)) ([]source, error) {
	all := make([]source, len(files))
	for i, file := range files {
		all[i] = source{File: file, kind: kindCurves}
		if parts := fileName.FindStringSubmatch(file.Name); parts != nil {
			day, err := schemas.ParseDay(parts[2] + "-" + parts[3] + "-" + parts[4])
			if err != nil {
				return nil, fmt.Errorf("%s: its name has no date: OMIE writes one as 20250401", file.Path)
			}
			version, _ := strconv.Atoi(parts[5]) // none is the lowest
			all[i] = source{file, parts[1], day, version}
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
		case note != nil:
			note(fmt.Sprintf("%s is not read: %s is a later version", s.Path, kept[last].Path))
		}
	}
	return kept, nil
}

// A style is how a file counts time and money.
type style struct {
	day             schemas.Day
	quarters, cents bool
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

// rules returns the exchange's rules on the files' days.
func rules(files []rows.File) (map[string]any, error) {
	sources, err := latest(files, nil)
	if err != nil {
		return nil, err
	}
	values := map[string]any{"id": "mibel", "timezone": "Europe/Madrid", "price_unit": "EUR/MWh", "price_floor": -500, "price_cap": 4000}
	var first style
	var firstPath string
	for _, file := range sources {
		s, err := file.style()
		switch {
		case err != nil:
			return nil, err
		case s.day == "":
			continue
		case firstPath == "":
			first, firstPath = s, file.Path
		case s.String() != first.String():
			return nil, fmt.Errorf("%s is in %s, and %s in %s: replay them apart", firstPath, first, file.Path, s)
		}
		if s.day >= "2026" { // the default floor is lower, and refuses no bid
			delete(values, "price_floor")
		}
	}
	if first.quarters {
		values["period"] = "15m"
	}
	if first.cents {
		values["price_unit"], values["price_tick"], values["price_floor"], values["price_cap"] = "cent/kWh", 0.001, 0, centCap
	}
	return values, nil
}

// style returns a file's style, which has no day if the file does not show one.
func (s source) style() (style, error) {
	switch s.kind {
	case kindHeaders:
		return style{}, nil
	case kindDetails:
		return detailStyle(s), nil
	}
	return curveStyle(s.File)
}

func read(files []rows.File, options rows.Options, sink rows.Sink) error {
	sources, err := latest(files, options.Note)
	if err != nil {
		return err
	}
	curves := curveReader{sink: sink, options: options, bids: map[schemas.Day]string{}, seen: map[slot]string{}}
	for i := 0; i < len(sources); i++ {
		s := sources[i]
		if !s.hasBids() {
			continue
		}
		if err := checkLayout(s); err != nil {
			return err
		}
		other := slices.IndexFunc(sources, func(o source) bool { return o.hasBids() && o.day == s.day && o.kind != s.kind })
		switch {
		case other < 0 && s.kind == kindDetails:
			return fmt.Errorf("%s has no CAB file: the steps of a DET file need the bids of the same day's CAB file beside them", s.Path)
		case other < 0:
			return fmt.Errorf("%s has no DET file: the bids of a CAB file need the steps of the same day's DET file beside them", s.Path)
		case s.kind == kindDetails:
			curves.bids[s.day] = s.Path
			if err := readBids(sources[other], s, sink); err != nil {
				return err
			}
		}
	}
	for _, s := range sources {
		if !s.hasBids() {
			if err := curves.read(s.File); err != nil {
				return err
			}
		}
	}
	return nil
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
