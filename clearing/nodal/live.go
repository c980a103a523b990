package nodal

import (
	"math"
	"reflect"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/disjoint"
	"github.com/gridclear/gridclear/schemas"
)

// A region is a set of buses that branches and DC lines join.
type region struct {
	supply, demand bool
	// forced is set if some load or output cannot be zero, and drawn if a shunt or a
	// DC line draws power whenever there is any.
	forced, drawn bool
	// bid and ask are the best prices of its offers.
	bid, ask float64
}

// findDead returns the price at each bus of the regions that lack supply or demand.
// Nothing flows there, and the models, whose prices would be unbounded, leave them out.
func findDead(p *schemas.NodalProblem) (map[int]float64, error) {
	sets, regions := findRegions(p)
	dead := map[int]float64{}
	for bus := range p.Network.Buses {
		r := regions[sets.First(bus)]
		switch {
		case r.supply && (r.demand || r.drawn):
		case r.forced && r.supply:
			return nil, infeasible("the island of bus %d has output that cannot stop, and no load", p.Network.Buses[bus].Number)
		case r.forced:
			return nil, infeasible("the island of bus %d has load, and no unit to serve it", p.Network.Buses[bus].Number)
		case r.supply:
			dead[bus] = r.ask
		case r.demand:
			dead[bus] = r.bid
		default:
			dead[bus] = math.NaN()
		}
	}
	return dead, nil
}

// findRegions returns each region by its first bus.
func findRegions(p *schemas.NodalProblem) (disjoint.Sets, []*region) {
	sets := joinBranches(p.Network)
	for _, line := range p.Network.DCLines {
		sets.Join(line.From, line.To)
	}
	regions := make([]*region, len(sets))
	for bus, load := range p.Load {
		if sets.First(bus) == bus {
			regions[bus] = &region{bid: math.Inf(-1), ask: math.Inf(1)}
		}
		r := regions[sets.First(bus)]
		r.add(schemas.Offer{Min: -load, Max: -load})
		r.drawn = r.drawn || p.Network.Buses[bus].Conductance > 0
	}
	for _, offer := range p.Offers {
		regions[sets.First(offer.Bus)].add(offer)
	}
	for _, line := range p.Network.DCLines {
		r := regions[sets.First(line.From)]
		r.drawn = r.drawn || line.FixedLoss > 0 || line.Min > 0 || line.Max < 0
	}
	return sets, regions
}

func (r *region) add(offer schemas.Offer) {
	if offer.Max > 0 {
		r.supply = true
		r.ask = min(r.ask, offer.Price)
	}
	if offer.Min < 0 {
		r.demand = true
		r.bid = max(r.bid, offer.Price)
	}
	r.forced = r.forced || offer.Min > 0 || offer.Max < 0
}

// A liveGrid is a network, its sections and its outages, without the dead buses.
type liveGrid struct {
	whole         *schemas.Network
	wholeSections []schemas.SectionLimit
	wholeOutages  []int
	overloadPrice float64

	network  *schemas.Network
	sections []schemas.SectionLimit
	outages  []int
	islands  *islands
	// These give the index here of each part of the whole network, and of each offer
	// and unit of the latest problem.
	buses, branches, dcLines, generators, offers, units places
}

// places holds where each item of a list has gone, or -1 if it was left out.
type places []int

// keep returns the items that move reports to be kept, as it has changed them.
func keep[T any](items []T, move func(index int, item *T) bool) ([]T, places) {
	kept := make([]T, 0, len(items))
	at := make(places, len(items))
	for i, item := range items {
		at[i] = len(kept)
		kept = append(kept, item)
		if !move(i, &kept[at[i]]) {
			kept = kept[:at[i]]
			at[i] = -1
		}
	}
	return kept, at
}

// move changes an index to its new place, and reports whether it has one.
func (at places) move(index *int) bool {
	*index = at[*index]
	return *index >= 0
}

// restore undoes keep for a list of results. What was left out gets a zero.
func restore[T any](kept []T, at places) []T {
	if len(kept) == len(at) {
		return kept
	}
	all := make([]T, len(at))
	for i, place := range at {
		if place >= 0 {
			all[i] = kept[place]
		}
	}
	return all
}

