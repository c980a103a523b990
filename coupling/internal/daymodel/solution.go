package daymodel

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/gridclear/gridclear/coupling/internal/graph"
	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/schemas"
)

// A Solution is a model's optimum in whole ticks.
type Solution struct {
	*structure
	// Outcomes are those of the [Solution.FinalBooks]. They have no prices before [Solution.Price].
	Outcomes []*schemas.Outcome
	// Fills has an entry for each of the day's orders, and Volumes one for each leg.
	Fills   []Fill
	Volumes []schemas.Power

	// model is solved for the greatest welfare, and chosen at the optimum that the rules choose.
	model, chosen *Model
	// nets and external hold what each zone-period's own orders export, and what comes
	// from outside. bundled holds what each bundle exports.
	nets, external, bundled []schemas.Power
	// placed holds the day-wide orders' volume in each book, as firm orders.
	placed [][]schemas.Order
	// face is nil until prices are asked for.
	face *face
}

// A Fill is what became of a day-wide order.
type Fill struct {
	// Accepted has an entry for each of the order's steps.
	Accepted []schemas.Power
	// Volumes is set for a store or a hydro order: what it sells in each book, less what it buys.
	Volumes []schemas.Power
	// Closed holds the side of a store that was closed in each book. It is nil if none was.
	Closed []schemas.Side
}

// Settle solves the model, and takes the optimum that the market's rules choose to whole
// ticks. The model then belongs to the solution.
func (m *Model) Settle(ctx context.Context) (*Solution, error) {
	s := &Solution{structure: m.structure, model: m}
	for closed := true; closed; {
		err := m.solveWithBinding(ctx)
		if err != nil {
			return nil, err
		}
		s.chosen, err = m.shareTies(ctx)
		if err != nil {
			return nil, err
		}
		closed, err = m.closeBurns(ctx, s.chosen)
		if err != nil {
			return nil, err
		}
	}
	s.allocate()
	if err := s.round(ctx); err != nil {
		return nil, err
	}
	for book, orders := range s.fillDayWide() {
		s.fillBook(book, orders)
	}
	return s, nil
}

// solveWithBinding solves the model with a row for every constraint that binds. One that
// is only just met may have a shadow price too.
func (m *Model) solveWithBinding(ctx context.Context) error {
	for {
		if err := m.Solve(ctx); err != nil {
			return err
		}
		if !m.stateConstraints(-volumeNoise) {
			return m.checkBounded()
		}
	}
}

// Value returns a variable's value before rounding.
func (s *Solution) Value(variable int) float64 { return s.chosen.Value(variable) }

// Welfare returns the welfare before rounding, as [Model.Welfare] counts it.
func (s *Solution) Welfare() float64 { return s.model.Welfare() }

// TakeWork returns the work that has been done since it was last taken.
func (s *Solution) TakeWork() int64 {
	work := s.model.Work
	s.model.Work = 0
	return work
}

func (s *Solution) allocate() {
	s.nets = make([]schemas.Power, s.ZonePeriods())
	s.external = make([]schemas.Power, s.ZonePeriods())
	s.bundled = make([]schemas.Power, len(s.bundles))
	s.Volumes = make([]schemas.Power, len(s.legs))
	for _, book := range s.Books {
		outcome := &schemas.Outcome{Flows: make([]schemas.Flow, len(book.Links)), Method: schemas.Method{Name: schemas.MethodDay}}
		for _, r := range book.Regions {
			outcome.Regions = append(outcome.Regions, schemas.RegionOutcome{
				Exports: make([]schemas.Power, len(r.Zones)), ShadowPrices: make([]float64, len(r.Constraints)),
			})
		}
		s.Outcomes = append(s.Outcomes, outcome)
	}
}

func (s *Solution) exports(r *region) []schemas.Power {
	return s.Outcomes[r.book].Regions[r.index].Exports
}

// A placing is some volume of a day-wide order in one book.
type placing struct {
	order  int
	side   schemas.Side
	price  schemas.Price
	volume schemas.Power
}

// fillDayWide sets the fills, and returns what they place in each book.
func (s *Solution) fillDayWide() [][]placing {
	placings := make([][]placing, len(s.Books))
	s.Fills = make([]Fill, len(s.Orders))
	for i, order := range s.Orders {
		s.Fills[i].Accepted = make([]schemas.Power, len(order.Steps))
		if order.Kind == schemas.KindStorage || order.Kind == schemas.KindHydro {
			s.Fills[i].Volumes = make([]schemas.Power, len(s.Books))
		}
	}
	for i, leg := range s.legs {
		book := s.bookOf(leg.ZonePeriod)
		placings[book] = append(placings[book], placing{leg.Order, leg.Side, leg.Price, s.Volumes[i]})
		fill := &s.Fills[leg.Order]
		if fill.Volumes == nil {
			fill.Accepted[leg.Step] += s.Volumes[i]
			continue
		}
		fill.Volumes[book] += schemas.Power(sign(leg.Side)) * s.Volumes[i]
		if s.model.closed[leg.Variable] {
			if fill.Closed == nil {
				fill.Closed = make([]schemas.Side, len(s.Books))
			}
			fill.Closed[book] = leg.Side
		}
	}
	for i, b := range s.bundles {
		first := s.bookOf(b.zonePeriods[0])
		for k, volume := range b.fill(s.bundled[i]) {
			step := b.steps[k]
			s.Fills[step.order].Accepted[step.step] = volume
			for book := first; volume > 0 && book < first+len(b.zonePeriods); book++ {
				price := s.priceOf(&s.Orders[step.order], step.step, book)
				placings[book] = append(placings[book], placing{step.order, step.side, price, volume})
			}
		}
	}
	return placings
}

