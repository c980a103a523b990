package csvfile

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// withTerms adds a column for each term.
func withTerms(columns []table.Column) []table.Column {
	for _, t := range term.All {
		columns = append(columns, table.Column{Name: t.Name, Aliases: t.Aliases, Numeric: t.Type.IsNumber()})
	}
	return columns
}

// termsIn returns the places in [term.All] of the terms that the header has.
func termsIn(t *table.Reader) []int {
	var places []int
	for place := range term.All {
		if t.Has(orderTerms + place) {
			places = append(places, place)
		}
	}
	return places
}

// declareTerms tells the sink what the header says of the units of these terms. A ramp in
// MW/min, say, would otherwise pass for one in MW from period to period.
func declareTerms(t *table.Reader, file string, sink rows.Sink, places []int) {
	header := rows.Place{File: file, Line: t.Line()}
	for _, place := range places {
		_, unit := t.Heading(orderTerms + place)
		switch declared := &term.All[place]; {
		case unit == "":
		case declared.Type == term.Power:
			sink.Units(rows.Units{Place: header, Quantity: unit})
		case declared.Type == term.Price:
			sink.Units(rows.Units{Place: header, Price: unit})
		}
	}
}

// A speller is a sink that words faults in a file's own names for its columns.
type speller interface {
	Spelt(file, term, spelling string)
}

// declareSpellings tells the sink which of these terms the header calls otherwise.
func declareSpellings(t *table.Reader, file string, sink rows.Sink, places []int) {
	speller, isSpeller := sink.(speller)
	if !isSpeller {
		return
	}
	for _, place := range places {
		name := term.All[place].Name
		if spelling := t.Spelling(orderTerms + place); spelling != name {
			speller.Spelt(file, name, spelling)
		}
	}
}

// readTerms returns nil if the row gives none of these terms.
func readTerms(t *table.Reader, places []int, kind schemas.Kind) *rows.Terms {
	var terms *rows.Terms
	for _, place := range places {
		text := readTerm(t, place, cmp.Or(kind, schemas.KindStep))
		if text == "" {
			continue
		}
		if terms == nil {
			terms = new(rows.Terms)
		}
		terms[place] = text
	}
	return terms
}

func readTerm(t *table.Reader, place int, kind schemas.Kind) string {
	declared := &term.All[place]
	column := orderTerms + place
	if t.Text(column) == "" {
		return ""
	}
	switch declared.Type {
	case term.Name:
		return t.Text(column)
	case term.Flag:
		return flag(t, column, declared.Name)
	case term.Time:
		_, unit := t.Heading(column)
		return duration(t.Text(column), unit)
	}
	number := t.Number(column)
	if number.Float() == 0 && (declared.ZeroIsNone || !declared.TakenBy(kind)) {
		return "" // so that a column that is filled with zeros may stand beside other kinds
	}
	return string(number)
}

func flag(t *table.Reader, column int, name string) string {
	switch strings.ToLower(t.Text(column)) {
	case "true", "yes", "y", "x", "1", "1.0", "1,0":
		return term.Yes
	case "false", "no", "n", "0", "0.0", "0,0":
	default:
		t.Fail("%s %.40q is neither true nor false", name, t.Text(column))
	}
	return ""
}

var (
	clockTime = regexp.MustCompile(`^(\d+):(\d\d)(?::00)?$`)
	timeUnits = strings.NewReplacer(
		" ", "", ",", ".", "minutes", "m", "minute", "m", "mins", "m", "min", "m", "hours", "h", "hour", "h", "hrs", "h", "hr", "h")
)

// duration spells a length of time in minutes, as 60m. It takes 1h, 60 min, PT60M and 1:00,
// and a bare number in the header's unit or else in minutes. It returns any other text
// as it is, for validation to refuse.
func duration(text, unit string) string {
	spelled := strings.TrimPrefix(strings.ToLower(text), "pt")
	spelled = clockTime.ReplaceAllString(spelled, "${1}h${2}m")
	if strings.Trim(spelled, "0123456789.,") == "" {
		spelled += cmp.Or(strings.ToLower(unit), "m")
	}
	length, err := time.ParseDuration(timeUnits.Replace(spelled))
	if err != nil {
		return text
	}
	return strconv.FormatFloat(length.Minutes(), 'f', -1, 64) + "m"
}
