package blocks

import (
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// A plan says how far each choice runs.
type plan struct {
	ratios []float64
	// volumes holds those of the pieces of each choice that runs at less than 1, and on a
	// tied day of each that runs.
	volumes map[int][]schemas.Power
}

// newPlan rounds the volumes of curtailed blocks to ticks. A block is curtailed
// where its area's volume just ends a step, and only there can the price be the one
// that it needs. So each rounding error is passed on within its area, to keep the sum.
func (m *blockMarket) newPlan(ratios []float64, areas func() []int) plan {
	p := plan{ratios, map[int][]schemas.Power{}}
	var area []int
	carried := map[int]float64{}
	for _, atLeast := range []bool{true, false} { // those that have no freedom come first
		for i, ratio := range ratios {
			c := &m.choices[i]
			if ratio == 0 || ratio == 1 || (ratio == c.least) != atLeast {
				continue
			}
			if area == nil {
				area = areas()
			}
			for _, piece := range c.pieces {
				exact := ratio * float64(piece.Quantity)
				sign := float64(c.sign)
				volume := max(math.Floor(exact), min(math.Ceil(exact), math.Round(exact-sign*carried[area[piece.zonePeriod]])))
				volume = max(volume, float64(leastVolume(piece.Quantity, m.orders[c.order].Terms.MinRatio)))
				carried[area[piece.zonePeriod]] += sign * (volume - exact)
				p.volumes[i] = append(p.volumes[i], schemas.Power(volume))
			}
		}
	}
	return p
}

func leastVolume(quantity schemas.Power, ratio schemas.Ratio) schemas.Power {
	const whole = schemas.Power(schemas.Whole)
	return (quantity*schemas.Power(ratio) + whole - 1) / whole
}

// volume returns the quantity with which a running choice's piece enters its book.
func (p plan) volume(c *choice, index, piece int) schemas.Power {
	if volumes, given := p.volumes[index]; given {
		return volumes[piece]
	}
	return c.pieces[piece].Quantity
}

// between reports whether a choice runs above its least ratio and below 1.
func (m *blockMarket) between(t *trial, index int) bool {
	return m.choices[index].least < t.ratios[index] && t.ratios[index] < 1
}

// members returns a choice's group, itself included, or nothing if it has none.
func (m *blockMarket) members(c *choice) []int {
	if c.group == none {
		return nil
	}
	return m.groups[c.group]
}

// room returns the ratios that a running choice could have, with the others held.
func (m *blockMarket) room(ratios []float64, index int) (low, high float64) {
	c := &m.choices[index]
	low, high = c.least, 1
	for _, child := range c.children {
		low = max(low, ratios[child])
	}
	for _, other := range m.members(c) {
		if other != index {
			high -= ratios[other]
		}
	}
	if c.parent != none {
		high = min(high, ratios[c.parent])
	}
	return low, high
}

// roundDown returns the ratios, lowered until they keep to their least, their
// parents and their groups.
func (m *blockMarket) roundDown(ratios []float64) []float64 {
	ratios = slices.Clone(ratios)
	for i, ratio := range ratios {
		if ratio == 0 {
			continue
		}
		if _, high := m.room(ratios, i); ratio > high+sameRatio {
			ratios[i] = high
		}
		if ratios[i] < max(sameRatio, m.choices[i].least) {
			ratios[i] = 0
		}
	}
	return ratios
}