func newLiveGrid(p *schemas.NodalProblem, dead map[int]float64) *liveGrid {
	whole := p.Network
	live := &schemas.Network{BaseMVA: p.Network.BaseMVA}
	g := &liveGrid{whole: whole, wholeSections: slices.Clone(p.Sections), network: live}
	live.Buses, g.buses = keep(whole.Buses, func(bus int, _ *schemas.Bus) bool {
		_, isDead := dead[bus]
		return !isDead
	})
	live.Branches, g.branches = keep(whole.Branches, func(_ int, b *schemas.Branch) bool {
		return g.buses.move(&b.From) && g.buses.move(&b.To)
	})
	live.DCLines, g.dcLines = keep(whole.DCLines, func(_ int, l *schemas.DCLine) bool {
		return g.buses.move(&l.From) && g.buses.move(&l.To)
	})
	live.Generators, g.generators = keep(whole.Generators, func(_ int, u *schemas.Generator) bool { return g.buses.move(&u.Bus) })
	for _, section := range p.Sections {
		section.Branches, _ = keep(section.Branches, func(_ int, l *schemas.SectionLine) bool { return g.branches.move(&l.Index) })
		section.DCLines, _ = keep(section.DCLines, func(_ int, l *schemas.SectionLine) bool { return g.dcLines.move(&l.Index) })
		g.sections = append(g.sections, section)
	}
	g.wholeOutages = slices.Clone(p.Outages)
	g.overloadPrice = p.OverloadPrice
	g.outages, _ = keep(p.Outages, func(_ int, branch *int) bool { return g.branches.move(branch) })
	g.islands = findIslands(live)
	return g
}

// serves reports whether the problem has this live grid.
func (g *liveGrid) serves(p *schemas.NodalProblem, dead map[int]float64) bool {
	for bus := range dead {
		if bus >= len(g.buses) || g.buses[bus] >= 0 {
			return false
		}
	}
	sameOutages := slices.Equal(p.Outages, g.wholeOutages) && p.OverloadPrice == g.overloadPrice
	sameLimits := sameOutages && reflect.DeepEqual(p.Sections, g.wholeSections)
	return p.Network == g.whole && len(dead) == len(g.buses)-len(g.network.Buses) && sameLimits
}

// restrict returns the part of a problem that lies on the live grid.
func (g *liveGrid) restrict(p *schemas.NodalProblem) *schemas.NodalProblem {
	part := &schemas.NodalProblem{Network: g.network, Sections: g.sections, Outages: g.outages, OverloadPrice: g.overloadPrice}
	isLive := func(bus int, _ *float64) bool { return g.buses[bus] >= 0 }
	part.Load, _ = keep(p.Load, isLive)
	part.ReactiveLoad, _ = keep(p.ReactiveLoad, isLive)
	part.Offers, g.offers = keep(p.Offers, func(_ int, o *schemas.Offer) bool { return g.buses.move(&o.Bus) })
	part.Units, g.units = keep(p.Units, func(_ int, u *schemas.Unit) bool {
		u.Offers, _ = keep(u.Offers, func(_ int, offer *int) bool { return g.offers.move(offer) })
		u.Generators, _ = keep(u.Generators, func(_ int, generator *int) bool { return g.generators.move(generator) })
		return g.buses.move(&u.Bus)
	})
	return part
}

// extend turns the outcome of the part last restricted into that of the whole problem,
// but for the generators and the capability curves, which only the AC model has.
func (g *liveGrid) extend(o *schemas.NodalOutcome, dead map[int]float64) {
	o.Offers = restore(o.Offers, g.offers)
	o.Buses = restore(o.Buses, g.buses)
	o.Branches = restore(o.Branches, g.branches)
	o.DCLines = restore(o.DCLines, g.dcLines)
	for i := range o.Outages {
		pair := &o.Outages[i]
		pair.Outage = slices.Index(g.branches, pair.Outage)
		pair.Branch = slices.Index(g.branches, pair.Branch)
	}
	for bus, price := range dead {
		o.Buses[bus] = schemas.BusOutcome{Price: price, Energy: price, ReactivePrice: math.NaN(), Voltage: math.NaN(), Dead: true}
	}
}
