package engine

import (
	"cmp"
	"context"
	"maps"
	"runtime"
	"slices"
	"strings"

	"github.com/go-faster/jx"
	"golang.org/x/sync/errgroup"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A lot is some of one participant's orders in one period, or in none, with what
// was accepted of each of their steps.
type lot struct {
	orders   []schemas.Order
	accepted []schemas.Power
	// status replaces the one that the volumes imply.
	status schemas.FillStatus
	// missed is the surplus of an order that is paradoxically rejected.
	missed schemas.Money
}

// lots divides the periods' own orders by participant.
func lots(books []schemas.Book, cleared []Cleared) []lot {
	var all []lot
	for i := range books {
		orders := books[i].Orders
		var accepted []schemas.Power
		var status schemas.FillStatus
		if outcome := cleared[i].Outcome; outcome != nil {
			accepted = outcome.Accepted
		} else {
			accepted, status = make([]schemas.Power, schemas.StepCount(orders)), schemas.FillFailed
		}
		for len(orders) > 0 {
			count := 1
			for count < len(orders) && orders[count].Participant == orders[0].Participant {
				count++
			}
			steps := schemas.StepCount(orders[:count])
			all = append(all, lot{orders: orders[:count], accepted: accepted[:steps], status: status})
			orders, accepted = orders[count:], accepted[steps:]
		}
	}
	return all
}

func (d *Day) emitFills(ctx context.Context, emit Emit, all []lot) error {
	byParticipant := map[string][]lot{}
	for _, l := range all {
		byParticipant[l.orders[0].Participant] = append(byParticipant[l.orders[0].Participant], l)
	}
	prices := d.quotes()
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(2 * runtime.GOMAXPROCS(0)) // some encode while others wait for the disk
	for _, participant := range slices.Sorted(maps.Keys(byParticipant)) {
		group.Go(func() error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			w := fillWriter{units: d.Trading.Units, prices: prices}
			return emit(w.event(d.Trading, participant, byParticipant[participant]))
		})
	}
	return group.Wait()
}

// A quote is a zone's price, and its JSON.
type quote struct {
	price schemas.Price
	text  string
}

// quotes returns the zones that have a price, for each period; period n is at n.
func (d *Day) quotes() []map[string]quote {
	prices := make([]map[string]quote, 1+len(d.Cleared))
	for i, cleared := range d.Cleared {
		if cleared.Outcome == nil {
			continue
		}
		prices[i+1] = make(map[string]quote, len(cleared.Outcome.Zones))
		for _, zone := range cleared.Outcome.Zones {
			if zone.Status != schemas.StatusNoTrade {
				prices[i+1][zone.Zone] = quote{zone.Price, string(d.Trading.Units.Price(zone.Price))}
			}
		}
	}
	return prices
}

// A fillWriter writes a [schemas.Fills] straight from ticks.
type fillWriter struct {
	jx.Writer
	units  schemas.Units
	prices []map[string]quote

	bought, sold   schemas.Power
	paid, received schemas.Money
}

// A line is one order of a lot.
type line struct {
	order    *schemas.Order
	accepted []schemas.Power
	lot      *lot
}

func (l line) compare(m line) int {
	return cmp.Or(int(l.order.Steps[0].Period-m.order.Steps[0].Period), strings.Compare(l.order.ID, m.order.ID))
}

