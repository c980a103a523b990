package blocks_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/internal/testing/daytest"
	"github.com/gridclear/gridclear/schemas"
)

var seeds = flag.Int("seeds", 150, "small markets of each shape to enumerate")

func seedCount() int {
	if testing.Short() {
		return 8
	}
	return *seeds
}

// A shape says what a small market has, beyond steps, blocks, complex and flexible orders.
type shape struct {
	name                                 string
	curtailable, linear, carriers, lossy bool
	hydro                                bool
	// related markets have only blocks, most of them in a family or a group.
	related bool
}

// draw returns a market of up to 3 periods, 3 zones and 6 day-wide orders. Its few
// prices make many ties, and let all of them be tried.
func (s shape) draw(seed uint64) blocks.Day {
	r := rand.New(rand.NewPCG(seed, 8))
	trading := *booktest.Day
	trading.Rules.HydroRule = []schemas.HydroRule{schemas.HydroLevel, schemas.HydroWelfare, schemas.HydroEqual, schemas.HydroProportional}[r.IntN(4)]
	day, zones := daytest.Day{Trading: &trading}, 1+r.IntN(3)
	for period := range 1 + r.IntN(3) {
		book := booktest.Random(r, booktest.Shape{Zones: zones, Orders: 9, Prices: 12 + r.IntN(2)*4, Quantity: 1000, Linear: s.linear, Fixed: true})
		book.Period = period + 1
		for i := range book.Orders {
			for j := range book.Orders[i].Steps {
				step := &book.Orders[i].Steps[j]
				step.Period, step.Quantity = int32(book.Period), step.Quantity/lot*lot
			}
		}
		for i := range book.Links {
			link := &book.Links[i]
			link.Capacity = link.Capacity / lot * lot
			if s.carriers {
				link.Tariff, link.Slope = schemas.Price(r.IntN(3)), float64(r.IntN(2))*r.Float64()/100
			}
			if s.lossy {
				link.Loss = float64(r.IntN(3)) / 20
			}
		}
		day.Books = append(day.Books, *book)
	}
	for i := range 1 + r.IntN(6) {
		order := s.order(r, fmt.Sprintf("Z%02d", r.IntN(zones)), &day)
		if i > 0 && r.IntN(6) == 0 {
			order = day.DayWide[i-1]
		}
		order.ID = fmt.Sprint("b", i)
		day.DayWide = append(day.DayWide, order)
	}
	if s.hydro {
		day.DayWide = append(day.DayWide, schemas.Order{
			ID: "lake", Zone: "Z00", Side: schemas.Sell, Kind: schemas.KindHydro,
			Steps: []schemas.Step{{Pricing: schemas.AnyPrice, Quantity: lots(r, 12)}}, Terms: &schemas.Terms{MaxPower: lots(r, 8)},
		})
	}
	return choices(day)
}

// Quantities are whole lots. A curtailable block has four in each period, so that a
// quarter of it is a lot.
const lot = 100

func lots(r *rand.Rand, most int) schemas.Power { return schemas.Power(lot * (1 + r.IntN(most))) }

