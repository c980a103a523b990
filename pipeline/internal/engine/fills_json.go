package engine

import (
	"cmp"
	"runtime"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/internal/codec/jsonout"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A fillWriter writes a [schemas.Fills] straight from ticks.
type fillWriter struct {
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

// linesOf returns the lots' orders by period and id.
func linesOf(lots []lot) []line {
	count := 0
	for _, l := range lots {
		count += len(l.orders)
	}
	lines := make([]line, 0, count)
	dayWide := false
	for i := range lots {
		accepted := lots[i].accepted
		for j := range lots[i].orders {
			order := &lots[i].orders[j]
			lines = append(lines, line{order, accepted[:len(order.Steps)], &lots[i]})
			accepted = accepted[len(order.Steps):]
			dayWide = dayWide || order.Kind.DayWide()
		}
	}
	if dayWide { // the others are in order already
		slices.SortStableFunc(lines, line.compare)
	}
	return lines
}

// bufferFor returns a buffer that the lines will mostly fit.
func bufferFor(lines []line) []byte {
	const perLine, perStep = 140, 36
	size := 512
	for i := range lines {
		size += perLine + perStep*len(lines[i].accepted)
	}
	return make([]byte, 0, size)
}

func (w *fillWriter) event(day *schemas.TradingDay, participant string, lots []lot) publish.Event {
	lines := linesOf(lots)
	b := bufferFor(lines)
	b = jsonout.Int(b, `{"version":`, schemas.Version)
	b = jsonout.Text(b, `,"market":`, day.Rules.ID)
	b = jsonout.Text(b, `,"day":`, string(day.Day))
	b = jsonout.Text(b, `,"participant":`, participant)
	b = w.fills(append(b, `,"fills":[`...), lines, runtime.GOMAXPROCS(0))
	b = jsonout.Decimal(b, `],"bought":`, w.units.Energy(w.bought))
	b = jsonout.Decimal(b, `,"sold":`, w.units.Energy(w.sold))
	b = w.money(b, `,"paid":`, w.paid)
	b = append(w.money(b, `,"received":`, w.received), '}')
	return publish.Event{Day: day.Day, Stage: schemas.StageFinal, Topic: schemas.TopicFills, Participant: participant, Body: b, Rows: len(lines)}
}

// fills writes a list's items, on several cores if it is long: a day's last results
// would otherwise wait for its largest participant.
func (w *fillWriter) fills(b []byte, lines []line, cores int) []byte {
	const long = 4096
	if cores == 1 || len(lines) < long {
		for i, l := range lines {
			if i > 0 {
				b = append(b, ',')
			}
			b = w.fill(b, l)
		}
		return b
	}
	other := fillWriter{units: w.units, prices: w.prices}
	half := len(lines) / 2
	rest := make(chan []byte, 1)
	go func() { rest <- other.fills(bufferFor(lines[half:]), lines[half:], cores/2) }()
	b = append(append(w.fills(b, lines[:half], cores-cores/2), ','), <-rest...)
	w.bought = w.bought + other.bought
	w.sold = w.sold + other.sold
	w.paid, w.received = w.paid.Add(other.paid), w.received.Add(other.received)
	return b
}

func (w *fillWriter) fill(b []byte, l line) []byte {
	order, period := l.order, l.order.Steps[0].Period
	var quantity, accepted schemas.Power
	for i, step := range order.Steps {
		quantity = quantity + step.Quantity
		accepted = accepted + l.accepted[i]
	}
	q := w.prices[period][order.Zone]
	amount := schemas.Value(q.price, accepted)
	if order.Side == schemas.Buy {
		w.bought, w.paid = w.bought+accepted, w.paid.Add(amount)
	} else {
		w.sold, w.received = w.sold+accepted, w.received.Add(amount)
	}

	b = append(b, '{')
	if period != 0 {
		b = append(jsonout.Int(b, `"period":`, int(period)), ',')
	}
	b = jsonout.Text(b, `"id":`, order.ID)
	b = jsonout.Text(b, `,"zone":`, order.Zone)
	b = jsonout.Text(b, `,"side":`, string(order.Side))
	b = w.limit(b, `,"limit":`, order.Steps)
	if period == 0 && order.Kind == schemas.KindHydro {
		b = jsonout.Decimal(b, `,"quantity":`, w.units.Energy(quantity))
	} else {
		b = jsonout.Ticks(b, `,"quantity":`, w.units.VolumeTick, quantity)
	}
	b = jsonout.Ticks(b, `,"accepted":`, w.units.VolumeTick, accepted)
	b = jsonout.Decimal(b, `,"price":`, q.text)
	b = w.money(b, `,"amount":`, amount)
	b = jsonout.Text(b, `,"status":`, string(cmp.Or(l.lot.status, schemas.FillStatusOf(accepted > 0, accepted == quantity))))
	if l.lot.status == schemas.ParadoxicallyRejected {
		b = w.money(b, `,"missed_surplus":`, l.lot.missed)
	}
	if len(order.Steps) > 1 {
		b = w.steps(b, l, q.price)
	}
	return append(b, '}')
}

func (w *fillWriter) steps(b []byte, l line, price schemas.Price) []byte {
	lead := `,"steps":[[`
	for i, step := range l.order.Steps {
		b = w.limit(b, lead, l.order.Steps[i:i+1])
		b = jsonout.Ticks(b, ",", w.units.VolumeTick, step.Quantity)
		b = jsonout.Ticks(b, ",", w.units.VolumeTick, l.accepted[i])
		b = w.money(b, ",", schemas.Value(price, l.accepted[i]))
		lead = "],["
	}
	return append(b, "]]"...)
}

// limit writes the price of a single priced step, or else null.
func (w *fillWriter) limit(b []byte, lead string, steps []schemas.Step) []byte {
	if len(steps) > 1 || steps[0].Pricing == schemas.AnyPrice {
		return jsonout.Decimal(b, lead, "")
	}
	return jsonout.Ticks(b, lead, w.units.PriceTick, steps[0].Price)
}

func (w *fillWriter) money(b []byte, lead string, value schemas.Money) []byte {
	return w.units.AppendMoney(append(b, lead...), value)
}
