package csvfile

import (
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/market/term"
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

// readTerms returns nil if the row gives none of these terms.
func readTerms(t *table.Reader, places []int) *rows.Terms {
	var terms *rows.Terms
	for _, place := range places {
		text := readTerm(t, place)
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

func readTerm(t *table.Reader, place int) string {
	declared := &term.All[place]
	column := orderTerms + place
	if !declared.Type.IsNumber() {
		return t.Text(column)
	}
	number := t.Number(column)
	if number != "" && number.Float() == 0 && declared.ZeroIsNone {
		return "" // so that a column that is filled with zeros may stand beside other kinds
	}
	return string(number)
}
