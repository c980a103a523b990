package engine

import (
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/internal/codec/jsonout"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// emitFills emits one private event for each participant.
func emitFills(ctx context.Context, emit Emit, trading *schemas.TradingDay, result *day.Result) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(2 * runtime.GOMAXPROCS(0)) // some encode while others wait for the disk
	for _, participant := range result.Participants() {
		group.Go(func() error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			return emit(fillsEvent(trading, participant, result.Fills(participant)))
		})
	}
	return group.Wait()
}

// fillsEvent writes a [schemas.Fills] straight from ticks.
func fillsEvent(trading *schemas.TradingDay, participant string, fills []day.Fill) publish.Event {
	w := fillWriter{units: trading.Units}
	b := bufferFor(fills)
	b = jsonout.Int(b, `{"version":`, schemas.Version)
	b = jsonout.Text(b, `,"market":`, trading.Rules.ID)
	b = jsonout.Text(b, `,"day":`, string(trading.Day))
	b = jsonout.Text(b, `,"participant":`, participant)
	b = append(b, `,"fills":[`...)
	b = w.fills(b, fills, runtime.GOMAXPROCS(0))
	b = jsonout.Decimal(b, `],"bought":`, w.units.Energy(w.bought))
	b = jsonout.Decimal(b, `,"sold":`, w.units.Energy(w.sold))
	b = w.money(b, `,"paid":`, w.paid)
	b = w.money(b, `,"received":`, w.received)
	b = append(b, '}')
	return publish.Event{
		Day: trading.Day, Stage: schemas.StageFinal, Topic: schemas.TopicFills, Participant: participant, Body: b, Rows: len(fills),
	}
}

// bufferFor returns a buffer that the fills will mostly fit.
func bufferFor(fills []day.Fill) []byte {
	const perFill, perStep = 140, 36
	size := 512
	for i := range fills {
		size += perFill + perStep*len(fills[i].Accepted)
	}
	return make([]byte, 0, size)
}

// A fillWriter writes fills as JSON, and keeps their totals.
type fillWriter struct {
	units schemas.Units

	bought, sold   schemas.Power
	paid, received schemas.Money
}

// fills writes a list's items, on several cores if it is long: a day's last results
// would otherwise wait for its largest participant.
func (w *fillWriter) fills(b []byte, fills []day.Fill, cores int) []byte {
	const long = 4096
	if cores == 1 || len(fills) < long {
		for i := range fills {
			if i > 0 {
				b = append(b, ',')
			}
			b = w.fill(b, &fills[i])
		}
		return b
	}
	other := fillWriter{units: w.units}
	half := len(fills) / 2
	rest := make(chan []byte, 1)
	go func() { rest <- other.fills(bufferFor(fills[half:]), fills[half:], cores/2) }()
	b = w.fills(b, fills[:half], cores-cores/2)
	b = append(b, ',')
	b = append(b, <-rest...)
	w.add(schemas.Buy, other.bought, other.paid)
	w.add(schemas.Sell, other.sold, other.received)
	return b
}

func (w *fillWriter) add(side schemas.Side, volume schemas.Power, amount schemas.Money) {
	if side == schemas.Buy {
		w.bought += volume
		w.paid = w.paid.Add(amount)
	} else {
		w.sold += volume
		w.received = w.received.Add(amount)
	}
}

func (w *fillWriter) fill(b []byte, fill *day.Fill) []byte {
	order := fill.Order
	var quantity, accepted schemas.Power
	for i, step := range order.Steps {
		quantity += step.Quantity
		accepted += fill.Accepted[i]
	}
	amount := schemas.Value(fill.Price, accepted)
	w.add(order.Side, accepted, amount)

	b = append(b, '{')
	if fill.Period != 0 {
		b = jsonout.Int(b, `"period":`, fill.Period)
		b = append(b, ',')
	}
	b = jsonout.Text(b, `"id":`, order.ID)
	b = jsonout.Text(b, `,"zone":`, order.Zone)
	b = jsonout.Text(b, `,"side":`, string(order.Side))
	b = w.limit(b, `,"limit":`, order.Steps)
	if fill.Period == 0 && (order.Kind == schemas.KindHydro || order.Kind == schemas.KindStorage) {
		b = jsonout.Decimal(b, `,"quantity":`, w.units.Energy(quantity))
	} else {
		b = jsonout.Ticks(b, `,"quantity":`, w.units.VolumeTick, quantity)
	}
	b = jsonout.Ticks(b, `,"accepted":`, w.units.VolumeTick, accepted)
	b = w.price(b, `,"price":`, fill.Price, fill.Priced)
	b = w.money(b, `,"amount":`, amount)
	b = jsonout.Text(b, `,"status":`, string(fill.Status))
	if fill.Status == schemas.ParadoxicallyRejected {
		b = w.money(b, `,"missed_surplus":`, fill.Missed)
	}
	if len(order.Steps) > 1 {
		b = w.steps(b, fill)
	}
	return append(b, '}')
}

func (w *fillWriter) steps(b []byte, fill *day.Fill) []byte {
	lead := `,"steps":[[`
	for i, step := range fill.Order.Steps {
		b = w.limit(b, lead, fill.Order.Steps[i:i+1])
		b = jsonout.Ticks(b, ",", w.units.VolumeTick, step.Quantity)
		b = jsonout.Ticks(b, ",", w.units.VolumeTick, fill.Accepted[i])
		b = w.money(b, ",", schemas.Value(fill.Price, fill.Accepted[i]))
		lead = "],["
	}
	return append(b, "]]"...)
}

// limit writes the price of a single priced step, or else null.
func (w *fillWriter) limit(b []byte, lead string, steps []schemas.Step) []byte {
	return w.price(b, lead, steps[0].Price, len(steps) == 1 && steps[0].Pricing != schemas.AnyPrice)
}

func (w *fillWriter) price(b []byte, lead string, price schemas.Price, exists bool) []byte {
	if !exists {
		return jsonout.Decimal(b, lead, "")
	}
	return jsonout.Ticks(b, lead, w.units.PriceTick, price)
}

func (w *fillWriter) money(b []byte, lead string, value schemas.Money) []byte {
	return w.units.AppendMoney(append(b, lead...), value)
}
