package lp

import "math"

// A crossing is the length of step at which a variable's price meets the slope of
// its next piece.
type crossing struct {
	length   float64
	variable int
}

// crossings is a heap, with the nearest first.
type crossings []crossing

func (h crossings) sink(i int) {
	for child := 2*i + 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].length < h[child].length {
			child++
		}
		if h[i].length <= h[child].length {
			return
		}
		h[i], h[child] = h[child], h[i]
	}
}

// ahead returns the piece that a variable meets as its price moves at a rate.
func (v *variable) ahead(rate float64) (piece int, ok bool) {
	if rate > 0 {
		return v.at, v.at < len(v.Slopes)
	}
	return v.at - 1, v.at > 0
}

// longStep is the ratio test. The dual value rises at the rate of the leaving
// variable's excess, and each piece that the step passes takes some of that away.
// The variable whose piece takes the last of it enters, on that piece; -1 means
// that none does. The size is the norm of the step's direction.
func (p *Problem) longStep(excess, tolerance, size float64) (entering int, length, gain float64) {
	s := &p.step
	heap := s.crossings[:0]
	for _, j := range s.moving {
		v, rate := &p.variables[j], s.rates[j]
		if v.basic || math.Abs(rate) <= smallPivot*size*v.norm || v.Breaks[0] == v.Breaks[len(v.Slopes)] {
			continue
		}
		if piece, ok := v.ahead(rate); ok {
			heap = append(heap, crossing{(v.Slopes[piece] - v.price) / rate, j})
		}
	}
	for i := len(heap)/2 - 1; i >= 0; i-- {
		heap.sink(i)
	}
	s.crossings = heap
	s.passed = s.passed[:0]
	for len(heap) > 0 {
		j := heap[0].variable
		next := max(length, heap[0].length)
		v, rate := &p.variables[j], s.rates[j]
		length, gain = next, gain+excess*(next-length)
		piece, _ := v.ahead(rate)
		excess -= math.Abs(rate) * (v.Breaks[piece+1] - v.Breaks[piece])
		if excess <= tolerance {
			v.at = piece
			return j, length, gain
		}
		v.at = piece
		if rate > 0 {
			v.at++
		}
		s.passed = append(s.passed, j)
		if piece, ok := v.ahead(rate); ok {
			heap[0].length = (v.Slopes[piece] - v.price) / rate
		} else {
			heap[0], heap = heap[len(heap)-1], heap[:len(heap)-1]
		}
		heap.sink(0)
		p.Work += 4 * visit
	}
	return -1, 0, 0
}
