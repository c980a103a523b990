package dispersed_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/coupling/dispersed"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

// A mesh is a generated market. Of ten nodes three sell and five buy, each in three
// steps, and two are for transit. One node in 500 has a fixed price.
type mesh struct {
	// neighbours gives the nodes that a node has links with, both ways.
	neighbours func(r *rand.Rand, node, nodes int) []int
	// tariff, slope and loss are the shares of the links that have each.
	tariff, slope, loss float64
	// capacity is that of a typical link, in MW. A typical buyer wants 60.
	capacity float64
	// negative moves all offers down by 90, so that many prices are negative.
	negative bool
	// ends leaves only the first and last few nodes with orders.
	ends bool
	// even gives all links the same terms and all steps round figures, so that much ties.
	even bool
}

// grid is a square lattice with a diagonal in one cell of five.
func grid(r *rand.Rand, node, nodes int) []int {
	side := int(math.Sqrt(float64(nodes)))
	switch {
	case node%side == side-1:
		return []int{node + side}
	case r.IntN(5) == 0:
		return []int{node + 1, node + side, node + side + 1}
	}
	return []int{node + 1, node + side}
}

func chain(_ *rand.Rand, node, _ int) []int { return []int{node + 1} }

// tangle is a chain with a link from each node to any later one. It has no small cuts.
func tangle(r *rand.Rand, node, nodes int) []int {
	return []int{node + 1, node + 2 + r.IntN(nodes-node)}
}

var meshes = map[string]mesh{
	"mixed":    {neighbours: grid, tariff: 0.8, slope: 0.6, loss: 0.5, capacity: 80},
	"plain":    {neighbours: grid, capacity: 80},
	"tariffs":  {neighbours: grid, tariff: 1, capacity: 80},
	"losses":   {neighbours: grid, loss: 1, capacity: 80},
	"slopes":   {neighbours: grid, slope: 1, capacity: 1e5},
	"open":     {neighbours: grid, tariff: 0.3, slope: 0.3, loss: 0.3, capacity: 1e5},
	"negative": {neighbours: grid, tariff: 0.8, slope: 0.6, loss: 0.5, capacity: 80, negative: true},
	"even":     {neighbours: grid, tariff: 1, slope: 0.2, loss: 0.5, capacity: 80, even: true},
	"tangle":   {neighbours: tangle, tariff: 0.8, slope: 0.6, loss: 0.5, capacity: 80},
	"chain":    {neighbours: chain, tariff: 0.8, slope: 0.6, loss: 0.5, capacity: 500},
	"transit":  {neighbours: chain, tariff: 0.5, slope: 0.3, loss: 0.3, capacity: 500, ends: true},
}

func (m mesh) book(seed uint64, nodes int) *schemas.Book {
	r := rand.New(rand.NewPCG(seed, uint64(nodes)))
	book := booktest.Day.Book(1, nil, nil)
	book.FixedPrices = map[string]schemas.Price{}
	name := func(node int) string { return fmt.Sprintf("N%05d", node) }
	for node := range nodes {
		book.Zones = append(book.Zones, name(node))
		switch kind := r.IntN(10); {
		case m.ends && node < 3, !m.ends && kind < 3:
			book.Orders = append(book.Orders, m.order(r, name(node), schemas.Sell))
		case m.ends && node >= nodes-3, !m.ends && kind < 8:
			book.Orders = append(book.Orders, m.order(r, name(node), schemas.Buy))
		case !m.ends && r.IntN(100) == 0:
			book.FixedPrices[name(node)] = schemas.Price(3000 + r.IntN(4000))
		}
		for _, other := range m.neighbours(r, node, nodes) {
			if other < nodes {
				link := m.link(r, nodes)
				link.From, link.To = name(node), name(other)
				back := link
				back.From, back.To = link.To, link.From
				book.Links = append(book.Links, link, back)
			}
		}
	}
	return &book
}

func (m mesh) order(r *rand.Rand, zone string, side schemas.Side) schemas.Order {
	order := schemas.Order{ID: zone, Zone: zone, Side: side, Kind: schemas.KindStep}
	prices := []int{r.IntN(10_000), r.IntN(10_000), r.IntN(10_000)}
	slices.Sort(prices)
	for _, price := range prices {
		step := schemas.Step{Period: 1, Price: schemas.Price(price), Quantity: schemas.Power(5000 + r.IntN(70_000))}
		if m.even {
			step.Price, step.Quantity = step.Price/2500*2500, 40_000
		}
		if side == schemas.Buy {
			step.Price, step.Quantity = 13_000-step.Price, step.Quantity/2
		} else if m.negative {
			step.Price -= 9000
		}
		order.Steps = append(order.Steps, step)
	}
	return order
}

func (m mesh) link(r *rand.Rand, nodes int) schemas.Link {
	draw := r.Float64
	if m.even {
		draw = func() float64 { return 0.5 }
	}
	link := schemas.Link{Capacity: schemas.Power(1000 * m.capacity * (0.25 + 1.5*draw()))}
	scale := 1.0
	if m.ends { // so that trade pays from end to end
		scale = 20 / float64(nodes)
	}
	if r.Float64() < m.tariff*scale {
		link.Tariff = schemas.Price(300 * draw())
	}
	if r.Float64() < m.slope {
		link.Slope = scale * 0.01 * draw()
	}
	if r.Float64() < m.loss {
		link.Loss = scale * 0.03 * draw()
	}
	return link
}

func TestMeshes(t *testing.T) {
	for name, m := range meshes {
		forSeeds(t, name, func(seed uint64) error {
			if seed%50 != 0 {
				return nil
			}
			_, err := clearAndCheck(t, m.book(seed, 400))
			return err
		})
	}
}

// BenchmarkMesh clears one period of a grid whose links have tariffs, slopes and losses.
func BenchmarkMesh(b *testing.B) {
	for _, nodes := range []int{1000, 3000, 10_000} {
		b.Run(fmt.Sprint(nodes), func(b *testing.B) { benchmark(b, meshes["mixed"].book(1, nodes)) })
	}
}

// BenchmarkShape clears one period of 10,000 nodes in each shape.
func BenchmarkShape(b *testing.B) {
	for _, name := range slices.Sorted(maps.Keys(meshes)) {
		b.Run(name, func(b *testing.B) { benchmark(b, meshes[name].book(1, 10_000)) })
	}
}

func benchmark(b *testing.B, book *schemas.Book) {
	var outcome *schemas.Outcome
	var err error
	for b.Loop() {
		if outcome, _, err = dispersed.Clear(b.Context(), book); err != nil {
			b.Fatal(err)
		}
	}
	if err := check.Period(book, outcome); err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(float64(outcome.Method.Sweeps), "sweeps")
}
