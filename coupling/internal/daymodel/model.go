// Package daymodel states a whole day as one convex problem, and solves it. It finds the
// least cost, which is welfare negated:
//
//	minimise Σ Cₙ(qₙ) + the costs of links, stores and other orders
//	subject to qₙ = what links and regions take from n − what day-wide orders bring to it.
//
// A zone-period n is one zone in one period. qₙ is the net export of its own orders, and Cₙ
// the area under their net export curve. Its price is the multiplier of its balance.
// Ramps, domains and stores' levels are further rows.
//
// [New] states the problem. The search over blocks adds its own variables, and solves the
// model within one range of them after another. [Model.Settle] takes the optimum to whole
// ticks by the market's rules, and [Solution.Price] chooses the prices.
//
// Volumes and prices are in ticks throughout.
package daymodel

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// none stands for no variable or row.
const none = -1

// A Model is a day's problem, with its basis. Zone-period n has row n.
type Model struct {
	program
	// The structure is shared among clones, and so complete before the first is made.
	*structure
	// stated holds, for each region, the row of each constraint that has one so far.
	stated [][]int
	// closed marks the variables that were shut to keep power from being burnt.
	closed map[int]bool
	// cold is set until a large day has its first basis.
	cold bool
}

// A structure says what a model's variables and rows stand for.
type structure struct {
	*Day
	// auctions holds each book's sums. It is nil in a model that only bounds the welfare.
	auctions []*merit.Auction
	// outside holds each zone-period's variable for its fixed price, or none.
	outside []int
	// Book i's links, fixed prices and regions have the numbers from transport[i] up to transport[i+1].
	transport []int
	// links holds an entry for each link of each book.
	links      [][]link
	ramps      []ramp
	regions    []region
	stores     []store
	reservoirs []reservoir
	bundles    []bundle
	legs       []Leg
	// ranks holds the costs by which variables without a curve are used among equal optima.
	ranks map[int]float64
}

// New states a day's problem. Of its day-wide orders, those that are block, complex or
// flexible are the caller's to add.
func New(day *Day) (*Model, error) {
	auctions := make([]*merit.Auction, len(day.Books))
	curves := make([]Curve, 0, day.ZonePeriods())
	for i := range day.Books {
		var err error
		auctions[i], err = merit.Open(&day.Books[i])
		if err != nil {
			return nil, fmt.Errorf("period %d: %w", day.Books[i].Period, err)
		}
		for zone := range auctions[i].Curves {
			curves = append(curves, curveOf(&auctions[i].Curves[zone]))
		}
	}
	m := WithCurves(day, curves)
	m.auctions = auctions
	m.cold = len(day.Books) > 1 && day.ZonePeriods() > manyZonePeriods
	return m, m.checkForcedFlows()
}

// WithCurves is like [New], but takes a curve for each zone-period in place of the books'
// own orders. Such a model can be solved, but not settled.
func WithCurves(day *Day, curves []Curve) *Model {
	m := &Model{program: newProgram(), structure: &structure{Day: day, ranks: map[int]float64{}}}
	for _, curve := range curves {
		m.follow(m.AddRow(curve.cost()), curve, finestChord)
	}
	for i := range day.Orders {
		if day.Orders[i].Kind == schemas.KindHydro {
			m.addReservoir(i)
		}
	}
	for book, endless := range day.endless(curves) {
		m.transport = append(m.transport, m.Len())
		m.addLinks(book)
		m.addFixedPrices(book, endless)
		m.addRegions(book, endless)
	}
	m.transport = append(m.transport, m.Len())
	m.addRamps()
	for i := range day.Orders {
		if day.Orders[i].Kind == schemas.KindStorage {
			m.addStore(i)
		}
	}
	m.addBundles()
	return m
}

// leastFactor is the least difference between two zones' factors by which a constraint is
// still sure to limit their trade.
const leastFactor = 1e-4

// endless returns, for each book, a volume that no optimum reaches if there is one.
func (d *Day) endless(curves []Curve) []float64 {
	volumes := make([]float64, len(d.Books))
	for i := range d.Books {
		book := &d.Books[i]
		volumes[i] = 1
		for _, curve := range curves[d.First[i]:d.First[i+1]] {
			volumes[i] += max(math.Abs(curve.Start), math.Abs(curve.end()))
		}
		for _, l := range book.Links {
			volumes[i] += math.Abs(float64(l.Capacity))
		}
		for _, region := range book.Regions {
			widest := 0.0
			for _, row := range region.Constraints {
				widest = max(widest, math.Abs(float64(row.RAM)))
			}
			volumes[i] += min(widest/leastFactor, float64(schemas.MaxPower))
		}
	}
	for i := range d.Orders {
		order := &d.Orders[i]
		for _, step := range order.Steps {
			first, end := d.covered(order, step)
			for book := first; book < end; book++ {
				volumes[book] += float64(max(step.Quantity, order.Terms.ChargePower))
			}
		}
	}
	return volumes
}

// addFixedPrices adds what a book's fixed-price zones take or give.
func (m *Model) addFixedPrices(book int, endless float64) {
	for i, zone := range m.Books[book].Zones {
		variable := none
		if price, fixed := m.Books[book].FixedPrices[zone]; fixed {
			variable = m.AddVariable(simplex.Linear(-endless, endless, float64(price)), entry(m.First[book]+i, -1))
			m.ranks[variable] = rankOf(merit.Fixed)
		}
		m.outside = append(m.outside, variable)
	}
}

// Clone returns a model that can be changed and solved apart from this one.
func (m *Model) Clone() *Model {
	clone := &Model{program: m.program.clone(), structure: m.structure, cold: m.cold}
	for _, rows := range m.stated {
		clone.stated = append(clone.stated, slices.Clone(rows))
	}
	for variable := range m.closed {
		clone.markClosed(variable)
	}
	return clone
}

func entry(index int, value float64) simplex.Entry { return simplex.Entry{Index: index, Value: value} }
