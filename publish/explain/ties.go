package explain

import (
	"slices"

	"github.com/gridclear/gridclear/internal/market/totals"
	"github.com/gridclear/gridclear/schemas"
)

// setterWords says how each kind of day-wide order comes to set a price.
var setterWords = map[schemas.Kind][2]string{
	schemas.KindStorage: {"storage", "which ties it to the prices of other periods"},
	schemas.KindLong:    {"an order longer than a period", "which is partly accepted at its mean price"},
	schemas.KindComplex: {"a complex order", "which is partly accepted"},
	schemas.KindHydro:   {"hydro", "which ties it to the prices of other periods"},
	schemas.KindBlock:   {"a block", "which is partly accepted at its mean price"},
}

// tied says what has moved an area's price from the price rule's choice, on a day that was
// cleared as one problem.
func (p *period) tied(area []int) string {
	for _, zone := range area {
		z := &p.Zones[zone]
		words, known := setterWords[z.SetBy]
		if known {
			return "set by " + words[0] + " in " + z.Zone + ", " + words[1]
		}
	}
	if len(p.constraints(area)) > 0 {
		return "set by the other prices in its flow-based region, through its factors in the constraints that bind"
	}
	if len(p.ramps(area)) > 0 {
		return "set by a ramp, which ties it to the prices of other periods"
	}
	return "the nearest to the price rule's choice at which no day-wide order or link would do better, and none that is accepted loses money"
}

// beyondLimit says that a zone's price stands for one beyond the floor or the cap.
func beyondLimit(z *schemas.ZonePrice) string {
	limit := "floor"
	if z.Multiplier.Float() > z.Price.Float() {
		limit = "cap"
	}
	return "the " + limit + ", in place of a true price of " + cents(z.Multiplier)
}

// constraints names those that bind in the regions which part an area from other zones.
func (p *period) constraints(area []int) (names []string) {
	inArea := func(name string) bool {
		return slices.ContainsFunc(area, func(zone int) bool { return p.Zones[zone].Zone == name })
	}
	outside := func(name string) bool { return !inArea(name) }
	for _, region := range p.Regions {
		if !slices.ContainsFunc(region.Zones, inArea) || !slices.ContainsFunc(region.Zones, outside) {
			continue
		}
		for _, row := range region.Binding {
			shadowPrice := cents(schemas.Round(row.ShadowPrice.Float(), 2))
			names = append(names, "constraint "+row.Name+" ("+string(row.RAM)+" MW; shadow price "+shadowPrice+")")
		}
	}
	return names
}

// ramps names the links out of an area whose flows a ramp holds. Of a link and its way back,
// it names the one in use.
func (p *period) ramps(area []int) []string {
	return p.linksOut(area, func(b border) bool {
		back := p.back(b.LinkFlow)
		idle := b.Flow == "0" && back != nil && (back.Flow != "0" || back.From < b.From)
		return b.RampBinds && !idle && !b.full() && !p.atLeast(b.LinkFlow)
	})
}

// back returns a link's way back, if it has one.
func (p *period) back(link *schemas.LinkFlow) *schemas.LinkFlow {
	return p.links[[3]string{link.Name, link.To, link.From}]
}

// atLeast reports whether a link carries just the flow that its way back forces on it.
func (p *period) atLeast(link *schemas.LinkFlow) bool {
	back := p.back(link)
	return back != nil && back.Capacity == "-"+link.Flow
}

// linksOut names the links between an area and other zones that match.
func (p *period) linksOut(area []int, matches func(border) bool) (names []string) {
	for _, zone := range area {
		for _, b := range p.borders[zone] {
			if b.LinkFlow != nil && !slices.Contains(area, b.other) && matches(b) {
				other := &p.Zones[b.other]
				names = append(names, totals.LinkName(b.LinkFlow)+" ("+string(b.Flow)+" MW; "+other.Zone+" at "+cents(other.Price)+")")
			}
		}
	}
	return names
}
