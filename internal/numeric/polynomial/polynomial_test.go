package polynomial

import (
	"math"
	"testing"
)

func TestConcaveAt(t *testing.T) {
	inf := math.Inf(1)
	// Its curvature is 12·(x − 1)·(x − 2).
	dent := Polynomial{0, 0, 12, -6, 1}
	for name, c := range map[string]struct {
		p         Polynomial
		low, high float64
		concave   bool
	}{
		"nothing":                    {nil, -inf, inf, false},
		"a line":                     {Polynomial{1, -5, 0, 0}, -inf, inf, false},
		"a cap":                      {Polynomial{0, 0, -1}, 0, 1, true},
		"a cube, to the right":       {Polynomial{0, 0, 0, 1}, 0, inf, false},
		"a cube, to the left":        {Polynomial{0, 0, 0, 1}, -1, inf, true},
		"a cube that turns far away": {Polynomial{0, 0, 1, -1e-9}, 0, inf, true},
		"the same, within reach":     {Polynomial{0, 0, 1, -1e-9}, 0, 1e6, false},
		"a dent inside":              {dent, -inf, inf, true},
		"a dent outside":             {dent, 2, inf, false},
		"flat at one point":          {Polynomial{0.0081, -0.108, 0.54, -1.2, 1}, -inf, inf, false},
	} {
		x, concave := c.p.ConcaveAt(c.low, c.high)
		if concave != c.concave || concave && (x < c.low || x > c.high) {
			t.Errorf("%s: got %g, %t", name, x, concave)
		}
	}
}
