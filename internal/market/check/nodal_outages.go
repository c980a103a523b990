package check

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/gridclear/gridclear/internal/numeric/disjoint"
	"github.com/gridclear/gridclear/internal/numeric/sparse"
	"github.com/gridclear/gridclear/schemas"
)

// The checker tries every outage on every branch. It pushes a MW from one end of the lost
// branch to the other, through the rest of the grid, and sees where that goes. The linear
// solver that finds the angles is not trusted: what they carry must balance at every bus.

// detourBalance is how far a bus may be out of balance, for each MW that is pushed.
const detourBalance = 1e-6

// A conductor is a live branch, with the MW that it carries for a unit of angle.
type conductor struct {
	branch, from, to int
	perAngle, flow   float64
	// ceiling is its rating with the tolerance, and room how far its flow is below that.
	ceiling, room float64
}

// A mesh is the live part of a network.
type mesh struct {
	*nodalResult
	conductors []conductor
	// grounded marks the dead buses, and one bus of each island.
	grounded []bool
	solver   sparse.LDL
	// listed gives the place among the outcome's pairs of each outage and branch, and
	// shares the part of the lost flow that each of those branches is found to take.
	listed map[[2]int]int
	shares []float64
}

// checkOutages verifies that no outage overloads a branch unless the outcome says so, and that
// each pair's shadow price suits its flow. It notes what they charge for a MW on each branch.
func (n *nodalResult) checkOutages() error {
	n.outageTolls = make([]float64, len(n.Network.Branches))
	if len(n.Outages)+len(n.outcome.Outages) == 0 {
		return nil
	}
	if n.model != schemas.NodalDC {
		return fmt.Errorf("the %s model has no outages", n.model)
	}
	m, err := newMesh(n)
	if err != nil {
		return err
	}
	if err := m.tryAll(); err != nil {
		return err
	}
	for i, pair := range n.outcome.Outages {
		if err := n.checkPair(pair, m.shares[i]); err != nil {
			return fmt.Errorf("without %s, %s %w", n.Network.BranchName(pair.Outage), n.Network.BranchName(pair.Branch), err)
		}
	}
	return nil
}

func newMesh(n *nodalResult) (*mesh, error) {
	network := n.Network
	m := &mesh{nodalResult: n, listed: map[[2]int]int{}, grounded: make([]bool, len(network.Buses))}
	for i, pair := range n.outcome.Outages {
		key := [2]int{pair.Outage, pair.Branch}
		_, repeated := m.listed[key]
		isBranch := pair.Branch >= 0 && pair.Branch < len(network.Branches)
		if repeated || !isBranch || pair.Branch == pair.Outage || !slices.Contains(n.Outages, pair.Outage) {
			return nil, errors.New("a pair is listed twice, or is not one of the outages with another branch")
		}
		m.listed[key] = i
		m.shares = append(m.shares, math.NaN())
	}

	islands := disjoint.New(len(network.Buses))
	for i, b := range network.Branches {
		if !n.outcome.Buses[b.From].Dead {
			ceiling := b.Rating + nodalPower + nodalShare*b.Rating
			flow := n.outcome.Branches[i].Sent
			room := max(0, ceiling-math.Abs(flow))
			m.conductors = append(m.conductors, conductor{i, b.From, b.To, 1 / (b.Reactance * b.Tap), flow, ceiling, room})
			islands.Join(b.From, b.To)
		}
	}
	matrix := sparse.NewBuilder(len(network.Buses), len(network.Buses))
	for bus := range m.grounded {
		m.grounded[bus] = islands.First(bus) == bus
		if m.grounded[bus] {
			matrix.Add(bus, bus, 1)
		}
	}
	add := func(row, column int, value float64) {
		if !m.grounded[row] && !m.grounded[column] {
			matrix.Add(row, column, value)
		}
	}
	for _, c := range m.conductors {
		add(c.from, c.from, c.perAngle)
		add(c.to, c.to, c.perAngle)
		add(min(c.from, c.to), max(c.from, c.to), -c.perAngle)
	}
	if err := m.solver.Factor(matrix.Matrix()); err != nil {
		return nil, fmt.Errorf("the flows after an outage cannot be found: %w", err)
	}
	return m, nil
}

// tryAll tries the outages of the live branches, with a run of them on each core.
func (m *mesh) tryAll() error {
	lost := slices.DeleteFunc(slices.Clone(m.Outages), func(branch int) bool { return m.outcome.Buses[m.Network.Branches[branch].From].Dead })
	batches := slices.Collect(slices.Chunk(lost, sparse.Lanes))
	errs := make([]error, len(batches))
	runs := min(runtime.GOMAXPROCS(0), len(batches))
	var group sync.WaitGroup
	for run := range runs {
		group.Go(func() {
			angles := make([]sparse.Bundle, len(m.grounded))
			imbalance := make([]float64, len(m.grounded))
			for i := run * len(batches) / runs; i < (run+1)*len(batches)/runs; i++ {
				errs[i] = m.try(batches[i], angles, imbalance)
			}
		})
	}
	group.Wait()
	return cmp.Or(errs...)
}

