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
	branch, from, to        int
	perAngle, flow, ceiling float64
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
			m.conductors = append(m.conductors, conductor{i, b.From, b.To, 1 / (b.Reactance * b.Tap), n.outcome.Branches[i].Sent, ceiling})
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
			for i := run * len(batches) / runs; i < (run+1)*len(batches)/runs; i++ {
				errs[i] = m.try(batches[i], angles)
			}
		})
	}
	group.Wait()
	return cmp.Or(errs...)
}

// try verifies a batch of outages, each in a lane of the angles.
func (m *mesh) try(batch []int, angles []sparse.Bundle) error {
	clear(angles)
	imbalance := make([]float64, len(angles)) // of all lanes together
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
		total := 0.0
		for lane := range sparse.Lanes {
			carried := c.perAngle * (from[lane] - to[lane])
			total += carried
			after := c.flow + carried*pushed[lane]
			if !(math.Abs(after) <= c.ceiling) && lane < len(batch) && !m.excuses(batch[lane], c.branch) {
				return fmt.Errorf("without %s, %s would carry %.9g MW, above its rating",
					m.Network.BranchName(batch[lane]), m.Network.BranchName(c.branch), after)
			}
		}
		imbalance[c.from] -= total
		imbalance[c.to] += total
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