// fillBook has each zone fill its own orders to its net export, and adds the day-wide volume.
func (s *Solution) fillBook(index int, placings []placing) {
	book := s.Books[index]
	outcome := s.Outcomes[index]
	auction := s.auctions[index]
	nets := s.nets[s.First[index]:s.First[index+1]]
	levels := make([]merit.Level, len(nets))
	for zone, net := range nets {
		levels[zone] = levelOf(merit.NetExport(&auction.Curves[zone]), net)
	}
	fills := auction.FillEach(levels, nets)
	outcome.Accepted = fills.Accepted
	outcome.Zones = make([]schemas.ZoneOutcome, 0, len(nets))
	for zone, name := range book.Zones {
		bought, sold := fills.Traded(zone)
		external := s.external[s.First[index]+zone]
		outcome.Zones = append(outcome.Zones, schemas.ZoneOutcome{Zone: name, Bought: bought, Sold: sold, External: external})
	}
	for i, l := range s.links[index] {
		flow := &outcome.Flows[i]
		flow.Closed = s.model.closed[l.variable]
		if !l.lossy() {
			flow.Received = flow.Sent
		}
	}

	// Only a zone's own orders can be curtailed, but any order's volume makes it trade.
	own := slices.Clone(outcome.Zones)
	s.placed = append(s.placed, s.place(index, placings))
	graph.SetStatusBeside(outcome, own, auction.Curves, s.joins(index))
	s.model.Work += int64(chordWork * len(outcome.Accepted))
}

// levelOf returns a level within which a curve has a net export.
func levelOf(curve merit.Curve, net schemas.Power) merit.Level {
	low, high, onLine := curve.Prices(net)
	if !onLine {
		high = low
	}
	first := merit.At(low, merit.AnySupply)
	levels := int(merit.At(high, merit.AnyDemand) - first)
	return first + merit.Level(sort.Search(levels, func(i int) bool { return curve.At(first+merit.Level(i)+1) >= net }))
}

// FinalBooks returns the books with the day-wide orders' volumes after their own, as firm steps.
func (s *Solution) FinalBooks() []schemas.Book {
	books := slices.Clone(s.Books)
	for i, placed := range s.placed {
		books[i] = books[i].With(placed...)
	}
	return books
}

// place counts day-wide volume in a book's outcome, and returns it as firm orders.
func (s *Solution) place(book int, placings []placing) (orders []schemas.Order) {
	outcome := s.Outcomes[book]
	placings = slices.DeleteFunc(placings, func(p placing) bool { return p.volume == 0 })
	slices.SortStableFunc(placings, func(a, b placing) int { return cmp.Compare(a.order, b.order) })
	for i, p := range placings {
		if i == 0 || p.order != placings[i-1].order {
			order := s.Orders[p.order]
			order.Side = p.side
			order.Steps = nil
			orders = append(orders, order)
		}
		order := &orders[len(orders)-1]
		step := schemas.Step{Period: int32(s.Books[book].Period), Pricing: schemas.Firm, Price: p.price, Quantity: p.volume}
		order.Steps = append(order.Steps, step)
		outcome.Accepted = append(outcome.Accepted, p.volume)
		zone := &outcome.Zones[s.ZonePeriod(book, order.Zone)-s.First[book]]
		if p.side == schemas.Buy {
			zone.Bought += p.volume
		} else {
			zone.Sold += p.volume
		}
	}
	return orders
}

// joins returns arcs between all of a book's zones that a link or a region joins.
func (s *Solution) joins(book int) (arcs []graph.Arc) {
	first := s.First[book]
	for _, l := range s.links[book] {
		arcs = append(arcs, graph.Arc{From: l.from - first, To: l.to - first, Capacity: l.Capacity})
	}
	for _, r := range s.Books[book].Regions {
		for _, zone := range r.Zones {
			arcs = append(arcs, graph.Arc{From: s.ZonePeriod(book, r.Zones[0]) - first, To: s.ZonePeriod(book, zone) - first, Capacity: 1})
		}
	}
	return arcs
}

// Clear clears one book on its own. It returns the outcome, and a curve for each of its zones.
func Clear(ctx context.Context, book *schemas.Book) (*schemas.Outcome, []schemas.Curve, error) {
	m, err := New(NewDay([]schemas.Book{*book}, nil))
	if err != nil {
		return nil, nil, err
	}
	s, err := m.Settle(ctx)
	if err != nil {
		return nil, nil, err
	}
	if err := s.Price(ctx, nil); err != nil {
		return nil, nil, err
	}
	s.Close()
	return s.Outcomes[0], m.auctions[0].Curves, nil
}
