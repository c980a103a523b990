package check_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

// solution reads a solved day. Each line is a period, with statements between semicolons:
//
//	A sells 100@10=50                   a step, and what it gets
//	link A B 200=20 ramp=60             a capacity, its flow, and any terms
//	price A 72 60..80 curtailed         a multiplier, and its range and status if they say more
//	region A=200 B=100 C=-300           the exports
//	row cne 150=66.67 0.6 0.3 0         a margin, its shadow price, and the factors
//
// or else a day-wide order in zone A, with its terms and what was decided:
//
//	storage sells 0:100@0 max=80 runs=-50,40
//	complex sells 1:500@30=40 2:500@30=90 up=50 ratio=1
func solution(t *testing.T, text string) *check.Solution {
	t.Helper()
	s := &check.Solution{HydroRule: schemas.HydroWelfare}
	for _, line := range strings.Split(strings.TrimSpace(text), "\n") {
		words := strings.Fields(line)
		if schemas.Kind(words[0]).DayWide() {
			readDayWide(t, s, words)
		} else {
			readPeriod(t, s, line)
		}
	}
	for i := range s.Books {
		addUp(&s.Books[i], s.Outcomes[i])
	}
	return s
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func signed(t *testing.T, mw string) schemas.Power {
	t.Helper()
	size, negative := strings.CutPrefix(mw, "-")
	if negative {
		return -booktest.Power(t, size)
	}
	return booktest.Power(t, size)
}

// readStep reads MW@price=accepted.
func readStep(t *testing.T, word string) (schemas.Step, schemas.Power) {
	t.Helper()
	offer, accepted, _ := strings.Cut(word+"=0", "=")
	return booktest.Book(t, "A sells id "+offer).Orders[0].Steps[0], signed(t, strings.TrimSuffix(accepted, "=0"))
}

func readPeriod(t *testing.T, s *check.Solution, line string) {
	t.Helper()
	book := booktest.Day.Book(len(s.Books)+1, nil, nil)
	book.FixedPrices = map[string]schemas.Price{}
	o := &schemas.Outcome{}
	for _, statement := range strings.Split(line, ";") {
		switch words := strings.Fields(statement); words[0] {
		case "link":
			readLink(t, &book, o, words[1:])
		case "price":
			readPrice(t, &book, o, words[1:])
		case "fixed":
			book.FixedPrices[words[1]] = booktest.Price(t, words[2])
		case "region":
			book.Regions = []schemas.Region{{}}
			o.Regions = []schemas.RegionOutcome{{}}
			for _, word := range words[1:] {
				zone, export, _ := strings.Cut(word, "=")
				book.Regions[0].Zones = append(book.Regions[0].Zones, zone)
				o.Regions[0].Exports = append(o.Regions[0].Exports, signed(t, export))
			}
		case "row":
			margin, shadowPrice, _ := strings.Cut(words[2], "=")
			row := schemas.Constraint{Name: words[1], RAM: signed(t, margin)}
			for _, word := range words[3:] {
				row.PTDF = append(row.PTDF, number(t, word))
			}
			book.Regions[0].Constraints = append(book.Regions[0].Constraints, row)
			o.Regions[0].ShadowPrices = append(o.Regions[0].ShadowPrices, booktest.Day.Units.PriceTick.Ticks(number(t, shadowPrice)))
		default:
			step, accepted := readStep(t, words[2])
			side := schemas.Side(strings.TrimSuffix(words[1], "s"))
			book.Orders = append(book.Orders, schemas.Order{Zone: words[0], Side: side, Kind: schemas.KindStep, Steps: []schemas.Step{step}})
			o.Accepted = append(o.Accepted, accepted)
		}
	}
	s.Books = append(s.Books, book)
	s.Outcomes = append(s.Outcomes, o)
}

func readLink(t *testing.T, book *schemas.Book, o *schemas.Outcome, words []string) {
	t.Helper()
	capacity, sent, _ := strings.Cut(words[2], "=")
	link := schemas.Link{From: words[0], To: words[1], Capacity: signed(t, capacity)}
	flow := schemas.Flow{Sent: signed(t, sent)}
	for _, term := range words[3:] {
		switch key, value, _ := strings.Cut(term, "="); key {
		case "name":
			link.Name = value
		case "ramp":
			link.Ramp = schemas.Some(signed(t, value))
		case "before":
			link.FlowBefore = schemas.Some(signed(t, value))
		case "tariff":
			link.Tariff = booktest.Price(t, value)
		case "slope":
			link.Slope = booktest.Day.Units.Slope(number(t, value))
		case "loss":
			link.Loss = number(t, value)
		case "closed":
			flow.Closed = true
		default:
			t.Fatalf("a link has no %s", key)
		}
	}
	flow.Received = schemas.Power(float64(flow.Sent)*(1-link.Loss) + 0.5)
	book.Links = append(book.Links, link)
	o.Flows = append(o.Flows, flow)
}

func readPrice(t *testing.T, book *schemas.Book, o *schemas.Outcome, words []string) {
	t.Helper()
	multiplier := booktest.Day.Units.PriceTick.Ticks(number(t, words[1]))
	price := schemas.Price(max(float64(book.Limits.Floor), min(multiplier+0.5, float64(book.Limits.Cap))))
	if multiplier < 0 && price > book.Limits.Floor {
		price = schemas.Price(multiplier - 0.5)
	}
	z := schemas.ZoneOutcome{Zone: words[0], Price: price, Low: price, High: price, Status: schemas.StatusOK}
	for _, word := range words[2:] {
		low, high, isRange := strings.Cut(word, "..")
		if isRange {
			z.Low = booktest.Price(t, low)
			z.High = booktest.Price(t, high)
		} else {
			z.Status = schemas.Status(word)
		}
	}
	o.Zones = append(o.Zones, z)
	o.Multipliers = append(o.Multipliers, multiplier)
}

func readDayWide(t *testing.T, s *check.Solution, words []string) {
	t.Helper()
	order := schemas.Order{
		ID: strconv.Itoa(len(s.Orders)), Zone: "A", Kind: schemas.Kind(words[0]), Side: schemas.Side(strings.TrimSuffix(words[1], "s")),
		Terms: &schemas.Terms{Efficiency: schemas.Whole, MinRatio: schemas.Whole, Span: 1},
	}
	var decision check.Decision
	for _, word := range words[2:] {
		period, offer, isStep := strings.Cut(word, ":")
		if !isStep {
			readTerm(t, &order, &decision, word)
			continue
		}
		offer, stop := strings.CutSuffix(offer, "!")
		step, accepted := readStep(t, offer)
		step.Period = int32(number(t, period))
		step.ScheduledStop = stop
		order.Steps = append(order.Steps, step)
		decision.Accepted = append(decision.Accepted, accepted)
	}
	if decision.Ratio > 0 && !order.Terms.VariableCost.Set {
		s.FixedCosts = s.FixedCosts.Add(schemas.MoneyOf(order.Terms.FixedCost))
	}
	s.Orders = append(s.Orders, order)
	s.Decisions = append(s.Decisions, decision)

	commit := func(period int, side schemas.Side, price schemas.Price, volume schemas.Power) {
		if volume > 0 {
			firm := order
			firm.Side = side
			firm.Steps = []schemas.Step{{Period: int32(period), Pricing: schemas.Firm, Price: price, Quantity: volume}}
			s.Books[period-1].Orders = append(s.Books[period-1].Orders, firm)
			s.Outcomes[period-1].Accepted = append(s.Outcomes[period-1].Accepted, volume)
		}
	}
	for i, step := range order.Steps {
		if order.Kind == schemas.KindHydro {
			step.Price = s.Books[0].Limits.Floor
		}
		for n := range order.Terms.Span {
			commit(max(int(step.Period), decision.Period)+n, order.Side, step.Price, decision.Accepted[i])
		}
		for n, volume := range decision.Volumes {
			commit(n+1, schemas.Sell, step.Price, volume)
			commit(n+1, schemas.Buy, 0, -volume)
		}
	}
}

func readTerm(t *testing.T, order *schemas.Order, decision *check.Decision, word string) {
	t.Helper()
	terms := order.Terms
	money := func(amount string) int64 { return int64(booktest.Day.Units.MoneyTick().Ticks(number(t, amount))) }
	powers := func(list string) (volumes []schemas.Power) {
		for _, mw := range strings.Split(list, ",") {
			volumes = append(volumes, signed(t, mw))
		}
		return volumes
	}
	switch key, value, _ := strings.Cut(word, "="); key {
	case "max":
		terms.MaxPower = signed(t, value)
	case "charge":
		terms.ChargePower = signed(t, value)
	case "efficiency":
		terms.Efficiency = schemas.Ratio(number(t, value) * float64(schemas.Whole))
	case "start":
		terms.StartLevel = signed(t, value)
	case "end":
		terms.EndLevel = signed(t, value)
	case "span":
		terms.Span = int(number(t, value))
	case "up":
		terms.RampUp = schemas.Some(signed(t, value))
	case "down":
		terms.RampDown = schemas.Some(signed(t, value))
	case "least":
		terms.MinVolume = powers(value)
	case "min_ratio":
		terms.MinRatio = schemas.Ratio(number(t, value) * float64(schemas.Whole))
	case "fixed":
		terms.FixedCost = money(value)
	case "variable":
		terms.VariableCost = schemas.Some(booktest.Price(t, value))
	case "ratio":
		decision.Ratio = number(t, value)
	case "in":
		decision.Period = int(number(t, value))
	case "missed":
		decision.Missed = schemas.MoneyOf(money(value))
	case "runs":
		decision.Volumes = powers(value)
	case "closed":
		for _, side := range strings.Split(value, ",") {
			decision.Closed = append(decision.Closed, schemas.Side(side))
		}
	default:
		t.Fatalf("an order has no %s", key)
	}
}

// addUp gives each zone the volumes of its orders.
func addUp(book *schemas.Book, o *schemas.Outcome) {
	for i, order := range book.Orders {
		z := &o.Zones[slices.IndexFunc(o.Zones, func(z schemas.ZoneOutcome) bool { return z.Zone == order.Zone })]
		if order.Side == schemas.Buy {
			z.Bought += o.Accepted[i]
		} else {
			z.Sold += o.Accepted[i]
		}
	}
}
