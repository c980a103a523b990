package omie

import (
	"fmt"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// The fields of the classic layout, which was used before 2025-03-19. It has no blocks.
// An offer may have a minimum income, and load gradients in MW a minute.
var (
	classicFields = fields{
		bid: field{"bid number", 0, 7}, unit: field{"unit", 10, 17}, side: field{"side", 47, 48},
		fixedCost: field{"fixed term", 98, 115}, zone: field{"zone", 153, 155},
		period: field{"hour", 10, 12}, price: field{"price", 31, 48}, power: field{"energy", 48, 55},
	}

	fieldGradientUp    = field{"gradient up", 84, 91}
	fieldGradientDown  = field{"gradient down", 91, 98}
	fieldVariableCost  = field{"variable term", 115, 132}
	fieldGradientStart = field{"start-up gradient", 139, 146}
	fieldGradientStop  = field{"stop gradient", 146, 153}

	fieldDivisible    = field{"mark for divisible", 55, 56}
	fieldWithdrawable = field{"mark for withdrawable", 56, 57}
)

// ramp returns a gradient as the MW in an hour, or empty for no limit.
func (l *line) ramp(f field) string {
	const minutesPerHour, places = 60, 3 // more places than the field has, and fewer than a float's noise
	gradient := l.amount(f)
	if gradient == "" {
		return ""
	}
	return string(schemas.Round(minutesPerHour*gradient.Float(), places))
}

// readClassicTerms reads the conditions on a CAB line.
func (r *bidReader) readClassicTerms(l *line, b *bid) {
	b.terms[term.VariableCost] = string(l.amount(fieldVariableCost))
	if b.terms[term.FixedCost] != "" && b.terms[term.VariableCost] == "" {
		b.terms[term.VariableCost] = "0" // which makes the fixed term a condition on income, and no cost
	}
	b.terms[term.RampUp] = l.ramp(fieldGradientUp)
	b.terms[term.RampDown] = l.ramp(fieldGradientDown)
	if l.amount(fieldGradientStart) != "" || l.amount(fieldGradientStop) != "" {
		r.startGradients.add(l.Place)
	}
}

// addClassicTerms completes the row of a DET line.
func (r *bidReader) addClassicTerms(l *line, b *bid, row *rows.Order) {
	if !l.yes(fieldDivisible) {
		r.indivisible.add(l.Place)
	}
	stays := !l.yes(fieldWithdrawable)
	if !b.isComplex() {
		return
	}
	row.Kind = schemas.KindComplex
	row.Terms = new(b.terms)
	if stays && b.terms[term.VariableCost] != "" {
		row.Terms[term.ScheduledStop] = "true"
	}
}

// A tally counts the lines with a condition that is not applied.
type tally struct {
	count int
	first rows.Place
}

func (t *tally) add(place rows.Place) {
	if t.count == 0 {
		t.first = place
	}
	t.count++
}

// warnOfUnapplied names the classic conditions that no order has a term for.
func (r *bidReader) warnOfUnapplied() {
	if t := r.indivisible; t.count > 0 {
		r.sink.Warn(fmt.Sprintf("%s: an indivisible step is cleared as divisible (%d in all)", t.first, t.count))
	}
	if t := r.startGradients; t.count > 0 {
		r.sink.Warn(fmt.Sprintf("%s: a bid's start-up and stop gradients are not applied (%d in all)", t.first, t.count))
	}
}
