package daymodel

// Rounding to ticks. Let each lossy link end at a node of its own, from which what arrives
// goes on and what is lost goes to the ground. The zones' balances, the regions' sums and
// the reservoirs then form a circulation, and any circulation can be rounded, each volume up
// or down, so that it still balances. A volume on a break stays there, so the prices still
// hold. Ramps, domains and levels are left out, and may be passed by the rounding.
//
// A long order is no arc, since it enters several balances. Those are fixed one by one, and
// no rounding up or down may then be left. So some volumes may also take a detour: a tick
// further where the prices allow it, or a few ticks of a reservoir left unplaced.

import (
	"context"
	"errors"
	"math"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

const (
	// volumeNoise is the solver's noise in a volume, in ticks.
	volumeNoise = 1e-6
	// A volume within wholeTick of a whole number of ticks is that number.
	wholeTick = 1e-3

	// A volume goes to its nearer tick, at a cost of up to 1 for the farther. Flows and
	// exports have so much less say than orders that those go by the largest remainder.
	transportWeight = 1e-3
	// profitCost rounds the legs of an order that must not lose towards its profit.
	profitCost = 4
	// detourCost is that of each tick beyond the nearer two, which is the last resort.
	detourCost = 1000
)

var errRounding = errors.New("the day's volumes cannot be rounded so that every zone balances")

// An arc is a volume that is to be rounded.
type arc struct {
	exact   float64
	entries []simplex.Entry
	// result is where the rounded volume goes.
	result *schemas.Power
	// least is a further lower bound. The volume may take a detour from low to high.
	least, low, high float64
	// Rounding up costs weight·(1 − 2·remainder) + bias.
	weight, bias float64
}

// A rounding is the arcs of a day, and the number of their nodes.
type rounding struct {
	arcs  []arc
	nodes int
}

func (r *rounding) newNode() int {
	r.nodes++
	return r.nodes - 1
}

// add adds an arc that takes no detour. The result holds until the next is added.
func (r *rounding) add(result *schemas.Power, exact, weight float64, entries ...simplex.Entry) *arc {
	r.arcs = append(r.arcs, arc{
		exact: snapped(exact), entries: entries, result: result, least: math.Inf(-1), low: exact, high: exact, weight: weight,
	})
	return &r.arcs[len(r.arcs)-1]
}

func snapped(volume float64) float64 {
	if whole := math.Round(volume); math.Abs(volume-whole) <= wholeTick {
		return whole
	}
	return volume
}

// round sets the solution's volumes from those of the chosen optimum.
func (s *Solution) round(ctx context.Context) error {
	r := &rounding{arcs: make([]arc, 0, s.model.Len()), nodes: s.ZonePeriods()}
	for zonePeriod, variable := range s.outside {
		s.addTied(r, &s.nets[zonePeriod], zonePeriod, 1, entry(zonePeriod, -1))
		if variable != none {
			s.addTied(r, &s.external[zonePeriod], variable, transportWeight, entry(zonePeriod, -1))
		}
	}
	s.addTransport(r)
	s.addOrders(r)
	err := r.solve(ctx, false, &s.model.Work)
	if errors.Is(err, errRounding) {
		err = r.solve(ctx, true, &s.model.Work)
	}
	return err
}

// addTied adds a variable's arc, which may take a detour as far as the prices allow.
func (s *Solution) addTied(r *rounding, result *schemas.Power, variable int, weight float64, entries ...simplex.Entry) {
	a := r.add(result, s.Value(variable), weight, entries...)
	s.allowDetour(a, variable)
}

func (s *Solution) allowDetour(a *arc, variable int) {
	low, high := s.model.Indifference(variable, priceNoise)
	a.low = max(low, math.Floor(a.exact)-1)
	a.high = min(high, math.Ceil(a.exact)+1)
}

func (s *Solution) addTransport(r *rounding) {
	for book, links := range s.links {
		for i, l := range links {
			flow := &s.Outcomes[book].Flows[i]
			switch {
			case l.variable == none || snapped(s.Value(l.variable)) == 0:
			case l.lossy():
				sent := s.Value(l.variable)
				end := r.newNode()
				r.add(&flow.Sent, sent, transportWeight, entry(l.from, 1), entry(end, -1))
				r.add(&flow.Received, sent*(1-l.Loss), transportWeight, entry(end, 1), entry(l.to, -1))
				r.add(new(schemas.Power), sent*l.Loss, 0, entry(end, 1))
			default:
				s.addTied(r, &flow.Sent, l.variable, transportWeight, entry(l.from, 1), entry(l.to, -1))
			}
		}
	}
	for _, region := range s.regions {
		sum := r.newNode()
		for i, variable := range region.exports {
			s.addTied(r, &s.exports(&region)[i], variable, transportWeight, entry(region.zonePeriods[i], 1), entry(sum, -1))
		}
	}
}

func (s *Solution) addOrders(r *rounding) {
	sources := map[int]int{}
	for _, reservoir := range s.reservoirs {
		sources[reservoir.order] = r.newNode()
		total := r.add(new(schemas.Power), -s.Value(reservoir.row), 0, entry(sources[reservoir.order], -1))
		total.low = max(0, total.exact-float64(len(s.Books)))
	}
	for i, leg := range s.legs {
		exact := leg.Size * s.Value(leg.Variable)
		if snapped(exact) == 0 && leg.Least == 0 {
			continue
		}
		a := r.add(&s.Volumes[i], exact, 1, entry(leg.ZonePeriod, -sign(leg.Side)))
		switch s.Orders[leg.Order].Kind {
		case schemas.KindHydro:
			a.entries = append(a.entries, entry(sources[leg.Order], 1))
		case schemas.KindBlock, schemas.KindComplex:
			margin := sign(leg.Side) * (s.model.Price(leg.ZonePeriod) - float64(leg.Price))
			a.bias = -profitCost * max(-1, min(margin, 1))
		}
		if exact > volumeNoise {
			a.least = float64(leg.Least)
		}
	}
	for i, b := range s.bundles {
		a := r.add(&s.bundled[i], s.Value(b.variable), float64(len(b.zonePeriods)))
		s.allowDetour(a, b.variable)
		for _, zonePeriod := range b.zonePeriods {
			a.entries = append(a.entries, entry(zonePeriod, -1))
		}
	}
}

// cost returns the tick below an arc's volume, and the cost of the ticks from there.
func (a *arc) cost(detours bool) (base float64, cost simplex.Cost) {
	base = max(math.Floor(a.exact), a.least)
	up := max(math.Ceil(a.exact), base) - base
	var below, above float64
	if detours {
		below = max(0, base-math.Ceil(a.low-wholeTick))
		above = max(0, math.Floor(a.high+wholeTick)-base-up)
	}
	if below+up+above == 0 {
		return base, cost
	}
	slope := a.weight*(1-2*(a.exact-base)) + a.bias
	return base, simplex.Cost{Breaks: []float64{-below, 0, up, up + above}, Slopes: []float64{-detourCost, slope, detourCost}}
}

// solve rounds the arcs, with detours or without.
func (r *rounding) solve(ctx context.Context, detours bool, work *int64) error {
	costs := make([]simplex.Cost, len(r.arcs))
	missing := make([]float64, r.nodes)
	for i := range r.arcs {
		a := &r.arcs[i]
		var base float64
		base, costs[i] = a.cost(detours)
		*a.result = schemas.Power(base)
		for _, e := range a.entries {
			missing[e.Index] -= e.Value * base
		}
	}
	p := simplex.New(Tolerance)
	defer func() { *work += p.Work }()
	for _, volume := range missing {
		p.AddRow(simplex.Linear(volume, volume, 0))
	}
	var free []*arc
	for i, cost := range costs {
		if cost.Slopes != nil {
			p.AddVariable(cost, r.arcs[i].entries...)
			free = append(free, &r.arcs[i])
		}
	}
	tries := maxFixings
	if err := makeWhole(ctx, p, r.nodes, &tries); err != nil {
		return err
	}
	for i, a := range free {
		*a.result += schemas.Power(math.Round(p.Value(r.nodes + i)))
	}
	return nil
}

// maxFixings bounds the solves of one rounding. Each fixes one long order's volume.
const maxFixings = 10_000

// makeWhole solves a program with whole numbers in its variables from first on, by a
// search in depth. It fixes the last that is not whole, since the long orders come last.
func makeWhole(ctx context.Context, p *simplex.Program, first int, tries *int) error {
	*tries--
	err := p.Solve(ctx)
	if _, infeasible := errors.AsType[*simplex.InfeasibleError](err); infeasible || *tries < 0 {
		return errRounding
	}
	if err != nil {
		return err
	}
	j := p.Len() - 1
	for j >= first && math.Abs(p.Value(j)-math.Round(p.Value(j))) <= volumeNoise {
		j--
	}
	if j < first {
		return nil
	}
	low, high := p.Range(j)
	below := math.Floor(p.Value(j))
	for _, side := range [][2]float64{{low, below}, {below + 1, high}} {
		p.SetRange(j, side[0], side[1])
		err = makeWhole(ctx, p, first, tries)
		if !errors.Is(err, errRounding) {
			return err
		}
	}
	p.SetRange(j, low, high)
	return err
}
