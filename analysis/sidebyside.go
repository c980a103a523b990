package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/gridclear/gridclear/analysis/internal/results"
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
)

// A SideBySide compares the prices in two folders of results. Each may be in any format that is exported.
type SideBySide struct {
	A, B string
	// From and To keep the days between them, both included. Either may be empty.
	From, To schemas.Day
	// Table settles what a table that a spreadsheet has saved leaves ambiguous.
	Table dialect.Options
}

// A SideBySideResult sums up the spots that have a price in both folders, and counts the others.
type SideBySideResult struct {
	Days []schemas.Day
	All  Difference
	// Zones is in order of name, and Hours has the hours of the market's clock that have any price.
	Zones, Hours []Difference
	OnlyA, OnlyB Tally
	// Notes warn of what was assumed or passed over.
	Notes []string
}

// A Difference is B less A, over the spots of one zone, of one hour, or of all.
type Difference struct {
	// Zone is set in an entry of Zones, and Hour in one of Hours.
	Zone string
	Hour int
	// Prices counts the spots, and Differing those whose two prices differ.
	Prices, Differing          int
	MeanA, MeanB, MeanAbsolute float64
	// Largest is the first of the differences that are furthest from 0, and At its spot.
	Largest float64
	At      Spot
}

// A pair is a spot that has both prices.
type pair struct {
	Spot
	hour int
	a, b schemas.Decimal
}

// differencePlaces is beyond any tick, and drops the noise of a subtraction in floats.
const differencePlaces = 9

func (p *pair) difference() schemas.Decimal {
	return schemas.Round(p.b.Float()-p.a.Float(), differencePlaces)
}

func (d *Difference) add(p *pair) {
	difference := p.difference().Float()
	d.Prices++
	n := float64(d.Prices)
	d.MeanA += (p.a.Float() - d.MeanA) / n
	d.MeanB += (p.b.Float() - d.MeanB) / n
	d.MeanAbsolute += (math.Abs(difference) - d.MeanAbsolute) / n
	if difference != 0 {
		d.Differing++
	}
	if math.Abs(difference) > math.Abs(d.Largest) {
		d.Largest = difference
		d.At = p.Spot
	}
}

var pairColumns = []tabular.Column[pair]{
	tabular.Date("day", func(p *pair) schemas.Day { return p.Day }),
	tabular.Integer("period", func(p *pair) int { return p.Period }),
	tabular.Text("zone", func(p *pair) string { return p.Zone }),
	tabular.Number("price_a", func(p *pair) schemas.Decimal { return p.a }),
	tabular.Number("price_b", func(p *pair) schemas.Decimal { return p.b }),
	tabular.Number("difference", (*pair).difference),
}

func differenceColumns(first tabular.Column[Difference]) []tabular.Column[Difference] {
	return []tabular.Column[Difference]{
		first,
		tabular.Integer("prices", func(d *Difference) int { return d.Prices }),
		tabular.Integer("differing", func(d *Difference) int { return d.Differing }),
		tabular.Float("mean_a", func(d *Difference) float64 { return d.MeanA }),
		tabular.Float("mean_b", func(d *Difference) float64 { return d.MeanB }),
		tabular.Float("mean_difference", func(d *Difference) float64 { return d.MeanB - d.MeanA }),
		tabular.Float("mean_absolute_difference", func(d *Difference) float64 { return d.MeanAbsolute }),
		tabular.Float("largest_difference", func(d *Difference) float64 { return d.Largest }),
	}
}

// A pairer matches two folders' days.
type pairer struct {
	SideBySide
	a, b     *results.Folder
	addPairs func(...pair)

	result SideBySideResult
	zones  map[string]*Difference
	hours  [hoursOnClock]Difference
}

// Run compares the folders, a day at a time. With a folder for output, it writes the tables
// compare, compare_zones and compare_hours.
func (s SideBySide) Run(ctx context.Context, out Output) (*SideBySideResult, error) {
	a, errA := results.Open(s.A, s.Table)
	b, errB := results.Open(s.B, s.Table)
	if err := errors.Join(errA, errB); err != nil {
		return nil, refuse(err)
	}
	files, err := out.start()
	if err != nil {
		return nil, err
	}
	defer files.abort()
	p := &pairer{SideBySide: s, a: a, b: b, zones: map[string]*Difference{}}
	p.addPairs, err = addTable(files, "compare", pairColumns)
	if err != nil {
		return nil, err
	}
	if err := p.matchDays(ctx); err != nil {
		return nil, err
	}
	if err := p.finish(); err != nil {
		return nil, refuse(err)
	}
	addZones, errA := addTable(files, "compare_zones", differenceColumns(tabular.Text("zone", func(d *Difference) string { return d.Zone })))
	addHours, errB := addTable(files, "compare_hours", differenceColumns(tabular.Integer("hour", func(d *Difference) int { return d.Hour })))
	if err := errors.Join(errA, errB); err != nil {
		return nil, err
	}
	addZones(p.result.Zones...)
	addHours(p.result.Hours...)
	return &p.result, files.commit()
}