func (s shape) order(r *rand.Rand, zone string, day *daytest.Day) schemas.Order {
	o := schemas.Order{Zone: zone, Side: schemas.Sell, Kind: schemas.KindBlock, Terms: &schemas.Terms{}}
	if r.IntN(3) == 0 {
		o.Side = schemas.Buy
	}
	price := func() schemas.Price { return schemas.Price(r.IntN(13)) }
	switch kind := r.IntN(6); {
	case s.related:
	case kind == 0:
		o.Kind, o.Steps = schemas.KindFlexible, []schemas.Step{{Price: price(), Quantity: lots(r, 6)}}
		return o
	case kind <= 2:
		o.Kind = schemas.KindComplex
		o.Terms.FixedCost = int64(r.IntN(3) * r.IntN(1000))
		o.Terms.MinVolume = make([]schemas.Power, len(day.Books))
		for i := range day.Books {
			var sum schemas.Power
			for range r.IntN(3) {
				step := schemas.Step{Period: int32(i + 1), Price: price(), Quantity: lots(r, 4)}
				if r.IntN(10) == 0 {
					step.Pricing, step.Price = schemas.AnyPrice, 0
				}
				o.Steps, sum = append(o.Steps, step), sum+step.Quantity
			}
			o.Terms.MinVolume[i] = min(sum, schemas.Power(r.IntN(2))*lots(r, 5))
		}
		return o
	}
	o.Terms.MinRatio = schemas.Whole
	if s.curtailable && r.IntN(3) > 0 {
		o.Terms.MinRatio = schemas.Whole / 4 * schemas.Ratio(r.IntN(3))
	}
	limit, first := price(), r.IntN(len(day.Books))
	for i := range 1 + r.IntN(len(day.Books)-first) {
		step := schemas.Step{Period: int32(first + i + 1), Price: limit, Quantity: lots(r, 6)}
		if o.Terms.MinRatio < schemas.Whole && !s.linear {
			step.Quantity = 4 * lot
		}
		o.Steps = append(o.Steps, step)
	}
	if other := r.IntN(2*len(day.DayWide) + 1); other < len(day.DayWide) && day.DayWide[other].Kind == schemas.KindBlock {
		o.Terms.Parent = day.DayWide[other].ID
	}
	if s.related && len(day.DayWide) > 0 && r.IntN(2) == 0 {
		o.Terms.Parent = day.DayWide[r.IntN(len(day.DayWide))].ID
	}
	if r.IntN(3) == 0 {
		o.Terms.Group = "g"
	}
	return o
}

// An enumeration tries every choice, and for each every price. It knows the rules
// from the manual, and nothing of the search.
type enumeration struct {
	t *testing.T
	// day has the orders to choose among, plants are the hydro ones, and stores those of storage.
	day            blocks.Day
	plants, stores []schemas.Order
	// quarters holds each order's ratio in quarters, and running its steps in the books.
	quarters []int
	running  [][]schemas.Step

	best  schemas.Money
	found bool
}

func newEnumeration(t *testing.T, day blocks.Day) *enumeration {
	e := &enumeration{t: t, day: day}
	e.day.Orders = nil
	for _, order := range day.Orders {
		switch order.Kind {
		case schemas.KindHydro:
			e.plants = append(e.plants, order)
		case schemas.KindStorage:
			e.stores = append(e.stores, order)
		default:
			e.day.Orders = append(e.day.Orders, order)
		}
	}
	e.quarters = make([]int, len(e.day.Orders))
	e.running = make([][]schemas.Step, len(e.day.Orders))
	return e
}

func (e *enumeration) choose(i int) {
	if i == len(e.day.Orders) {
		e.judge()
		return
	}
	run := func(quarters int, steps []schemas.Step) {
		e.quarters[i], e.running[i] = quarters, steps
		e.choose(i + 1)
	}
	run(0, nil)
	switch o := e.day.Orders[i]; o.Kind {
	case schemas.KindFlexible:
		for _, book := range e.day.Books {
			run(4, []schemas.Step{{Period: int32(book.Period), Pricing: schemas.Firm, Price: o.Steps[0].Price, Quantity: o.Steps[0].Quantity}})
		}
	case schemas.KindComplex:
		run(4, e.complexSteps(o))
	default:
		for quarters := max(1, int(4*o.Terms.MinRatio/schemas.Whole)); quarters <= 4; quarters++ {
			steps := slices.Clone(o.Steps)
			for j := range steps {
				steps[j].Pricing, steps[j].Quantity = schemas.Firm, steps[j].Quantity*schemas.Power(quarters)/4
			}
			run(quarters, steps)
		}
	}
}

func (e *enumeration) complexSteps(o schemas.Order) (steps []schemas.Step) {
	for _, book := range e.day.Books {
		own, least := slices.Clone(o.StepsIn(book.Period)), o.Terms.MinVolume[book.Period-1]
		for j := range own {
			if own[j].Pricing == schemas.AnyPrice {
				own[j].Price = book.Limits.Of(o.Side)
			}
		}
		slices.SortFunc(own, func(a, b schemas.Step) int { return int(gain(o.Side, a.Price-b.Price)) })
		for _, step := range own {
			firm := schemas.Step{Period: step.Period, Pricing: schemas.Firm, Price: step.Price, Quantity: min(least, step.Quantity)}
			least, step.Quantity = least-firm.Quantity, step.Quantity-firm.Quantity
			steps = append(steps, firm, step)
		}
	}
	return steps
}

