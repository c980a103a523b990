package equilibrium

import (
	"math"

	"github.com/gridclear/gridclear/internal/numeric/complementarity"
)

// conditions are the variables of a complementarity problem, each with the linear
// part of its function F.
type conditions struct {
	variables []complementarity.Variable
	labels    []label
	constants []float64
	terms     []term
	// volumeScale and priceScale are the usual sizes of the market's figures.
	volumeScale, priceScale float64
}

// A term adds coefficient·x[column] to F[row].
type term struct {
	row, column int
	coefficient float64
}

// A label says whose condition a variable's is.
type label struct{ what, whose string }

func (l label) String() string { return l.what + l.whose }

// none is the variable that stands for all that a market lacks. It is fixed at zero.
const none = 0

var unlimited = math.Inf(1)

func (c *conditions) add(l label, v complementarity.Variable) int {
	c.variables = append(c.variables, v)
	c.labels = append(c.labels, l)
	c.constants = append(c.constants, 0)
	return len(c.variables) - 1
}

// volume adds a variable in MW. Its F is what one more MW costs, less what it earns.
func (c *conditions) volume(l label, lower, upper float64) int {
	return c.add(l, complementarity.Variable{Lower: lower, Upper: upper, Scale: c.volumeScale, FScale: c.priceScale})
}

// price adds the multiplier of a constraint. Its F is supply less demand, in MW.
func (c *conditions) price(l label, lower float64) int {
	return c.add(l, complementarity.Variable{Lower: lower, Upper: unlimited, Scale: c.priceScale, FScale: c.volumeScale})
}

// rate adds a price that a formula gives. Its F is the price less that formula.
func (c *conditions) rate(l label) int {
	return c.add(l, complementarity.Variable{Lower: -unlimited, Upper: unlimited, Scale: c.priceScale, FScale: c.priceScale})
}

func (c *conditions) term(row, column int, coefficient float64) {
	if row != none && column != none {
		c.terms = append(c.terms, term{row, column, coefficient})
	}
}

// supply says that each MW of a volume adds so much to a constraint, and earns so
// much of its price. A negative amount draws on the constraint, and pays.
func (c *conditions) supply(volume, price int, amount float64) {
	c.term(price, volume, amount)
	c.term(volume, price, -amount)
}

func (c *conditions) evaluateLinear(x, f []float64, derivative func(i, j int, value float64)) {
	copy(f, c.constants)
	for _, t := range c.terms {
		f[t.row] += t.coefficient * x[t.column]
		derivative(t.row, t.column, t.coefficient)
	}
}