func (w *fillWriter) event(day *schemas.TradingDay, participant string, lots []lot) publish.Event {
	var orders, steps int
	for _, l := range lots {
		orders, steps = orders+len(l.orders), steps+len(l.accepted)
	}
	lines := make([]line, 0, orders)
	dayWide := false
	for i := range lots {
		accepted := lots[i].accepted
		for j := range lots[i].orders {
			order := &lots[i].orders[j]
			lines, accepted = append(lines, line{order, accepted[:len(order.Steps)], &lots[i]}), accepted[len(order.Steps):]
			dayWide = dayWide || order.Kind.DayWide()
		}
	}
	if dayWide { // the others are in order already
		slices.SortStableFunc(lines, line.compare)
	}

	const perOrder, perStep = 176, 36 // typical bytes
	w.Buf = make([]byte, 0, 256+perOrder*orders+perStep*(steps-orders))
	w.RawStr(`{"version":`)
	w.Int(schemas.Version)
	w.text(`,"market":`, day.Rules.ID)
	w.text(`,"day":`, string(day.Day))
	w.text(`,"participant":`, participant)
	w.RawStr(`,"fills":[`)
	for i, l := range lines {
		if i > 0 {
			w.Comma()
		}
		w.fill(l)
	}
	w.RawStr(`],"bought":` + string(w.units.Energy(w.bought)) + `,"sold":` + string(w.units.Energy(w.sold)))
	w.money(`,"paid":`, w.paid)
	w.money(`,"received":`, w.received)
	w.ObjEnd()
	return publish.Event{Day: day.Day, Stage: schemas.StageFinal, Topic: schemas.TopicFills, Participant: participant, Body: w.Buf, Rows: orders}
}

func (w *fillWriter) fill(l line) {
	order, period := l.order, l.order.Steps[0].Period
	var quantity, accepted schemas.Power
	for i, step := range order.Steps {
		quantity, accepted = quantity+step.Quantity, accepted+l.accepted[i]
	}
	q := w.prices[period][order.Zone]
	amount := schemas.Value(q.price, accepted)
	if order.Side == schemas.Buy {
		w.bought, w.paid = w.bought+accepted, w.paid.Add(amount)
	} else {
		w.sold, w.received = w.sold+accepted, w.received.Add(amount)
	}

	w.ObjStart()
	if period != 0 {
		w.RawStr(`"period":`)
		w.Int32(period)
		w.Comma()
	}
	w.text(`"id":`, order.ID)
	w.text(`,"zone":`, order.Zone)
	w.text(`,"side":`, string(order.Side))
	w.RawStr(`,"limit":`)
	w.limit(order.Steps)
	if period == 0 && order.Kind == schemas.KindHydro {
		w.RawStr(`,"quantity":` + string(w.units.Energy(quantity)))
	} else {
		w.power(`,"quantity":`, quantity)
	}
	w.power(`,"accepted":`, accepted)
	w.RawStr(`,"price":`)
	w.RawStr(cmp.Or(q.text, "null"))
	w.money(`,"amount":`, amount)
	w.text(`,"status":`, string(cmp.Or(l.lot.status, schemas.FillStatusOf(accepted > 0, accepted == quantity))))
	if l.lot.status == schemas.ParadoxicallyRejected {
		w.money(`,"missed_surplus":`, l.lot.missed)
	}
	if len(order.Steps) > 1 {
		w.steps(l, q.price)
	}
	w.ObjEnd()
}

func (w *fillWriter) steps(l line, price schemas.Price) {
	opening := `,"steps":[[`
	for i, step := range l.order.Steps {
		w.RawStr(opening)
		w.limit(l.order.Steps[i : i+1])
		w.power(",", step.Quantity)
		w.power(",", l.accepted[i])
		w.money(",", schemas.Value(price, l.accepted[i]))
		opening = "],["
	}
	w.RawStr("]]")
}

// limit writes the price of a single priced step, or else null.
func (w *fillWriter) limit(steps []schemas.Step) {
	if len(steps) > 1 || steps[0].Pricing == schemas.AnyPrice {
		w.Null()
	} else {
		w.Buf = w.units.PriceTick.Append(w.Buf, int64(steps[0].Price))
	}
}

func (w *fillWriter) text(key, value string) {
	w.RawStr(key)
	w.Str(value)
}

func (w *fillWriter) power(key string, value schemas.Power) {
	w.Buf = w.units.VolumeTick.Append(append(w.Buf, key...), int64(value))
}

func (w *fillWriter) money(key string, value schemas.Money) {
	w.Buf = w.units.AppendMoney(append(w.Buf, key...), value)
}
