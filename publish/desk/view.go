package desk

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/go-faster/jx"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/explain"
	"github.com/gridclear/gridclear/publish/internal/linename"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

// A view is JSON for the page alone, whose types.js describes it. It is written
// by hand because a report holds thousands of curves.
type view struct {
	jx.Encoder
	scratch []byte
}

// A grain says how finely a curve is drawn. So many points on each side of the
// price are exact. Further out, one is dropped while the curve has moved by less
// than all its priced volume divided by parts.
type grain struct{ exact, parts int }

var (
	liveGrain   = grain{exact: 300, parts: 2000}
	reportGrain = grain{exact: 6, parts: 32}
)

// shownLines is how many lines of a network the page lists.
const shownLines = 30

func (v *view) text(name, value string) {
	v.FieldStart(name)
	v.Str(value)
}

func (v *view) number(name string, value schemas.Decimal) {
	v.FieldStart(name)
	v.decimal(value)
}

func (v *view) decimal(value schemas.Decimal) {
	v.scratch = append(v.scratch[:0], cmp.Or(value, "null")...)
	v.Raw(v.scratch)
}

// objects writes a field that lists an object for each item.
func objects[T any](v *view, name string, items []T, fields func(i int, item *T)) {
	v.FieldStart(name)
	v.ArrStart()
	for i := range items {
		v.ObjStart()
		fields(i, &items[i])
		v.ObjEnd()
	}
	v.ArrEnd()
}

// prices writes those fields of a prices event that the page reads.
func (v *view) prices(p *schemas.Prices) {
	v.FieldStart("period")
	v.Int(p.Period)
	v.text("start", p.Start.Format(time.RFC3339))
	v.text("end", p.End.Format(time.RFC3339))
	v.text("stage", string(p.Stage))
	v.text("price_unit", p.PriceUnit)
	v.text("error", p.Error)
	objects(v, "zones", p.Zones, func(_ int, z *schemas.ZonePrice) {
		v.text("zone", z.Zone)
		v.text("status", string(z.Status))
		v.number("price", z.Price)
		v.number("bought", z.Bought)
		v.number("sold", z.Sold)
		v.number("net_export", z.NetExport)
		if z.Multiplier != "" {
			v.number("multiplier", z.Multiplier)
		}
		if z.SetBy != "" {
			v.text("set_by", string(z.SetBy))
		}
	})
	objects(v, "flows", p.Flows, func(_ int, f *schemas.LinkFlow) {
		v.text("from", f.From)
		v.text("to", f.To)
		v.number("flow", f.Flow)
		v.number("capacity", f.Capacity)
		v.number("congestion_rent", f.CongestionRent)
		if f.Name != "" {
			v.text("name", f.Name)
		}
		if f.RampBinds {
			v.FieldStart("ramp_binds")
			v.Bool(true)
		}
	})
	if len(p.Regions) > 0 {
		objects(v, "regions", p.Regions, func(_ int, region *schemas.RegionFlow) { v.region(region) })
	}
}

// hourly writes the prices of a period before the daily optimiser, and nothing else of it.
func (v *view) hourly(p *schemas.Prices) {
	v.FieldStart("period")
	v.Int(p.Period)
	v.text("start", p.Start.Format(time.RFC3339))
	objects(v, "zones", p.Zones, func(_ int, z *schemas.ZonePrice) {
		v.text("zone", z.Zone)
		v.number("price", z.Price)
	})
}

func (v *view) region(region *schemas.RegionFlow) {
	v.text("region", region.Region)
	v.number("congestion_rent", region.CongestionRent)
	v.FieldStart("zones")
	v.ArrStart()
	for _, zone := range region.Zones {
		v.Str(zone)
	}
	v.ArrEnd()
	v.FieldStart("exports")
	v.ArrStart()
	for _, export := range region.Exports {
		v.decimal(export)
	}
	v.ArrEnd()
	objects(v, "binding", region.Binding, func(_ int, row *schemas.ConstraintFlow) {
		v.text("name", row.Name)
		v.number("flow", row.Flow)
		v.number("ram", row.RAM)
		v.number("shadow_price", row.ShadowPrice)
	})
}

// detail writes what the page shows of one period besides its prices: nothing,
// until it has final curves.
func (v *view) detail(period *publish.Results, g grain) {
	v.ObjStart()
	defer v.ObjEnd()
	why, err := explain.Of(period, "", "")
	if err != nil || len(period.Curves) == 0 {
		return
	}
	curves := period.Curves[0]
	v.number("price_tick", curves.Units.Price(1))
	v.number("volume_tick", curves.Units.Power(1))
	objects(v, "zones", curves.Zones, func(i int, curve *schemas.Curve) {
		v.text("zone", curve.Zone)
		v.text("why", why[i].Text)
		v.FieldStart("curve")
		v.curve(curve, centre(curves, &period.Prices[0].Zones[i]), g)
		v.intervals(curves.Units, curve)
		v.alone(period, i)
	})
	if len(period.Nodal) > 0 {
		v.nodal(period.Nodal[0])
	}
	if len(period.Lines) > 0 {
		v.lines(period.Lines[0].Lines)
	}
	if len(period.Outages) > 0 {
		v.outages(period.Outages[0])
	}
}

