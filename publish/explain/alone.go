package explain

import "github.com/gridclear/gridclear/schemas"

// alone says how a zone would clear with no links, and what coupling changed. It says nothing of
// a zone that has no neighbours or a fixed price, or whose period has no such result.
func (p *period) alone(zone int) string {
	z := &p.Zones[zone]
	if zone >= len(p.zonesAlone) || z.Fixed || len(p.borders[zone]) == 0 {
		return ""
	}
	alone := &p.zonesAlone[zone]
	lead := " Alone it "
	if p.holdsDayWideVolume(zone) {
		lead = " Alone, with its day-wide orders as they were accepted, it "
	}
	switch {
	case alone.Volume == "0":
		return lead + "could not trade, because " + p.gap([]int{zone}) + "; coupled, it " + position(z) + "."
	case alone.Status == schemas.StatusOK:
		return lead + "would clear " + string(alone.Volume) + " MW at " + cents(alone.Price) + "; " + p.change(z, alone.Price) + "."
	case alone.Status == schemas.StatusCurtailed:
		return lead + "would be curtailed to " + string(alone.Volume) + " MW at " + cents(alone.Price) + "; " + p.change(z, alone.Price) + "."
	case alone.Status == schemas.StatusUnbalanced:
		return lead + "could not balance; coupled, it " + position(z) + "."
	}
	return ""
}

// change compares a zone's coupled result with its price alone.
func (p *period) change(z *schemas.ZonePrice, alone schemas.Decimal) string {
	rise := p.price(z.Price) - p.price(alone)
	price := "the same price"
	switch {
	case rise > 0:
		price = "a price " + cents(p.curves.Units.Price(rise)) + " higher"
	case rise < 0:
		price = "a price " + cents(p.curves.Units.Price(-rise)) + " lower"
	}
	if z.NetExport.Float() == 0 {
		return "coupled, it has " + price + ", with no net import or export"
	}
	return "coupled, it " + position(z) + " at " + price
}

// position says what a zone does across its borders, on balance.
func position(z *schemas.ZonePrice) string {
	switch net := z.NetExport.Float(); {
	case net > 0:
		return "exports " + string(z.NetExport) + " MW"
	case net < 0:
		return "imports " + string(z.NetExport[len("-"):]) + " MW"
	}
	return "has no net import or export"
}

// holdsDayWideVolume reports whether a zone's curve has firm volume, which lies beyond its limits.
func (p *period) holdsDayWideVolume(zone int) bool {
	curve := &p.curves.Zones[zone]
	first := curve.Points[0]
	last := curve.Points[len(curve.Points)-1]
	return first.Supply > first.SupplyStep+curve.AnySupply || last.Demand > last.DemandStep+curve.AnyDemand
}
