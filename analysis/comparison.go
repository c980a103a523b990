package analysis

import (
	"fmt"
	"math"

	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// samePrice allows for rounding in the sixth and last decimal of a nodal price. It is far
// below any exchange's tick.
const samePrice = 1.5e-6

// A Comparison scores cleared prices against official ones, a day at a time.
type Comparison struct {
	// official loses each day once it is scored.
	official *officialPrices
	score    Score
	errorSum float64
}

// A Score is how close the cleared prices came to the official ones.
type Score struct {
	// Compared counts the spots that have both prices. At Exact of them the two are the
	// same, and at Inside of them the official price would clear the zone too.
	Compared, Exact, Inside int
	// Nodal is set if any official price is a node's. A node has no interval of prices, so
	// Inside then says little.
	Nodal bool
	// MeanError is the mean of the absolute differences.
	MeanError float64
	// Worst is the first of the largest differences, and zero if all prices are exact.
	Worst Miss
	// OnlyOfficial and OnlyCleared count the spots that have just one of the two prices.
	OnlyOfficial, OnlyCleared Tally
	// OtherDays counts the official prices of days that were not asked for.
	OtherDays int
}

// A Miss is a spot whose two prices differ. Error is their absolute difference.
type Miss struct {
	At                       Spot
	Cleared, Official, Error float64
}

// A Tally counts spots, and remembers the first.
type Tally struct {
	Count int
	First Spot
}

func (t *Tally) add(s Spot) {
	if t.Count == 0 {
		t.First = s
	}
	t.Count++
}

// A clearedPrice lies from low to high, as do all prices that would clear its zone.
type clearedPrice struct {
	Spot
	price, low, high float64
	// areas are those that the zone is made of. An official price may be for any of them.
	areas []string
}

// NewComparison reads the official prices of some days, which are in order. It refuses
// files that have no price for those days, or two for one spot.
func NewComparison(files *folder.PriceFiles, days []schemas.Day) (*Comparison, error) {
	official, err := readOfficial(files, days)
	if err != nil {
		return nil, err
	}
	return &Comparison{official: official, score: Score{Nodal: official.nodal, OtherDays: official.otherDays}}, nil
}

// Add scores a finished day. Each day is added once.
func (c *Comparison) Add(results *publish.Results) {
	day := results.Summary.Day
	unmatched := map[Spot]float64{}
	for _, p := range c.official.byDay[day] {
		unmatched[p.Spot] = p.price
	}
	for _, p := range c.clearedPrices(results) {
		if !c.match(p, unmatched) {
			c.score.OnlyCleared.add(p.Spot)
		}
	}
	for _, p := range c.official.byDay[day] {
		if _, ok := unmatched[p.Spot]; ok {
			c.score.OnlyOfficial.add(p.Spot)
		}
	}
	delete(c.official.byDay, day)
}

// match scores a price against the official ones of its spot and its areas, takes those
// out of unmatched, and reports whether there were any.
func (c *Comparison) match(p clearedPrice, unmatched map[Spot]float64) (found bool) {
	for _, name := range append([]string{p.Zone}, p.areas...) {
		p.Zone = name
		if official, ok := unmatched[p.Spot]; ok {
			c.compare(p, official)
			delete(unmatched, p.Spot)
			found = true
		}
	}
	return found
}

// areasOf lists the areas that a zone is made of in a period.
func areasOf(zone string, prices *schemas.Prices) (areas []string) {
	for _, a := range prices.Areas {
		if a.Zone == zone {
			areas = append(areas, a.Area)
		}
	}
	return areas
}

// clearedPrices lists a day's prices of the kinds that the official ones have.
func (c *Comparison) clearedPrices(results *publish.Results) (prices []clearedPrice) {
	day := results.Summary.Day
	for _, p := range results.Prices {
		for _, z := range p.Zones {
			if c.official.zonal && z.Price != "" {
				spot := Spot{Day: day, Period: p.Period, Zone: z.Zone}
				prices = append(prices, clearedPrice{
					Spot: spot, price: z.Price.Float(), low: z.PriceLow.Float(), high: z.PriceHigh.Float(), areas: areasOf(z.Zone, p),
				})
			}
		}
	}
	for _, p := range results.Nodal {
		for _, n := range p.Nodes {
			if c.official.nodal && !math.IsNaN(n.Price) {
				spot := Spot{Day: day, Period: p.Period, Node: n.Node}
				prices = append(prices, clearedPrice{Spot: spot, price: n.Price, low: n.Price, high: n.Price})
			}
		}
	}
	return prices
}

func (c *Comparison) compare(p clearedPrice, official float64) {
	c.score.Compared++
	if p.low-samePrice < official && official < p.high+samePrice {
		c.score.Inside++
	}
	difference := math.Abs(p.price - official)
	if difference < samePrice {
		c.score.Exact++
		return
	}
	c.errorSum += difference
	if difference > c.score.Worst.Error+samePrice/2 { // so that rounding does not pick among equal misses
		c.score.Worst = Miss{At: p.Spot, Cleared: p.price, Official: official, Error: difference}
	}
}

// Score returns the score of the days added so far. It is an error if no spot had both prices.
func (c *Comparison) Score() (Score, error) {
	score := c.score
	if score.Compared == 0 {
		err := fmt.Errorf("no price in %s is for a period and a zone or node that has one here", c.official.path)
		if score.OnlyOfficial.Count > 0 {
			err = fmt.Errorf("%w: the first is for %s", err, score.OnlyOfficial.First)
		}
		return Score{}, err
	}
	score.MeanError = c.errorSum / float64(score.Compared)
	return score, nil
}

// Percent returns a count as a percentage of the spots compared. It is rounded down to a
// tenth, and so is never 100 for fewer than all.
func (s Score) Percent(count int) float64 {
	return math.Floor(1000*float64(count)/float64(s.Compared)) / 10
}
