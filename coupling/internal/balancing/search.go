package balancing

import "math"

// A lineSearch finds how far to move prices in a given direction. Along it the
// dual's derivative is piecewise linear and never falls: each carrier adds to it
// over the stretch in which it is free.
type lineSearch struct{ ramps []ramp }

// A ramp rises at a rate from one distance to another.
type ramp struct{ from, to, rate float64 }

func (s *lineSearch) reset() { s.ramps = s.ramps[:0] }

// add adds a carrier whose margin changes by pace for each unit of distance.
func (s *lineSearch) add(c *carrier, pace float64) {
	speed := c.weight * pace
	var enters, leaves float64
	switch {
	case speed > 0 && c.wish < c.most:
		enters, leaves = c.least, c.most
	case speed < 0 && c.wish > c.least:
		enters, leaves = c.most, c.least
	default:
		return
	}
	r := ramp{(enters - c.wish) / speed, (leaves - c.wish) / speed, speed * pace}
	if r.from < 0 {
		r.from = 0
	}
	s.ramps = append(s.ramps, r)
}

// solve returns the distance at which the ramps add up to need. It crosses no flat
// stretch for the sake of less than noise.
//
// It narrows a bracket about the answer as quickselect would, in linear time. A
// running sum of rates would be simpler, but would lose small rates to large ones.
func (s *lineSearch) solve(need, noise float64) float64 {
	low := 0.0
	high := math.Inf(1)
	var rate float64 // of the ramps that span the bracket
	for ramps := s.ramps; len(ramps) > 0; {
		middle := ramps[len(ramps)/2]
		pivot := middle.from
		if pivot <= low {
			pivot = middle.to
		}
		sum := rate * (pivot - low)
		for _, r := range ramps {
			if r.from < pivot {
				sum += r.rate * (lesser(pivot, r.to) - r.from)
			}
		}
		if sum < need-noise {
			low = pivot
			need = need - sum
		} else {
			high = pivot
		}
		open := ramps[:0]
		for _, r := range ramps {
			if r.from < low {
				r.from = low
			}
			switch {
			case r.to <= low || r.from >= high:
			case r.from == low && r.to >= high:
				rate += r.rate
			default:
				open = append(open, r)
			}
		}
		ramps = open
	}
	if rate == 0 {
		return low
	}
	return min(high, low+need/rate)
}

// lesser is min without the care for NaN, which costs much in this loop.
func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}
