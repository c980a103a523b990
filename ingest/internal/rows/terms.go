package rows

import (
	"fmt"
	"strings"

	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// Terms holds a row's text for each term, by its place in [term.All].
type Terms [term.Count]string

// text returns a term's text. The terms may be nil.
func (t *Terms) text(place int) string {
	if t == nil {
		return ""
	}
	return t[place]
}

// compareStepTerms orders two rows by the terms that are said of single steps.
func compareStepTerms(a, b *Terms) int {
	if a == nil && b == nil {
		return 0
	}
	for place := range term.All {
		if term.All[place].Shape == term.ByStep && a.text(place) != b.text(place) {
			return strings.Compare(a.text(place), b.text(place))
		}
	}
	return 0
}

// checkEveryRow refuses a row that differs from its order's first in a term that
// every row must give.
func checkEveryRow(row, first *Terms) error {
	if row == first {
		return nil
	}
	for place := range term.All {
		if t := &term.All[place]; t.InEveryRow && row.text(place) != first.text(place) {
			return fmt.Errorf("a row with another %s needs another id: %w", t.Name, disagree(t.Name, row.text(place), first.text(place)))
		}
	}
	return nil
}

// mergeTerms gives an order each term of the whole order that a row has. The first
// row that gives a term sets it, and the others must agree or leave it empty.
func mergeTerms(order *schemas.OrderSpec, terms *Terms) error {
	for place, given := range terms {
		t := &term.All[place]
		if given == "" || t.PerPeriod() {
			continue
		}
		have := t.InOrder(order)
		switch {
		case have == "":
			t.SetInOrder(order, given)
		case given != have && (!t.Type.IsNumber() || float(given) != float(have)):
			return disagree(t.Name, given, have)
		}
	}
	return nil
}

// mergePeriodTerms gives a period each term of one period that a row has, and reports
// whether there is any. Of the numbers in several rows, the greatest holds.
func mergePeriodTerms(period *schemas.PeriodSpec, terms *Terms) (found bool) {
	if terms == nil {
		return false
	}
	for place, given := range terms {
		t := &term.All[place]
		if given == "" || !t.PerPeriod() {
			continue
		}
		found = true
		if have := t.InPeriod(period); have == "" || float(given) > float(have) {
			t.SetInPeriod(period, given)
		}
	}
	return found
}

func float(text string) float64 { return schemas.Decimal(text).Float() }
