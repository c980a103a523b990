package daymodel

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
)

const (
	// finestChord is the width, in price ticks, down to which the chord at a price is
	// divided. It is the error in that price, and far above the simplex method's own.
	finestChord = 1e-4
	// relativeChord keeps a chord well above the rounding of a very large price.
	relativeChord = 1e-12
	// A new chord is as wide as this share of its distance from where the optimum is
	// expected. So each round of refinement leaves at most that share of the error.
	chordShare = 1.0 / 3
	// One round makes the chords around a guess at most so many times narrower.
	narrowing = 64
	// maxRounds is far more rounds than it takes to narrow the widest limits to the finest chord.
	maxRounds = 1000
)

var errRounds = errors.New("the day's problem does not converge")

// Tolerance suits volumes in ticks: a row may be off by a few thousand roundings of the
// largest volume, which is still far less than a tick.
var Tolerance = simplex.Tolerance{Absolute: 1e-8, Relative: 1e-12}

// A program is a linear program in which some variables follow curves.
type program struct {
	*simplex.Program
	curves []follower
}

// A follower is a variable whose cost is the area under a curve.
type follower struct {
	variable int
	Curve
	// finest is the width that is enough for its chords.
	finest float64
}

func newProgram() program { return program{Program: simplex.New(Tolerance)} }

func (p *program) clone() program { return program{p.Program.Clone(), slices.Clone(p.curves)} }

// follow notes that a variable has been given a curve's cost.
func (p *program) follow(variable int, c Curve, finest float64) {
	p.curves = append(p.curves, follower{variable, c, finest})
}

// setCurve gives a variable that follows no curve the cost of one. It has a chord of the
// finest width at a price, so a variable that ends there needs no refining.
func (p *program) setCurve(variable int, c Curve, guess, finest float64) {
	c = c.cut(func(price float64) float64 { return nextAround(price, guess, finest) })
	p.SetCost(variable, c.cost())
	p.follow(variable, c, finest)
}

// nextAround returns the first end above a price of a chord of some width around a guess.
func nextAround(price, guess, width float64) float64 {
	for _, end := range [...]float64{guess - width/2, guess + width/2} {
		if price < end {
			return end
		}
	}
	return math.Inf(1)
}

// cut divides a follower's chords, and keeps its variable's range.
func (p *program) cut(f *follower, next func(price float64) float64) {
	f.Curve = f.cut(next)
	low, high := p.Range(f.variable)
	p.SetCost(f.variable, f.cost())
	p.SetRange(f.variable, low, high)
	p.Work += int64(chordWork * f.len())
}

// chordWork is the work of making a chord, against that of one multiplication.
const chordWork = 30

// focus divides a follower's chords around a guess that lies in one of some width. The
// guess itself gets a chord of the finest width, and those away from it are ever wider.
func (p *program) focus(f *follower, guess, width float64) {
	finest := max(f.finest, relativeChord*math.Abs(guess))
	least := max(finest, width/narrowing)
	p.cut(f, func(price float64) float64 {
		return min(nextAround(price, guess, finest), price+max(least, chordShare*math.Abs(price-guess)))
	})
}

// refine divides each chord that is too wide for the price in it, and reports whether
// there was any. If not, every variable is on its true curve, to the finest width.
func (p *program) refine() (refined bool) {
	for i := range p.curves {
		f := &p.curves[i]
		if !f.sloped() {
			continue
		}
		price := p.Price(f.variable)
		chord, found := f.chordAt(price)
		if !found || chord.to-chord.from <= 2*max(f.finest, relativeChord*math.Abs(price)) {
			continue
		}
		// A basic variable sets the price, so its volume is the better guess.
		if p.Basic(f.variable) {
			onCurve, _ := f.prices(p.Value(f.variable))
			price = max(chord.from, min(onCurve, chord.to))
		}
		p.focus(f, price, chord.to-chord.from)
		refined = true
	}
	return refined
}

// converge solves the program, and refines it, until it is solved on its true curves.
func (p *program) converge(ctx context.Context, solve func(context.Context) error) error {
	for range maxRounds {
		if err := solve(ctx); err != nil {
			return err
		}
		if !p.refine() {
			return nil
		}
	}
	return errRounds
}
