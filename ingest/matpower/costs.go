package matpower

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// ParseProblem reads a case with its own loads and costs. The name is the file's,
// for errors. The problem's sections are the case's interfaces: [schemas.Network.Limit] adds
// others. A fault that only some models mind is left to [schemas.Network.Suits].
func ParseProblem(name string, text []byte) (*schemas.NodalProblem, error) {
	f, err := readFile(name, text, slices.Concat(networkFields, costFields), nil)
	if err != nil {
		return nil, err
	}
	c := &reader{file: f}
	if err := c.read(); err != nil {
		return nil, err
	}
	if err := cmp.Or(c.countCosts(), c.refuseExtensions()); err != nil {
		return nil, err
	}
	c.network.Unused = c.unused()
	p := &schemas.NodalProblem{Network: &c.network, Sections: slices.Clone(c.network.Interfaces)}
	for _, bus := range c.network.Buses {
		p.Load = append(p.Load, bus.Load)
		p.ReactiveLoad = append(p.ReactiveLoad, bus.ReactiveLoad)
	}
	for _, u := range c.units {
		if err := c.addUnit(p, u); err != nil {
			return nil, err
		}
	}
	if err := c.readDCLineCosts(); err != nil {
		return nil, err
	}
	return p, nil
}

func (c *reader) countCosts() error {
	units := len(c.fields["gen"])
	costs := len(c.fields["gencost"])
	switch lines, lineCosts := len(c.fields["dcline"]), len(c.fields["dclinecost"]); {
	case units == 0:
		return fmt.Errorf("%s has no mpc.gen: prices need units", c.name)
	case costs == 0:
		return fmt.Errorf("%s has no mpc.gencost: prices need the units' costs", c.name)
	case costs != units && costs != 2*units:
		return c.errorAt(c.fields["gencost"][0].Line, "mpc.gencost has %d rows for the %d units of mpc.gen", costs, units)
	case lineCosts != 0 && lineCosts != lines:
		return c.errorAt(c.fields["dclinecost"][0].Line, "mpc.dclinecost has %d rows for the %d lines of mpc.dcline", lineCosts, lines)
	}
	return nil
}

// addUnit adds a unit to the problem, with an offer for each piece of its cost.
func (c *reader) addUnit(p *schemas.NodalProblem, u unit) error {
	added := schemas.Unit{Row: u.number, Name: c.unitName(u.record), Bus: u.bus}
	if !u.inService {
		p.Units = append(p.Units, added)
		return nil
	}
	low, high := u.bounds(10, "Pmin", 9, "Pmax")
	r := c.record("gencost", u.number-1)
	r.subject = u.subject
	for _, offer := range pieces(r, low, high) {
		offer.Bus = u.bus
		offer.ReactivePerMW = u.reactivePerMW
		added.Offers = append(added.Offers, len(p.Offers))
		p.Offers = append(p.Offers, offer)
	}
	if u.generator != none {
		added.Generators = []int{u.generator}
	}
	c.readFor(acOnly, u.record, func(r *record) { added.Capability = capability(r) })
	if index := len(c.fields["gen"]) + u.number - 1; index < len(c.fields["gencost"]) {
		c.readFor(acOnly, c.record("gencost", index), func(r *record) {
			r.subject = func() string { return "the reactive power of " + u.subject() }
			c.readReactiveCost(r, &added, p.Offers)
		})
	}
	p.Units = append(p.Units, added)
	return cmp.Or(u.err, r.err)
}

// readReactiveCost reads a row of the second half of mpc.gencost. The unit's generator
// takes the first piece, and each further one is a new generator.
func (c *reader) readReactiveCost(r *record, u *schemas.Unit, offers []schemas.Offer) {
	if u.Generators == nil {
		var low, high float64
		for _, i := range u.Offers {
			reactive := offers[i].Min * offers[i].ReactivePerMW
			low += min(0, reactive)
			high += max(0, reactive)
		}
		if slices.ContainsFunc(pieces(r, low, high), func(piece schemas.Offer) bool { return piece.Cost != schemas.Cost{} }) {
			r.fail("has a cost, but follows the active power of a dispatchable load: add it to the cost of that")
		}
		return
	}
	whole := c.network.Generators[u.Generators[0]]
	parts := pieces(r, whole.MinReactive, whole.MaxReactive)
	if r.err != nil {
		return
	}
	for i, piece := range parts {
		g := schemas.Generator{Bus: u.Bus, MinReactive: piece.Min, MaxReactive: piece.Max, Cost: piece.Cost}
		if i == 0 {
			c.network.Generators[u.Generators[0]] = g
			continue
		}
		u.Generators = append(u.Generators, len(c.network.Generators))
		c.network.Generators = append(c.network.Generators, g)
	}
}

// readDCLineCosts replaces each DC line by one for each piece of its cost.
func (c *reader) readDCLineCosts() error {
	if len(c.fields["dclinecost"]) == 0 {
		return nil
	}
	var lines []schemas.DCLine
	for _, line := range c.network.DCLines {
		r := c.record("dclinecost", line.Row-1)
		for _, piece := range pieces(r, line.Min, line.Max) {
			line.Min = piece.Min
			line.Max = piece.Max
			line.Cost = piece.Cost
			lines = append(lines, line)
			line.Continues = true
			line.FixedLoss = 0
		}
		if r.err != nil {
			return r.err
		}
	}
	c.network.DCLines = lines
	return nil
}
