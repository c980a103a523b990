// Package graph is a market as both methods of coupling take it: net export curves,
// and arcs between them by their indices.
package graph

import (
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/schemas"
)

// A Market is curves, which may have different limits, and arcs.
type Market struct {
	Curves []merit.Curve
	Arcs   []Arc
}

// An Arc joins two different curves. Its terms are those of a [schemas.Link].
type Arc struct {
	From, To    int
	Capacity    schemas.Power
	Tariff      schemas.Price
	Slope, Loss float64
}

// An Equilibrium is a market's result of greatest welfare.
type Equilibrium struct {
	// Net holds each curve's net export: exactly what it sends less what it receives.
	Net []schemas.Power
	// Flows carry Net, by arc.
	Flows []schemas.Flow
	// Low and High are each curve's lowest and highest price in any equilibrium,
	// to the nearest tick. A price beyond the curve's limits is given as the limit.
	Low, High []schemas.Price
	Method    schemas.Method
}

// New returns the market of some sound curves, and of links and fixed prices.
func New(zones []schemas.Curve, links []schemas.Link, fixedPrices map[string]schemas.Price) (Market, error) {
	m := Market{make([]merit.Curve, len(zones)), make([]Arc, len(links))}
	index := make(map[string]int, len(zones))
	for i := range zones {
		index[zones[i].Zone] = i
		m.Curves[i] = merit.NetExport(&zones[i])
	}
	var capacity schemas.Power
	for i, l := range links {
		from, hasFrom := index[l.From]
		to, hasTo := index[l.To]
		switch {
		case !hasFrom || !hasTo || from == to:
			return Market{}, fmt.Errorf("link %s to %s does not join two zones that have curves", l.From, l.To)
		case l.Capacity < 0 || l.Tariff < 0 || !(0 <= l.Slope && l.Slope <= float64(schemas.MaxPrice) && 0 <= l.Loss && l.Loss < 1):
			return Market{}, fmt.Errorf("link %s to %s has a capacity, tariff, slope or loss out of range", l.From, l.To)
		}
		m.Arcs[i] = Arc{from, to, l.Capacity, l.Tariff, l.Slope, l.Loss}
		capacity += l.Capacity
	}
	for zone, price := range fixedPrices {
		i, known := index[zone]
		if !known || price < zones[i].Limits().Floor || price > zones[i].Limits().Cap {
			return Market{}, fmt.Errorf("zone %s has a fixed price, but no curve whose limits hold it", zone)
		}
		// More than the links can carry is as good as any volume.
		endless := min(capacity, schemas.MaxDayPower/schemas.Power(len(fixedPrices))) + 1
		m.Curves[i] = merit.Jump(merit.At(price, merit.Fixed), -endless, endless, zones[i].Limits())
	}
	return m, nil
}

// Plain reports whether the arcs have only capacities.
func (m Market) Plain() bool {
	return !slices.ContainsFunc(m.Arcs, func(a Arc) bool { return a.Tariff != 0 || a.Slope != 0 || a.Loss != 0 })
}
