// Package synthetic invents markets from a seed, for the demo, tests and benchmarks.
// No name or figure in them is real.
package synthetic

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/schemas"
)

// A Market is an invented market. Its zero value is a small one.
type Market struct {
	Seed uint64
	// Zones is the number of zones, 5 by default. Beyond those, they form a mesh.
	Zones int
	// Steps is about how many steps a day has. There are at least 10 for each
	// zone and period, and by default 60.
	Steps int
	// Period is the length of a period, "60m" by default.
	Period string
	// DayCount is the number of days, 1 by default.
	DayCount int
	// Hydro adds a hydro plant, and Network a grid with a node for each order.
	Hydro, Network bool
	// Storage adds a battery. Region couples three of the first four zones by a flow-based
	// domain in place of their links, if there are as many.
	Storage, Region bool
	// Blocks is the number of block orders in a day. About a quarter of them are in
	// families, a quarter in exclusive groups, and a fifth can be curtailed.
	Blocks int
	// BatchBytes is the size of a submission, 64 KiB by default.
	BatchBytes int
}

// firstDay is a sunny weekday.
const firstDay schemas.Day = "2025-06-18"

// A zone is its peak load in MW, and its plants' capacities as shares of that.
type zone struct {
	name                             string
	load                             float64
	solar, wind, baseload, coal, gas float64
}

// home holds the first zones. The south has sun to spare at noon, and the island
// a weak cable.
var home = []zone{
	{"NORTH", 9000, 0.15, 0.55, 0.50, 0.10, 0.45},
	{"CENTRE", 14000, 0.45, 0.12, 0.22, 0.25, 0.50},
	{"SOUTH", 7000, 1.55, 0.20, 0.10, 0.12, 0.75},
	{"EAST", 6000, 0.35, 0.15, 0.15, 0.55, 0.35},
	{"ISLAND", 1500, 0.70, 0.25, 0.00, 0.00, 0.80},
}

type border struct {
	a, b     int
	capacity float64
}

var homeBorders = []border{{0, 1, 2400}, {1, 2, 2200}, {1, 3, 1500}, {0, 3, 700}, {2, 4, 250}}

// random returns the generator for one purpose, so that no part depends on
// whether another was made.
func (m Market) random(purpose string) *rand.Rand {
	hash := fnv.New64a()
	hash.Write([]byte(purpose))
	return rand.New(rand.NewPCG(m.Seed, hash.Sum64()))
}

func (m Market) zones() []zone {
	count := cmp.Or(m.Zones, len(home))
	zones := slices.Clone(home[:min(count, len(home))])
	r := m.random("zones")
	for i := len(zones); i < count; i++ {
		z := home[i%len(home)]
		z.name = fmt.Sprintf("Z%02d", i+1)
		z.load *= between(r, 0.5, 1.5)
		z.solar *= between(r, 0.5, 1.3)
		z.wind *= between(r, 0.5, 2)
		zones = append(zones, z)
	}
	return zones
}

func between(r *rand.Rand, low, high float64) float64 { return low + float64((high-low)*r.Float64()) }

// Setup returns the market's rules, links and domain.
func (m Market) Setup() schemas.Setup {
	setup := schemas.Setup{Rules: schemas.DefaultRules()}
	rules := &setup.Rules
	rules.ID = "demo"
	rules.Timezone = "Europe/Berlin"
	rules.Period = cmp.Or(m.Period, rules.Period)
	zones := m.zones()
	for _, z := range zones {
		rules.Zones = append(rules.Zones, z.name)
	}

	if m.Network {
		setup.Network = m.network()
	}

	borders := slices.DeleteFunc(slices.Clone(homeBorders), func(b border) bool { return b.b >= len(zones) })
	r := m.random("links")
	for i := len(home); i < len(zones); i++ {
		// Each further zone borders two of the five before it.
		for _, back := range r.Perm(len(home))[:2] {
			borders = append(borders, border{i - 1 - back, i, min(zones[i].load, zones[i-1-back].load) * between(r, 0.1, 0.35)})
		}
	}
	for _, b := range borders {
		if m.inRegion(b) {
			setup.Domain = append(setup.Domain, constraints(b)...)
			continue
		}
		capacity := schemas.Round(b.capacity, 0)
		setup.Links = append(setup.Links,
			schemas.LinkSpec{From: zones[b.a].name, To: zones[b.b].name, Capacity: capacity},
			schemas.LinkSpec{From: zones[b.b].name, To: zones[b.a].name, Capacity: capacity})
	}
	return setup
}

// Days lists the market's days.
func (m Market) Days() []schemas.Day {
	days := make([]schemas.Day, max(1, m.DayCount))
	for i := range days {
		days[i] = firstDay.Add(i)
	}
	return days
}

// Day returns a day's submissions.
func (m Market) Day(day schemas.Day) (r ingest.Recording, err error) {
	err = m.portfolios(day, func(participant string, orders []schemas.OrderSpec) error {
		batches, err := ingest.Batch(participant, orders, cmp.Or(m.BatchBytes, 64<<10))
		r.Submissions = append(r.Submissions, batches...)
		return err
	})
	if err != nil || m.Blocks == 0 {
		return r, err
	}
	blocks, err := m.blocks(day)
	r.Submissions = append(r.Submissions, blocks...)
	return r, err
}
