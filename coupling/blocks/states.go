package blocks

// states is a set of what may still become of a choice. The search parts these sets until
// each has one member, and the day is then one convex problem.
//
// The rules ask nothing of the price of a block that is rejected, at its least ratio or
// whole, but that it does not lose. So it can be held at each of these against the market.
// Anywhere between it is at the money, which is where the greatest welfare puts it.
type states uint8

const (
	rejected states = 1 << iota
	// atLeast is at a least ratio between 0 and 1.
	atLeast
	// floating is at the ratio of greatest welfare, from the least to 1.
	floating
	whole

	running = atLeast | floating | whole
)

// allStates returns the states that a choice has.
func (c *choice) allStates() states {
	switch c.least {
	case 1:
		return rejected | whole
	case 0:
		return rejected | floating | whole
	}
	return rejected | running
}

// ratioRange returns the lowest and the highest ratio of some states.
func (c *choice) ratioRange(s states) (low, high float64) {
	switch {
	case s&rejected != 0:
		low = 0
	case s&(atLeast|floating) != 0:
		low = c.least
	default:
		low = 1
	}
	switch {
	case s&(floating|whole) != 0:
		high = 1
	case s&atLeast != 0:
		high = c.least
	}
	return low, high
}

// statesAt returns the states that would leave a choice at its ratio in an optimum.
func (c *choice) statesAt(ratio float64) states {
	var s states
	if ratio >= c.least {
		s = floating
	}
	switch ratio {
	case 0:
		s |= rejected
	case 1:
		s |= whole
	case c.least:
		s |= atLeast
	}
	return s & c.allStates()
}

// statesBelow returns the states that hold a choice below a ratio above 0.
func (c *choice) statesBelow(ratio float64) states {
	if c.least < ratio {
		return rejected | atLeast
	}
	return rejected
}

// allStates returns the states of each choice.
func (m *blockMarket) allStates() []states {
	all := make([]states, len(m.choices))
	for i := range m.choices {
		all[i] = m.choices[i].allStates()
	}
	return all
}
