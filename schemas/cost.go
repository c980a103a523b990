package schemas

// A Cost is Fixed + Price·x + Slope·x²/2 an hour, for an output x, plus any Higher terms.
// It is convex over the range of the output, so without those, Slope is not negative.
type Cost struct {
	Fixed, Price, Slope float64
	// Higher holds the coefficients of x³, x⁴ and so on, or is nil. It is a pointer so that
	// costs can be compared with ==.
	Higher *[]float64
}

// At returns the cost of an output.
func (c Cost) At(x float64) float64 { return c.Fixed + (c.Price+c.Slope*x/2)*x + c.higher(x, 0) }

// Marginal returns the cost of a little more output, for each MW.
func (c Cost) Marginal(x float64) float64 { return c.Price + c.Slope*x + c.higher(x, 1) }

// Curvature returns how fast the marginal cost rises with the output.
func (c Cost) Curvature(x float64) float64 { return c.Slope + c.higher(x, 2) }

// IsLinear reports whether the marginal cost is Price at every output.
func (c Cost) IsLinear() bool { return c.Slope == 0 && c.Higher == nil }

// lowestHigher is the power of the first of a cost's higher terms.
const lowestHigher = 3

// higher returns a derivative of the higher terms, of the order 0, 1 or 2.
func (c Cost) higher(x float64, order int) (sum float64) {
	if c.Higher == nil {
		return 0
	}
	for i := len(*c.Higher) - 1; i >= 0; i-- {
		term := (*c.Higher)[i]
		for k := range order {
			term *= float64(lowestHigher + i - k)
		}
		sum = sum*x + term
	}
	for range lowestHigher - order {
		sum *= x
	}
	return sum
}

// In returns the cost without its fixed part, in other units: so many MW, and such a
// price, count as 1.
func (c Cost) In(mw, price float64) Cost {
	scaled := Cost{Price: c.Price / price, Slope: c.Slope * mw / price}
	if c.Higher == nil {
		return scaled
	}
	terms := make([]float64, len(*c.Higher))
	factor := mw / price
	for i, term := range *c.Higher {
		factor *= mw
		terms[i] = term * factor
	}
	scaled.Higher = &terms
	return scaled
}