// centre returns the price around which a zone's curve matters most.
func centre(curves *tables.Curves, z *schemas.ZonePrice) schemas.Price {
	return schemas.Price(math.Round(curves.Units.PriceTick.Ticks(cmp.Or(z.Price, z.PriceLow, "0").Float())))
}

// curve writes five whole numbers of ticks for each point that it keeps: the rise
// in price since the last; the rise in supply on the way there, and at the point;
// and the fall in demand on the way, and at the point. All start from zero.
func (v *view) curve(curve *schemas.Curve, centre schemas.Price, g grain) {
	points := curve.Points
	last := len(points) - 1
	middle := curve.Locate(centre)
	least := (points[last].Supply - points[0].Supply + points[0].Demand - points[last].Demand) / schemas.Power(g.parts)
	var price schemas.Price
	var supply, demand schemas.Power
	v.ArrStart()
	for i, p := range points {
		left := p.Demand - p.DemandStep
		isEnd := i == 0 || i == last
		isExact := max(i-middle, middle-i) <= g.exact
		moved := (p.Supply - supply) + (demand - left)
		if !isEnd && !isExact && moved < least {
			continue
		}
		v.Int64(int64(p.Price - price))
		v.Int64(int64(p.Supply - p.SupplyStep - supply))
		v.Int64(int64(p.SupplyStep))
		v.Int64(int64(demand - p.Demand))
		v.Int64(int64(p.DemandStep))
		price = p.Price
		supply = p.Supply
		demand = left
	}
	v.ArrEnd()
}

func (v *view) nodal(n *schemas.NodalPrices) {
	v.text("model", string(n.Model))
	v.text("nodal_error", n.Error)
	objects(v, "nodes", n.Nodes, func(_ int, node *schemas.NodePrice) {
		v.text("node", node.Node)
		v.number("price", schemas.Round(node.Price, 2))
		v.number("energy", schemas.Round(node.Energy, 2))
		v.number("loss", schemas.Round(node.Loss, 2))
		v.number("congestion", schemas.Round(node.Congestion, 2))
		v.number("average_price", schemas.Round(node.AveragePrice, 2))
	})
}

// lines writes those with the highest shadow prices, and then the fullest.
func (v *view) lines(all []schemas.LineFlow) {
	unlimited := func(l schemas.LineFlow) bool { return l.Limit == 0 || math.IsNaN(l.Limit) || math.IsInf(l.Limit, 0) }
	limited := slices.DeleteFunc(slices.Clone(all), unlimited)
	cents := func(l schemas.LineFlow) float64 { return math.Round(100 * math.Abs(l.ShadowPrice)) }
	slices.SortStableFunc(limited, func(a, b schemas.LineFlow) int {
		return cmp.Or(cmp.Compare(cents(b), cents(a)), cmp.Compare(math.Abs(b.Flow/b.Limit), math.Abs(a.Flow/a.Limit)))
	})
	objects(v, "lines", limited[:min(shownLines, len(limited))], func(_ int, l *schemas.LineFlow) {
		v.text("name", linename.Of(l))
		v.number("flow", schemas.Round(math.Abs(l.Flow), 1))
		v.number("limit", schemas.Round(math.Abs(l.Limit), 1))
		v.number("shadow_price", schemas.Round(math.Abs(l.ShadowPrice), 2))
	})
}

// outages writes the pairs with the highest shadow prices, and then the greatest overloads.
func (v *view) outages(all *schemas.OutageFlows) {
	cents := func(p schemas.OutageFlow) float64 { return math.Round(100 * p.ShadowPrice) }
	pairs := slices.SortedStableFunc(slices.Values(all.Pairs), func(a, b schemas.OutageFlow) int {
		return cmp.Or(cmp.Compare(cents(b), cents(a)), cmp.Compare(b.Overload, a.Overload))
	})
	shown := pairs[:min(shownLines, len(pairs))]
	objects(v, "outages", shown, func(_ int, p *schemas.OutageFlow) {
		v.text("name", linename.AfterOutage(p))
		v.number("flow", schemas.Round(math.Abs(p.Flow), 1))
		v.number("limit", schemas.Round(p.Limit, 1))
		v.number("shadow_price", schemas.Round(p.ShadowPrice, 2))
	})
	v.FieldStart("more_outages")
	v.Int(len(pairs) - len(shown))
	v.FieldStart("outages_left_out")
	v.Int(len(all.LeftOut))
}
