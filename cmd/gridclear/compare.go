package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

const (
	// pricePlaces is as many decimals as nodal prices have in a file.
	pricePlaces = 6
	// samePrice allows for rounding in the last of them, far below any exchange's tick.
	samePrice = 1.5e-6
)

// A comparison is a sink that scores prices against official ones.
type comparison struct {
	out  io.Writer
	path string
	// official holds the prices of the days still to come, in the file's order.
	official map[schemas.Day][]officialPrice
	// zonal and nodal say which kinds of price the file has.
	zonal, nodal bool

	compared, exact, inside int
	sum, largest            float64
	worst                   string
	// otherDays counts official prices of days that are not replayed.
	otherDays             int
	unmatched, unofficial tally
}

// A spot is what has a price on a day.
type spot struct {
	period int
	name   string
	isNode bool
}

type officialPrice struct {
	spot
	price float64
	line  int
}

// A replayedPrice lies from low to high, as do all prices that would clear its zone.
type replayedPrice struct {
	spot
	price, low, high float64
}

// A tally counts spots, and remembers the first.
type tally struct {
	count int
	first string
}

func (t *tally) add(day schemas.Day, s spot) {
	t.count++
	if t.count == 1 {
		t.first = s.on(day)
	}
}

func (s spot) on(day schemas.Day) string {
	if s.isNode {
		return fmt.Sprintf("%s period %d at node %s", day, s.period, s.name)
	}
	return fmt.Sprintf("%s period %d in %s", day, s.period, s.name)
}

// newComparison reads the official prices of the days, which are in order.
func newComparison(out io.Writer, path string, options dialect.Options, days []schemas.Day) (*comparison, error) {
	c := &comparison{out: out, path: path, official: map[schemas.Day][]officialPrice{}}
	err := folder.ReadPrices(path, options, func(p folder.Price) error {
		if _, replayed := slices.BinarySearch(days, p.Day); p.Price != "" && !replayed {
			c.otherDays++
		} else if p.Price != "" {
			at := spot{p.Period, strings.Clone(p.Zone + p.Node), p.Node != ""}
			c.official[p.Day] = append(c.official[p.Day], officialPrice{at, p.Price.Float(), p.Line})
			c.zonal = c.zonal || !at.isNode
			c.nodal = c.nodal || at.isNode
		}
		return nil
	})
	if err == nil && len(c.official) == 0 {
		err = fmt.Errorf("%s has no price for a day that is replayed", path)
	}
	for i := 0; i < len(days) && err == nil; i++ {
		err = c.checkRepeats(days[i])
	}
	return c, err
}

func (c *comparison) checkRepeats(day schemas.Day) error {
	lines := map[spot]int{}
	for _, p := range c.official[day] {
		if line, ok := lines[p.spot]; ok {
			return fmt.Errorf("%s line %d: %s has a price on line %d already", c.path, p.line, p.on(day), line)
		}
		lines[p.spot] = p.line
	}
	return nil
}

// replayed lists a day's prices of the kinds that the file has.
func (c *comparison) replayed(day *publish.Results) (prices []replayedPrice) {
	for _, p := range day.Prices {
		for _, z := range p.Zones {
			if c.zonal && z.Price != "" {
				prices = append(prices, replayedPrice{spot{p.Period, z.Zone, false}, z.Price.Float(), z.PriceLow.Float(), z.PriceHigh.Float()})
			}
		}
	}
	for _, p := range day.Nodal {
		for _, n := range p.Nodes {
			if c.nodal && !math.IsNaN(n.Price) {
				prices = append(prices, replayedPrice{spot{p.Period, n.Node, true}, n.Price, n.Price, n.Price})
			}
		}
	}
	return prices
}

func (c *comparison) Add(results *publish.Results) error {
	day := results.Summary.Day
	left := map[spot]float64{}
	for _, p := range c.official[day] {
		left[p.spot] = p.price
	}
	for _, p := range c.replayed(results) {
		if official, ok := left[p.spot]; ok {
			c.score(day, p, official)
			delete(left, p.spot)
		} else {
			c.unofficial.add(day, p.spot)
		}
	}
	for _, p := range c.official[day] {
		if _, ok := left[p.spot]; ok {
			c.unmatched.add(day, p.spot)
		}
	}
	delete(c.official, day)
	return nil
}

func (c *comparison) score(day schemas.Day, p replayedPrice, official float64) {
	miss := math.Abs(p.price - official)
	c.compared++
	if p.low-samePrice < official && official < p.high+samePrice {
		c.inside++
	}
	if miss < samePrice {
		c.exact++
		return
	}
	c.sum += miss
	if miss > c.largest+samePrice/2 {
		c.largest = miss
		c.worst = fmt.Sprintf(", on %s: %s here, and officially %s", p.on(day), schemas.Round(p.price, pricePlaces), schemas.Round(official, pricePlaces))
	}
}

// Commit prints the score.
func (c *comparison) Commit() error {
	if c.compared == 0 {
		return badInput(fmt.Errorf("no price in %s is for a period and a zone or node that has one here: the first is for %s", c.path, c.unmatched.first))
	}
	var text strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&text, "  %-18s%s\n", label, fmt.Sprintf(format, args...))
	}
	share := func(n int) float64 { return math.Floor(1000*float64(n)/float64(c.compared)) / 10 } // never 100 for fewer than all
	fmt.Fprintf(&text, "Compared with %s:\n", c.path)
	line("prices", "%d", c.compared)
	line("exact matches", "%d (%.1f%%)", c.exact, share(c.exact))
	if !c.nodal {
		line("inside interval", "%d (%.1f%%)", c.inside, share(c.inside))
	}
	line("mean error", "%s", schemas.Round(c.sum/float64(c.compared), pricePlaces))
	line("largest error", "%s%s", schemas.Round(c.largest, pricePlaces), c.worst)
	line("missing here", "%s", c.unmatched)
	line("missing there", "%s", c.unofficial)
	if c.otherDays > 0 {
		line("on other days", "%d", c.otherDays)
	}
	_, err := io.WriteString(c.out, printable(text.String()))
	return err
}

func (t tally) String() string {
	if t.count == 0 {
		return "0"
	}
	return fmt.Sprintf("%d, the first on %s", t.count, t.first)
}

func (c *comparison) Abort() {}