// matchDays walks through both folders' days in step.
func (p *pairer) matchDays(ctx context.Context) error {
	nextA, stopA := iter.Pull2(p.a.Days())
	defer stopA()
	nextB, stopB := iter.Pull2(p.b.Days())
	defer stopB()
	a, errA, _ := nextA()
	b, errB, _ := nextB()
	for errA == nil && errB == nil && (a != nil || b != nil) {
		var err error
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case b == nil || a != nil && a.Day < b.Day:
			err = p.matchDay(a, &results.Day{Day: a.Day})
			a, errA, _ = nextA()
		case a == nil || b.Day < a.Day:
			err = p.matchDay(&results.Day{Day: b.Day}, b)
			b, errB, _ = nextB()
		default:
			err = p.matchDay(a, b)
			a, errA, _ = nextA()
			b, errB, _ = nextB()
		}
		if err != nil {
			return refuse(err)
		}
	}
	return refuse(errors.Join(errA, errB))
}

// matchDay pairs the prices that two folders have for one day.
func (p *pairer) matchDay(a, b *results.Day) error {
	if a.Day < p.From || p.To != "" && a.Day > p.To {
		return nil
	}
	spotOf := func(price results.Price) Spot { return Spot{Day: a.Day, Period: price.Period, Zone: price.Zone} }
	isPaired := make([]bool, len(b.Prices))
	for _, own := range a.Prices {
		at, found := slices.BinarySearchFunc(b.Prices, own, results.Price.Compare)
		if !found {
			p.result.OnlyA.add(spotOf(own))
			continue
		}
		other := b.Prices[at]
		if !own.Start.Equal(other.Start) {
			return fmt.Errorf("period %d of %s starts at %s in %s, and at %s in %s: the markets differ in their period or their time zone",
				own.Period, a.Day, own.Start.Format(time.RFC3339), p.A, other.Start.Format(time.RFC3339), p.B)
		}
		isPaired[at] = true
		p.add(pair{Spot: spotOf(own), hour: p.hourOf(a, own, other), a: own.Price, b: other.Price})
	}
	for i, price := range b.Prices {
		if !isPaired[i] {
			p.result.OnlyB.add(spotOf(price))
		}
	}
	if slices.Contains(isPaired, true) {
		p.result.Days = append(p.result.Days, a.Day)
	}
	return nil
}

// hourOf returns the hour on the market's clock, from a folder that has it if either does.
func (p *pairer) hourOf(day *results.Day, a, b results.Price) int {
	switch {
	case p.a.HasClock():
		return a.Start.Hour()
	case p.b.HasClock():
		return b.Start.Hour()
	}
	return day.Hour(a.Start)
}

func (p *pairer) add(both pair) {
	p.addPairs(both)
	if p.zones[both.Zone] == nil {
		p.zones[both.Zone] = &Difference{Zone: both.Zone}
	}
	p.result.All.add(&both)
	p.zones[both.Zone].add(&both)
	p.hours[both.hour].add(&both)
}

// finish completes the result. It is an error if no spot had both prices.
func (p *pairer) finish() error {
	r := &p.result
	switch {
	case r.All.Prices+r.OnlyA.Count+r.OnlyB.Count == 0 && p.From+p.To != "":
		return fmt.Errorf("neither %s nor %s has prices from %s to %s", p.A, p.B, cmp.Or(p.From, "the start"), cmp.Or(p.To, "the end"))
	case r.All.Prices == 0:
		return fmt.Errorf("%s and %s have no price for the same day, period and zone: they have %d and %d",
			p.A, p.B, r.OnlyA.Count, r.OnlyB.Count)
	}
	for _, zone := range slices.Sorted(maps.Keys(p.zones)) {
		r.Zones = append(r.Zones, *p.zones[zone])
	}
	for hour, d := range p.hours {
		d.Hour = hour
		if d.Prices > 0 {
			r.Hours = append(r.Hours, d)
		}
	}
	for _, table := range slices.Concat(p.a.Older, p.b.Older) {
		r.Notes = append(r.Notes, table+" is not read, since a later run wrote the prices in another format")
	}
	if (p.a.Table == "") != (p.b.Table == "") {
		r.Notes = append(r.Notes, "A44 documents give prices in a currency for each MWh, and the table's are taken to be in the same unit")
	}
	return nil
}