// try verifies a batch of outages, each in a lane of the angles. A bus's imbalance is that
// of all lanes together.
func (m *mesh) try(batch []int, angles []sparse.Bundle, imbalance []float64) error {
	clear(angles)
	clear(imbalance)
	for lane, lost := range batch {
		b := &m.Network.Branches[lost]
		for bus, push := range map[int]float64{b.From: 1, b.To: -1} {
			imbalance[bus] += push
			if !m.grounded[bus] {
				angles[bus][lane] = push
			}
		}
	}
	m.solver.SolveBundles(angles)

	// Of each MW pushed, only the detour goes through the rest of the grid.
	var detour, pushed sparse.Bundle
	for lane, lost := range batch {
		b := &m.Network.Branches[lost]
		detour[lane] = 1 - (angles[b.From][lane]-angles[b.To][lane])/(b.Reactance*b.Tap)
		pushed[lane] = m.outcome.Branches[lost].Sent / detour[lane]
	}
	for i := range m.conductors {
		c := &m.conductors[i]
		from := &angles[c.from]
		to := &angles[c.to]
		carried := c.perAngle * (from.Sum() - to.Sum())
		imbalance[c.from] -= carried
		imbalance[c.to] += carried
		if c.bears(from, to, &pushed) {
			continue
		}
		for lane, lost := range batch {
			after := c.flow + c.perAngle*(from[lane]-to[lane])*pushed[lane]
			if !(math.Abs(after) <= c.ceiling) && !m.excuses(lost, c.branch) {
				return fmt.Errorf("without %s, %s would carry %.9g MW, above its rating",
					m.Network.BranchName(lost), m.Network.BranchName(c.branch), after)
			}
		}
	}
	for bus, rest := range imbalance {
		if !(math.Abs(rest) <= detourBalance) {
			return fmt.Errorf("the flows after an outage do not balance at bus %d", m.number(bus))
		}
	}

	for i, pair := range m.outcome.Outages {
		lane := slices.Index(batch, pair.Outage)
		if lane >= 0 {
			b := &m.Network.Branches[pair.Branch]
			m.shares[i] = (angles[b.From][lane] - angles[b.To][lane]) / (b.Reactance * b.Tap) / detour[lane]
		}
	}
	return nil
}

// bears reports whether a branch has room for all that a batch of outages moves, given the
// angles at its ends. No lane moves more than the root of the sum of their squares.
func (c *conductor) bears(from, to, pushed *sparse.Bundle) bool {
	square := func(lane int) float64 {
		moved := (from[lane] - to[lane]) * pushed[lane]
		return moved * moved
	}
	squares := square(0) + square(1) + square(2) + square(3) + (square(4) + square(5) + square(6) + square(7))
	return squares*c.perAngle*c.perAngle <= c.room*c.room
}

// excuses reports whether a branch is the one that is lost, or is judged as a listed pair.
func (m *mesh) excuses(lost, branch int) bool {
	_, listed := m.listed[[2]int{lost, branch}]
	return listed || lost == branch
}

// checkPair verifies a pair, given the share of the lost flow that its branch takes. Its shadow
// price is 0 below the rating, the overload price above it, and between the two at it.
func (n *nodalResult) checkPair(pair schemas.OutageOutcome, share float64) error {
	after := n.outcome.Branches[pair.Branch].Sent + share*n.outcome.Branches[pair.Outage].Sent
	rating := n.Network.Branches[pair.Branch].Rating
	price := pair.ShadowPrice
	switch {
	case !agree(after, pair.Flow, nodalPower):
		return fmt.Errorf("would carry %.9g MW, and not %g", after, pair.Flow)
	case pair.Overload < 0 || pair.Overload > 0 && n.OverloadPrice == 0:
		return fmt.Errorf("has an overload of %g MW, which is not allowed", pair.Overload)
	case price < 0 || n.OverloadPrice > 0 && price > n.OverloadPrice && !agree(price, n.OverloadPrice, nodalPrice):
		return fmt.Errorf("has a shadow price of %g, which is negative or above the overload price", price)
	case pair.Overload > 0 && !agree(math.Abs(after), rating+pair.Overload, nodalPower):
		return fmt.Errorf("would carry %.9g MW, which is not %.9g above its rating", after, pair.Overload)
	}
	if err := (choice{pair.Overload, 0, math.Inf(1)}).check(min(0, price-n.OverloadPrice), price); err != nil {
		return fmt.Errorf("has an overload that %w", err)
	}
	flow := choice{after, -rating - pair.Overload, rating + pair.Overload}
	toll := flow.signed(price)
	if err := flow.check(toll, 0); err != nil {
		return err
	}
	if flow.pinned() {
		toll = math.NaN()
	}
	n.outageTolls[pair.Branch] += toll
	n.outageTolls[pair.Outage] += toll * share
	return nil
}
