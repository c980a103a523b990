package balancing

import (
	"fmt"
	"math"

	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/numeric/maxflow"
	"github.com/gridclear/gridclear/schemas"
)

// round sets the net exports and flows, in whole ticks.
//
// Let each lossy arc end at a node of its own, from which what arrives goes on and
// what is lost goes to the ground. The equilibrium is then a circulation, and any
// circulation can be rounded, each volume up or down, so that it still balances.
// A volume at a bound stays there, so the prices still hold.
func (e *equilibrium) round() error {
	n := e.exact
	ground := int(e.exact.ground)
	var r rounding
	r.network.Reset(ground + 1 + len(e.Arcs))
	sent := make([]int, len(e.Arcs))
	received := make([]int, len(e.Arcs))
	for i, arc := range e.Arcs {
		volume := n.carriers[i].volume()
		if arc.Loss == 0 || volume == 0 {
			sent[i] = r.add(arc.From, arc.To, volume)
			received[i] = sent[i]
			continue
		}
		own := ground + 1 + i
		arrives := n.snapped(volume * (1 - arc.Loss))
		sent[i] = r.add(arc.From, own, volume)
		received[i] = r.add(own, arc.To, arrives)
		r.add(own, ground, n.snapped(volume-arrives))
	}
	nets := make([]int, ground)
	for node := range ground {
		net := e.exactNet(node)
		if least, most := e.Curves[node].Span(); net < float64(least) || net > float64(most) {
			return netexport.ErrFirmVolume
		}
		nets[node] = r.add(ground, node, net)
	}
	if !r.network.Carry() {
		return fmt.Errorf("%w: its volumes do not balance to the tick", ErrNoConvergence)
	}
	e.Net = make([]schemas.Power, ground)
	for node := range e.Net {
		e.Net[node] = r.result(nets[node])
	}
	for i := range e.Flows {
		e.Flows[i].Sent = r.result(sent[i])
		e.Flows[i].Received = r.result(received[i])
	}
	e.routePools()
	return nil
}

// exactNet returns a curve's net export before rounding.
func (e *equilibrium) exactNet(node int) (net float64) {
	n := e.exact
	for _, i := range n.at(int32(node)) {
		if c := &n.carriers[i]; c.from == n.ground {
			net += c.volume()
		}
	}
	return n.snapped(net)
}

// A rounding takes each volume to its nearest tick, and then moves the ticks that
// this leaves over by turning volumes to their other side.
type rounding struct {
	network maxflow.Network
	volumes []rounded
	arcs    int
}

type rounded struct {
	nearest schemas.Power
	// turn leads to the other side, and is taken if the network's arc carries a tick.
	turn schemas.Power
	arc  int
}

// add returns the volume's index.
func (r *rounding) add(from, to int, volume float64) int {
	nearest := math.Round(volume)
	r.network.Supply(from, -int64(nearest))
	r.network.Supply(to, int64(nearest))
	v := rounded{nearest: schemas.Power(nearest), arc: r.arcs}
	if volume != nearest {
		v.turn = 1
		if volume < nearest {
			v.turn = -1
			from, to = to, from
		}
		r.network.Add(from, to, 1)
		r.arcs++
	}
	r.volumes = append(r.volumes, v)
	return len(r.volumes) - 1
}

func (r *rounding) result(index int) schemas.Power {
	v := r.volumes[index]
	if v.turn != 0 && r.network.Flow(v.arc) > 0 {
		return v.nearest + v.turn
	}
	return v.nearest
}
