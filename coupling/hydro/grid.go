package hydro

import (
	"context"
	"slices"

	"github.com/gridclear/gridclear/coupling/dispersed"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/schemas"
)

// A grid is a set of arcs, as each method of coupling takes them.
type grid struct {
	arcs       []dispersed.Arc
	capacities []zonal.Arc
	// transport is set if any arc has a tariff, a slope or a loss.
	transport bool
}

// link adds an arc, and returns its index.
func (g *grid) link(arc dispersed.Arc) int {
	g.arcs = append(g.arcs, arc)
	g.capacities = append(g.capacities, zonal.Arc{From: arc.From, To: arc.To, Capacity: arc.Capacity})
	g.transport = g.transport || arc.Tariff != 0 || arc.Slope != 0 || arc.Loss != 0
	return len(g.arcs) - 1
}

// include adds arcs whose curves are numbered from first on.
func (g *grid) include(arcs []dispersed.Arc, first int) {
	g.arcs, g.capacities = slices.Grow(g.arcs, len(arcs)), slices.Grow(g.capacities, len(arcs))
	for _, arc := range arcs {
		arc.From, arc.To = first+arc.From, first+arc.To
		g.link(arc)
	}
}

// couple returns the curves' equilibrium, by the method that the arcs call for.
// Its flows are those sent, and it need not have areas.
func (g *grid) couple(ctx context.Context, curves []netexport.Curve) (*zonal.Coupling, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if !g.transport {
		return zonal.Couple(curves, g.capacities)
	}
	c, err := dispersed.Couple(ctx, curves, g.arcs)
	if err != nil {
		return nil, err
	}
	sent := make([]schemas.Power, len(c.Flows))
	for i, flow := range c.Flows {
		sent[i] = flow.Sent
	}
	return &zonal.Coupling{Net: c.Net, Flows: sent, Low: c.Low, High: c.High}, nil
}
