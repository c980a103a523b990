package hydro

import (
	"context"
	"slices"
	"sort"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling/internal/graph"
	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/schemas"
)

// Thresholds say how much price-independent volume, added in one zone, would move its price.
// Let P be that price, and S the price of the last accepted offers. The paper's volumes are
//
//	AtPrice   = the bids rejected at P                              formula (1)
//	ToOffer   = AtPrice + the rejected bids from below P down to S  formulas (2) and (3)
//	PastOffer = ToOffer + what is accepted of the offers at S       formula (4)
//
// The paper has one zone. Here the bids and offers are those of every zone, as far as the links carry
// the volume to them, and each counts at what it is worth in this zone. A fixed price counts as
// an offer where its zone gives, and as a bid where it takes.
type Thresholds struct {
	AtPrice, ToOffer schemas.Power
	// PastOffer and OfferPrice, which is S, are not set if no priced offer can be displaced.
	// ToOffer is then all that finds a buyer.
	PastOffer  schemas.Optional[schemas.Power]
	OfferPrice schemas.Optional[schemas.Price]
}

// FindThresholds returns the thresholds of some zones in a period, which must have its outcome. A zone has
// none if it has no price, or a fixed one. Flows that a ramp, a forced flow or a flow-based domain
// ties are held as they are in the outcome.
func FindThresholds(ctx context.Context, period Period, zones []string) (map[string]Thresholds, error) {
	m, err := openHeld(period)
	if err != nil {
		return nil, err
	}
	found := map[string]Thresholds{}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(zones))) {
		zone, known := m.zone(name)
		_, fixed := m.book.FixedPrices[name]
		if !known || fixed || period.Outcome.Zones[zone].Status == schemas.StatusNoTrade {
			continue
		}
		d := descent{ctx: ctx, market: m, zone: zone}
		found[name] = d.thresholds(period.Outcome.Zones[zone].Price)
		if d.err != nil {
			return nil, d.err
		}
	}
	return found, nil
}

// A descent lowers a zone's price by selling more and more there. Its methods leave their first error in it.
type descent struct {
	ctx    context.Context
	market *periodMarket
	zone   int
	// sold is what all offers sell with no volume added.
	sold schemas.Power
	err  error
}

func (d *descent) thresholds(price schemas.Price) Thresholds {
	floor := d.market.book.Limits.Floor
	_, d.sold = d.sell(firstChoice(d.market.book.Limits), 0)
	// The further the price falls, the more offers are displaced. S is where the first is.
	fall := 0
	if !d.displaces(merit.At(price, merit.Reservoir)) {
		fall = sort.Search(int(price-floor)+1, func(fall int) bool {
			return d.displaces(merit.At(price-schemas.Price(fall), merit.Reservoir))
		})
	}
	offerPrice := price - schemas.Price(fall)

	t := Thresholds{AtPrice: d.serves(price), ToOffer: d.serves(max(floor, offerPrice))}
	if offerPrice >= floor {
		volume, _ := d.sell(merit.At(offerPrice, merit.Reservoir), unlimited)
		t.PastOffer = schemas.Optional[schemas.Power]{Value: volume, Set: true}
		t.OfferPrice = schemas.Optional[schemas.Price]{Value: offerPrice, Set: true}
	}
	return t
}

// serves returns the volume that serves the bids at or above a price, and displaces nothing.
func (d *descent) serves(price schemas.Price) schemas.Power {
	level := merit.At(price, merit.Fixed)
	if d.displaces(level) { // an offer that lies between two ticks, being linear or behind a loss
		level = merit.At(price+1, merit.Reservoir)
	}
	volume, _ := d.sell(level, unlimited)
	return volume
}

// displaces reports whether offers sell less once the zone's price is down at a level.
func (d *descent) displaces(level merit.Level) bool {
	var rounding schemas.Power
	if d.market.transport { // balancing may round each zone's volume either way
		rounding = schemas.Power(len(d.market.zones))
	}
	_, sold := d.sell(level, unlimited)
	return sold < d.sold-rounding
}

// sell offers some volume in the zone at a level. It returns what is taken of that, and what all other offers then sell.
func (d *descent) sell(level merit.Level, most schemas.Power) (taken, sold schemas.Power) {
	if d.err != nil {
		return 0, 0
	}
	m := d.market
	var c *graph.Equilibrium
	c, d.err = m.sell(d.ctx, level, offer{d.zone, most})
	if d.err != nil {
		return 0, 0
	}
	for i := range m.zones {
		net := c.Net[i] - m.held[i]
		if _, fixed := m.book.FixedPrices[m.zones[i].Zone]; fixed {
			sold += max(0, net)
		} else {
			sold += merit.Sold(&m.zones[i], net)
		}
	}
	return c.Net[len(m.zones)], sold
}

// openHeld returns a period's market with only its free links. What the others and its regions
// carry stands in it as held volume.
func openHeld(period Period) (m *periodMarket, err error) {
	book := period.Book
	m = &periodMarket{book: book, zones: period.Curves}
	if m.zones == nil {
		m.zones, err = auction.Curves(book)
		if err != nil {
			return nil, err
		}
	}
	imports, free := heldImports(book, period.Outcome)
	m.Market, err = graph.New(m.zones, free, book.FixedPrices)
	if err != nil {
		return nil, err
	}
	m.transport = !m.Plain()
	m.held = make([]schemas.Power, len(m.zones))
	for zone := range m.zones {
		name := m.zones[zone].Zone
		price, fixed := book.FixedPrices[name]
		if !fixed {
			m.add(zone, imports[name])
			continue
		}
		// It turns with the bids at its price, so that it never ties with the volume on trial.
		below, above := m.Curves[zone].Span()
		m.Curves[zone] = merit.Jump(merit.At(price, merit.Demand), below, above, book.Limits)
	}
	return m, nil
}

// heldImports returns what each zone imports through regions and tied links, and the other links.
func heldImports(book *schemas.Book, outcome *schemas.Outcome) (imports map[string]schemas.Power, free []schemas.Link) {
	// A ramp or a forced flow ties a link and its way back alike.
	corridor := func(link schemas.Link) [3]string {
		return [3]string{link.Name, min(link.From, link.To), max(link.From, link.To)}
	}
	tied := map[[3]string]bool{}
	for _, link := range book.Links {
		if link.Ramp.Set || link.Capacity < 0 {
			tied[corridor(link)] = true
		}
	}
	imports = map[string]schemas.Power{}
	for i, link := range book.Links {
		if !tied[corridor(link)] {
			free = append(free, link)
			continue
		}
		imports[link.From] -= outcome.Flows[i].Sent
		imports[link.To] += outcome.Flows[i].Received
	}
	for i, region := range book.Regions {
		for k, zone := range region.Zones {
			imports[zone] -= outcome.Regions[i].Exports[k]
		}
	}
	return imports, free
}
