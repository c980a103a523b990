package analysis

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/schemas"
)

// held is what the data of some days gives as fixed, or does not give.
type held struct {
	periods int
	// unpriced counts, for each changed zone, the periods in which it had no price.
	unpriced map[string]int
	// fixed holds the zones with fixed prices, and regions those in flow-based regions.
	fixed, regions map[string]bool
	// unlinked counts, for each direction that gains capacity, the periods in which it had no link.
	unlinked map[string]int
	// anyPrice is set if an added order, other than a store, has volume with no limit.
	anyPrice bool
}

func newHeld() held {
	return held{unpriced: map[string]int{}, unlinked: map[string]int{}, fixed: map[string]bool{}, regions: map[string]bool{}}
}

// heldIn looks at a day as it was. The added orders may be nil.
func heldIn(before *run, added *day.Input, changed []string) held {
	h := newHeld()
	h.periods = len(before.Periods)
	for _, book := range before.in.Books {
		for zone := range book.FixedPrices {
			h.fixed[zone] = true
		}
		for _, region := range book.Regions {
			for _, zone := range region.Zones {
				h.regions[zone] = true
			}
		}
		for _, zone := range changed {
			if _, ok := before.price(zone, book.Period); !ok {
				h.unpriced[zone]++
			}
		}
	}
	if added != nil {
		h.anyPrice = slices.ContainsFunc(allOrders(added), takesAnyPrice)
	}
	return h
}

// addUnlinked notes where some added capacity finds no link to widen.
func (h *held) addUnlinked(books []schemas.Book, capacity []Capacity) {
	for _, c := range capacity {
		isOwn := func(l schemas.Link) bool { return l.From == c.From && l.To == c.To }
		periods := 0
		for i := range books {
			if !slices.ContainsFunc(books[i].Links, isOwn) {
				periods++
			}
		}
		if periods > 0 {
			h.unlinked[c.From+" to "+c.To] = periods
		}
	}
}

func takesAnyPrice(order schemas.Order) bool {
	isFree := func(step schemas.Step) bool { return step.Pricing == schemas.AnyPrice }
	return order.Kind != schemas.KindStorage && slices.ContainsFunc(order.Steps, isFree)
}

func (h *held) add(other held) {
	h.periods += other.periods
	for zone, count := range other.unpriced {
		h.unpriced[zone] += count
	}
	for link, count := range other.unlinked {
		h.unlinked[link] += count
	}
	maps.Copy(h.fixed, other.fixed)
	maps.Copy(h.regions, other.regions)
	h.anyPrice = h.anyPrice || other.anyPrice
}

// notes puts it in sentences, given the zones that were changed.
func (h *held) notes(market *folder.Market, changed []string) []string {
	rules := market.Setup().Rules
	notes := []string{"Held: all other bids. Nobody answers the change by bidding differently."}
	note := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	names := func(zones map[string]bool) string { return strings.Join(slices.Sorted(maps.Keys(zones)), ", ") }
	if len(rules.Areas) > 0 {
		note("Held: each period's split into groups of areas, and the flows between them. A change in an area meets its group's curves alone.")
	}
	if rules.SystemZone != "" && !countedZones(&rules, changed)(rules.SystemZone) {
		note("Held: the curves of %s, which a change in another zone does not enter.", rules.SystemZone)
	}
	settled := market.Settled()
	switch {
	case len(settled) > 0 && len(rules.Areas) > 0:
		note("Held: the trades that the files give as settled, such as each group's imports and exports.")
	case len(settled) > 0:
		note("Held: the trades that the files give as settled, such as flows across borders, in %s.", strings.Join(settled, ", "))
	}
	if len(h.fixed) > 0 {
		note("Held: the fixed prices of %s, at which any volume trades.", names(h.fixed))
	}
	if len(h.regions) > 0 {
		note("Held: the flow-based domain of %s.", names(h.regions))
	}
	if market.Setup().Network != "" {
		note("The network is left out: all figures are at the zones' prices, and its limits, losses and outages change none of them.")
	}
	for _, zone := range slices.Sorted(maps.Keys(h.unpriced)) {
		note("%s had no price in %d of the %d periods, where the data has no curves or no trade for it.", zone, h.unpriced[zone], h.periods)
	}
	for _, link := range slices.Sorted(maps.Keys(h.unlinked)) {
		note("The data has no link from %s in %d of the %d periods. Added capacity makes a new one there.", link, h.unlinked[link], h.periods)
	}
	if h.anyPrice {
		note("Added volume with no limit counts at the floor or the cap, in profit as in welfare. Its income is the money that it gets.")
	}
	return notes
}