func gain(side schemas.Side, rise schemas.Price) schemas.Price {
	if side == schemas.Buy {
		return -rise
	}
	return rise
}

func (e *enumeration) parent(i int) int {
	return slices.IndexFunc(e.day.Orders, func(o schemas.Order) bool { return o.ID == e.day.Orders[i].Terms.Parent })
}

func (e *enumeration) judge() {
	books, grouped := slices.Clone(e.day.Books), 0
	var welfare schemas.Money
	for i, o := range e.day.Orders {
		if o.Terms.Group != "" {
			grouped += e.quarters[i]
		}
		if parent := e.parent(i); grouped > 4 || parent >= 0 && e.quarters[i] > e.quarters[parent] {
			return
		}
		welfare = welfare.Sub(schemas.MoneyOf(o.Terms.FixedCost * int64(e.quarters[i]/4)))
		for j := range books {
			o.Steps = e.running[i]
			o.Steps = o.StepsIn(j + 1)
			books[j].Orders = append(slices.Clip(books[j].Orders), o)
		}
	}
	if len(e.stores) > 0 || books[0].NeedsDayModel() {
		e.judgeTied(books, welfare)
		return
	}
	if len(e.plants) > 0 {
		day := hydro.Day{Orders: e.plants, Rule: e.day.HydroRule}
		for i := range books {
			day.Periods = append(day.Periods, hydro.Period{Book: &books[i]})
		}
		spread, err := hydro.Spread(e.t.Context(), day)
		if err != nil {
			return
		}
		books = spread.Books
	}
	outcomes := make([]*schemas.Outcome, len(books))
	for i := range books {
		outcome, _, err := coupling.Clear(e.t.Context(), &books[i])
		if err != nil {
			return
		}
		outcomes[i], welfare = outcome, welfare.Add(outcome.Welfare(&books[i]))
	}
	if (!e.found || welfare.Compare(e.best) > 0) && e.nearest(books, outcomes) >= 0 {
		e.best, e.found = welfare, true
	}
}

// nearest returns the least sum of squares by which prices must move from the price
// rule's for the running orders to earn, or -1 if no prices will do.
func (e *enumeration) nearest(books []schemas.Book, outcomes []*schemas.Outcome) int {
	type option struct {
		distance int
		earned   []int64 // by order
	}
	sums := []option{{0, make([]int64, len(e.day.Orders))}}
	for i, outcome := range outcomes {
		cheapest := map[string]option{}
		eachEquilibrium(&books[i], outcome, 0, 0, func(distance int) {
			earned := e.earned(i+1, outcome)
			for _, sum := range sums {
				next := option{sum.distance + distance, slices.Clone(earned)}
				for j := range earned {
					next.earned[j] += sum.earned[j]
				}
				if old, known := cheapest[fmt.Sprint(next.earned)]; !known || next.distance < old.distance {
					cheapest[fmt.Sprint(next.earned)] = next
				}
			}
		})
		sums = nil
		for _, sum := range cheapest {
			sums = append(sums, sum)
		}
	}
	least := -1
	for _, sum := range sums {
		if (least < 0 || sum.distance < least) && e.earns(sum.earned) {
			least = sum.distance
		}
	}
	return least
}

// eachEquilibrium gives the outcome, in turn, all prices that pass the period's check.
// It leaves alone a zone that has no price.
func eachEquilibrium(book *schemas.Book, outcome *schemas.Outcome, zone, distance int, visit func(distance int)) {
	if zone == len(outcome.Zones) {
		if check.Period(book, outcome) == nil {
			visit(distance)
		}
		return
	}
	z := &outcome.Zones[zone]
	rule := z.Price
	for z.Price = z.Low; z.Price <= z.High; z.Price++ {
		if z.Price == rule || z.Status != schemas.StatusNoTrade {
			eachEquilibrium(book, outcome, zone+1, distance+int((z.Price-rule)*(z.Price-rule)), visit)
		}
	}
	z.Price = rule
}

