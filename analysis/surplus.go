package analysis

import (
	"math"
	"slices"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/schemas"
)

// shares say who has a day's welfare. An order's surplus is what it gets beyond its own limits,
// less any fixed cost that welfare counts. A fixed price outside the market has none, so
//
//	welfare = added + buyers + sellers + congestion.
type shares struct {
	// added is that of the added orders. A store is among the sellers, whichever way it trades.
	added, buyers, sellers schemas.Money
	// congestion is what importers pay, less what exporters get and what transport costs.
	congestion schemas.Money
	// income is what the added orders receive, less what they pay.
	income schemas.Money
}

func (s shares) welfare() schemas.Money {
	return s.added.Add(s.buyers).Add(s.sellers).Add(s.congestion)
}

// credit adds to an order's surplus.
func (s *shares) credit(order *schemas.Order, isAdded bool, amount schemas.Money) {
	switch {
	case isAdded:
		s.added = s.added.Add(amount)
	case order.Side == schemas.Buy && order.Kind != schemas.KindStorage:
		s.buyers = s.buyers.Add(amount)
	default:
		s.sellers = s.sellers.Add(amount)
	}
}

// shares divides the welfare of the zones that count.
func (r *run) shares(added map[orderName]bool, counts func(zone string) bool) (s shares) {
	for i := range r.Periods {
		s.addPeriod(&r.Periods[i], added, counts)
	}
	for _, order := range r.payingFixedCosts() {
		if counts(order.Zone) {
			s.credit(order, added[nameOf(order)], schemas.MoneyOf(-order.Terms.FixedCost))
		}
	}
	return s
}

func (s *shares) addPeriod(p *day.Period, added map[orderName]bool, counts func(zone string) bool) {
	prices := map[string]schemas.Price{}
	for _, z := range p.Outcome.Zones {
		if counts(z.Zone) {
			prices[z.Zone] = z.Price
			s.congestion = s.congestion.Sub(schemas.Value(z.Price, z.NetExport()))
		}
	}
	for i, link := range p.Book.Links {
		if counts(link.From) {
			s.congestion = s.congestion.Sub(link.Cost(p.Outcome.Flows[i].Sent))
		}
	}
	eachTrade(p, func(order *schemas.Order, volume schemas.Power, worth schemas.Money) {
		price, isCounted := prices[order.Zone]
		if !isCounted {
			return
		}
		income := schemas.Value(price, volume)
		surplus := income.Sub(worth)
		if order.Side == schemas.Buy {
			surplus = worth.Sub(income)
			income = schemas.Value(price, -volume)
		}
		isAdded := added[nameOf(order)]
		s.credit(order, isAdded, surplus)
		if isAdded {
			s.income = s.income.Add(income)
		}
	})
}

// eachTrade tells of each order that trades in a period: its volume, and what that is worth at its limits.
func eachTrade(p *day.Period, tell func(order *schemas.Order, volume schemas.Power, worth schemas.Money)) {
	accepted := p.Outcome.Accepted
	for i := range p.Book.Orders {
		order := &p.Book.Orders[i]
		var volume schemas.Power
		var worth schemas.Money
		for j, step := range order.Steps {
			volume += accepted[j]
			worth = worth.Add(step.Worth(accepted[j], order.Side, p.Book.Limits))
		}
		accepted = accepted[len(order.Steps):]
		if volume > 0 {
			tell(order, volume, worth)
		}
	}
}

// payingFixedCosts lists the complex orders that run, and whose fixed costs welfare counts.
func (r *run) payingFixedCosts() (orders []*schemas.Order) {
	runs := map[orderName]bool{}
	isKnown := map[string]bool{}
	for i := range r.in.DayWide {
		order := &r.in.DayWide[i]
		if order.Kind != schemas.KindComplex || order.Terms.FixedCost == 0 || order.Terms.VariableCost.Set {
			continue
		}
		if !isKnown[order.Participant] {
			isKnown[order.Participant] = true
			for _, fill := range r.Fills(order.Participant) {
				runs[nameOf(fill.Order)] = runs[nameOf(fill.Order)] || tradesBeyondStops(fill)
			}
		}
		if runs[nameOf(order)] {
			orders = append(orders, order)
		}
	}
	return orders
}

func tradesBeyondStops(fill day.Fill) bool {
	for i, step := range fill.Order.Steps {
		if fill.Accepted[i] > 0 && !step.ScheduledStop {
			return true
		}
	}
	return false
}

// countedZones returns the test for the zones whose welfare counts, given those that are changed.
//
// Where a system zone holds the whole market, and the others repeat parts of it, only one of the
// two may count: the others if a change is in them, and else the system zone.
func countedZones(rules *schemas.Rules, changed []string) func(zone string) bool {
	system := rules.SystemZone
	isInParts := slices.ContainsFunc(changed, func(zone string) bool { return zone != system })
	return func(zone string) bool { return system == "" || (zone != system) == isInParts }
}

// moneyOf rounds an amount, of any size.
func moneyOf(amount float64) schemas.Money {
	const split = 1 << 32
	high, low := math.Modf(amount / split)
	return schemas.Value(split, schemas.Power(high)).Add(schemas.MoneyOf(int64(math.Round(low * split))))
}
