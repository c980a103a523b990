package balancing

import "math"

// A lineSearch finds how far to move prices in a given direction. Along it the
// dual's derivative is piecewise linear and never falls: each carrier adds to it
// over the stretch in which it is free.
type lineSearch struct{ segments []segment }

// A segment is one carrier's part of the derivative. It rises at a rate from one distance to another.
type segment struct{ from, to, rate float64 }

func (s *lineSearch) reset() { s.segments = s.segments[:0] }

// add adds a carrier whose margin changes by pace for each unit of distance.
func (s *lineSearch) add(c *carrier, pace float64) {
	speed := c.weight * pace
	var enters, leaves float64
	switch {
	case speed > 0 && c.unclamped < c.most:
		enters, leaves = c.least, c.most
	case speed < 0 && c.unclamped > c.least:
		enters, leaves = c.most, c.least
	default:
		return
	}
	part := segment{(enters - c.unclamped) / speed, (leaves - c.unclamped) / speed, speed * pace}
	if part.from < 0 {
		part.from = 0
	}
	s.segments = append(s.segments, part)
}

// solve returns the distance at which the segments add up to need. It crosses no flat
// stretch for the sake of less than noise.
//
// It narrows a bracket about the answer as quickselect would, in linear time. A
// running sum of rates would be simpler, but would lose small rates to large ones.
func (s *lineSearch) solve(need, noise float64) float64 {
	low := 0.0
	high := math.Inf(1)
	var rate float64 // of the segments that span the bracket
	for segments := s.segments; len(segments) > 0; {
		middle := segments[len(segments)/2]
		pivot := middle.from
		if pivot <= low {
			pivot = middle.to
		}
		sum := rate * (pivot - low)
		for _, part := range segments {
			if part.from < pivot {
				sum += part.rate * (lesser(pivot, part.to) - part.from)
			}
		}
		if sum < need-noise {
			low = pivot
			need -= sum
		} else {
			high = pivot
		}
		open := segments[:0]
		for _, part := range segments {
			if part.from < low {
				part.from = low
			}
			switch {
			case part.to <= low || part.from >= high:
			case part.from == low && part.to >= high:
				rate += part.rate
			default:
				open = append(open, part)
			}
		}
		segments = open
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
