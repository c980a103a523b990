package nodal

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/polynomial"
	"github.com/gridclear/gridclear/schemas"
)

// validate returns the parts of a problem that break what their types promise. It
// names no figure of an offer, since in a market its error is public.
func validate(model schemas.NodalModel, p *schemas.NodalProblem) error {
	n := p.Network
	switch {
	case model != schemas.NodalDC && model != schemas.NodalLossy && model != schemas.NodalAC:
		return fmt.Errorf("%.40q is not a network model: use dc, lossy or ac", model)
	case n == nil || !isPositive(n.BaseMVA):
		return errors.New("the problem needs a network with a positive BaseMVA")
	case len(p.Load) != len(n.Buses) || len(p.ReactiveLoad) != len(n.Buses):
		return fmt.Errorf("the problem needs a load and a reactive load for each of its %d buses", len(n.Buses))
	}
	if err := n.Suits(model); err != nil {
		return err
	}
	isBus := func(index int) bool { return 0 <= index && index < len(n.Buses) }
	joins := func(from, to int) bool { return isBus(from) && isBus(to) && from != to }
	return errors.Join(
		all(p.Load, "Load", "a finite figure", isFinite),
		all(p.ReactiveLoad, "ReactiveLoad", "a finite figure", isFinite),
		all(p.Offers, "Offers", "a bus, a range and a convex cost", func(o schemas.Offer) bool {
			return isBus(o.Bus) && isRange(o.Min, o.Max) && isConvex(o.Cost, o.Min, o.Max)
		}),
		all(p.Sections, "Sections", "lines of the network, and a range", func(s schemas.SectionLimit) bool {
			return areAmong(s.Branches, len(n.Branches)) && areAmong(s.DCLines, len(n.DCLines)) && isRange(s.Min, s.Max)
		}),
		all(n.Buses, "Buses", "a finite shunt, and a range of voltage", func(b schemas.Bus) bool {
			return isFinite(b.Conductance+b.Susceptance) && isRange(b.MinVoltage, b.MaxVoltage)
		}),
		all(n.Branches, "Branches", "two buses, a finite impedance with some reactance, "+
			"a positive tap, a rating and a range of angles", func(b schemas.Branch) bool {
			impedes := b.Reactance != 0 || model == schemas.NodalAC && b.Resistance != 0
			return joins(b.From, b.To) && isFinite(b.Resistance+b.Reactance+b.Charging+b.Shift) && impedes &&
				isPositive(b.Tap) && b.Rating >= 0 && isRange(b.MinAngle, b.MaxAngle)
		}),
		all(n.DCLines, "DCLines", "two buses, a range, finite losses and a convex cost", func(l schemas.DCLine) bool {
			return joins(l.From, l.To) && isRange(l.Min, l.Max) && isFinite(l.FixedLoss+l.LossRate) && isConvex(l.Cost, l.Min, l.Max)
		}),
		all(n.Generators, "Generators", "a bus, a range and a convex cost", func(g schemas.Generator) bool {
			return isBus(g.Bus) && isRange(g.MinReactive, g.MaxReactive) && isConvex(g.Cost, g.MinReactive, g.MaxReactive)
		}),
		all(p.Units, "Units", "a bus, offers and generators at that bus, and ranges in its capability curve", func(u schemas.Unit) bool {
			return isBus(u.Bus) && isUnit(p, &u)
		}),
	)
}

// all names the first item of a list that is not valid, and what it needs.
func all[T any](items []T, list, needs string, valid func(T) bool) error {
	for i, item := range items {
		if !valid(item) {
			return fmt.Errorf("%s[%d] needs %s", list, i, needs)
		}
	}
	return nil
}

func isFinite(x float64) bool   { return math.Abs(x) <= math.MaxFloat64 }
func isPositive(x float64) bool { return x > 0 && isFinite(x) }

// isConvex reports whether a cost is finite, and convex between low and high.
func isConvex(c schemas.Cost, low, high float64) bool {
	if !isFinite(c.At(1)) {
		return false
	}
	if c.Higher == nil {
		return c.Slope >= 0
	}
	_, concave := append(polynomial.Polynomial{c.Fixed, c.Price, c.Slope / 2}, *c.Higher...).ConcaveAt(low, high)
	return !concave
}

func isUnit(p *schemas.NodalProblem, u *schemas.Unit) bool {
	generators := p.Network.Generators
	strayOffer := func(i int) bool { return i < 0 || i >= len(p.Offers) || p.Offers[i].Bus != u.Bus }
	strayGenerator := func(i int) bool { return i < 0 || i >= len(generators) || generators[i].Bus != u.Bus }
	badSide := func(side schemas.CapabilityLimit) bool {
		return !isFinite(side.ReactivePerMW) || !isRange(side.Min, side.Max)
	}
	return !slices.ContainsFunc(u.Offers, strayOffer) && !slices.ContainsFunc(u.Generators, strayGenerator) &&
		!slices.ContainsFunc(u.Capability, badSide)
}

func isRange(low, high float64) bool {
	return low <= high && !math.IsInf(low, 1) && !math.IsInf(high, -1)
}

func areAmong(lines []schemas.SectionLine, count int) bool {
	return !slices.ContainsFunc(lines, func(l schemas.SectionLine) bool { return l.Index < 0 || l.Index >= count })
}