func (e *enumeration) earned(period int, outcome *schemas.Outcome) []int64 {
	earned := make([]int64, len(e.day.Orders))
	for i, o := range e.day.Orders {
		zone := slices.IndexFunc(outcome.Zones, func(z schemas.ZoneOutcome) bool { return z.Zone == o.Zone })
		for _, step := range e.running[i] {
			if int(step.Period) != period {
				continue
			}
			if margin := gain(o.Side, outcome.Zones[zone].Price-step.Price); margin > 0 || step.Pricing == schemas.Firm {
				earned[i] += int64(margin) * int64(step.Quantity)
			}
		}
	}
	return earned
}

// earns applies the rules on money.
func (e *enumeration) earns(own []int64) bool {
	family := slices.Clone(own)
	for i := len(own) - 1; i >= 0; i-- { // children follow their parents
		terms, quarters := e.day.Orders[i].Terms, e.quarters[i]
		if quarters > 0 && family[i] < terms.FixedCost {
			return false
		}
		if parent := e.parent(i); parent >= 0 {
			family[parent] += family[i]
		}
		if between := quarters < 4 && schemas.Ratio(quarters)*schemas.Whole > 4*terms.MinRatio && quarters > 0; between && !e.held(i, own[i]) {
			return false
		}
	}
	return true
}

// held reports whether a curtailed block may earn so much: nothing, or less beside a child
// at its ratio, or more beside a parent at its ratio or in a full group.
func (e *enumeration) held(i int, earned int64) bool {
	grouped := 0
	for j, o := range e.day.Orders {
		if o.Terms.Group != "" && e.day.Orders[i].Terms.Group != "" {
			grouped += e.quarters[j]
		}
		if e.quarters[j] == e.quarters[i] && (earned < 0 && e.parent(j) == i || earned > 0 && e.parent(i) == j) {
			return true
		}
	}
	return earned == 0 || earned > 0 && grouped == 4
}

func TestTheResultEqualsAnEnumeration(t *testing.T) {
	count := seedCount()
	for _, s := range []shape{
		{name: "steps"}, {name: "linear", linear: true}, {name: "hydro", hydro: true},
		{name: "carriers", carriers: true}, {name: "lossy", carriers: true, lossy: true},
		{name: "curtailable", curtailable: true},
	} {
		t.Run(s.name, func(t *testing.T) {
			paradoxes := 0
			for seed := range uint64(count) {
				day := s.draw(seed)
				result := decide(t, day)
				e := newEnumeration(t, day)
				e.choose(0)
				// The enumeration knows ratios in quarters only.
				if more := result.Welfare.Compare(e.best); more < 0 || more > 0 && !s.curtailable {
					t.Errorf("seed %d: welfare %.0f with a gap of %.0f, and the enumeration has %.0f", seed, result.Welfare.Float(), result.Gap.Float(), e.best.Float())
				}
				if result.Gap.Sign() != 0 && !s.curtailable {
					t.Errorf("seed %d: a gap of %.0f is left", seed, result.Gap.Float())
				}
				if slices.ContainsFunc(result.Decisions, func(d blocks.Decision) bool { return d.Missed.Sign() > 0 }) {
					paradoxes++
				}
			}
			if paradoxes < count/10 {
				t.Errorf("only %d markets have a paradoxically rejected order", paradoxes)
			}
		})
	}
}

func TestPricesAreTheNearestThatServe(t *testing.T) {
	moved := 0
	for seed := range uint64(6 * seedCount()) {
		day := shape{}.draw(seed)
		result := decide(t, day)
		e := newEnumeration(t, day)
		distance := 0
		for i, outcome := range result.Outcomes {
			for j := range outcome.Zones {
				z := &outcome.Zones[j]
				rule := day.Books[i].PriceRule.Pick(z.Low, z.High)
				distance, z.Price = distance+int((z.Price-rule)*(z.Price-rule)), rule
			}
			for _, o := range result.Books[i].Orders[len(day.Books[i].Orders):] {
				at := slices.IndexFunc(day.Orders, func(other schemas.Order) bool { return other.ID == o.ID })
				e.quarters[at], e.running[at] = 4, append(e.running[at], o.Steps...)
			}
		}
		if distance > 0 {
			moved++
			if e.nearest(result.Books, result.Outcomes) != distance {
				t.Errorf("seed %d: prices moved by %d, and %d would do", seed, distance, e.nearest(result.Books, result.Outcomes))
			}
		}
	}
	if moved < seedCount()/10 {
		t.Errorf("prices moved in only %d markets", moved)
	}
}
