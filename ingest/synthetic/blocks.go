package synthetic

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/schemas"
)

// blocks returns the submissions of stations and factories that bid blocks, at prices
// near enough to the market's for the choice among them to be hard.
func (m Market) blocks(day schemas.Day) (submissions []ingest.Encoded, err error) {
	trading, err := m.Setup().Rules.On(day)
	if err != nil {
		return nil, err
	}
	zones := m.zones()
	for i, z := range zones {
		b := blockBidder{m.random(string(day) + z.name + "blocks"), z, len(trading.Periods)}
		batches, err := ingest.Batch(strings.ToLower(z.name)+"-blocks", b.orders((m.Blocks+i)/len(zones)), ingest.MaxSubmissionBytes)
		if err != nil {
			return nil, err
		}
		submissions = append(submissions, batches...)
	}
	return submissions, nil
}

type blockBidder struct {
	*rand.Rand
	zone    zone
	periods int
}

// orders returns so many blocks. Each unit bids one, or a chain of three in which
// each needs the last, or three alternatives.
func (b blockBidder) orders(count int) (orders []schemas.OrderSpec) {
	for unit := 1; len(orders) < count; unit++ {
		side := schemas.Sell
		price := between(b.Rand, 25, 115)
		mw := b.zone.load * between(b.Rand, 0.003, 0.03)
		if b.IntN(5) == 0 {
			side = schemas.Buy
		}
		style := b.IntN(6)
		members := 1
		if style < 2 {
			members = min(3, count-len(orders))
		}
		for i := range members {
			order := b.block(fmt.Sprintf("unit%d-%d", unit, i+1), side, price*between(b.Rand, 0.85, 1.15), mw)
			if style == 0 && i > 0 {
				order.Parent = orders[len(orders)-1].ID
			} else if style == 1 {
				order.Group = fmt.Sprint("unit", unit)
			}
			orders = append(orders, order)
		}
	}
	return orders
}

// block returns a profile of between an eighth of the day and all of it.
func (b blockBidder) block(id string, side schemas.Side, price, mw float64) schemas.OrderSpec {
	order := schemas.OrderSpec{ID: id, Kind: schemas.KindBlock, Zone: b.zone.name, Side: side}
	if b.IntN(5) == 0 {
		order.MinRatio = schemas.Round(between(b.Rand, 0.2, 0.8), 1)
	}
	length := b.periods/8 + b.IntN(b.periods-b.periods/8+1)
	first := 1 + b.IntN(b.periods-length+1)
	for period := first; period < first+length; period++ {
		step := schemas.StepSpec{Price: schemas.Round(price, 2), Quantity: schemas.Round(mw*between(b.Rand, 0.8, 1), 1)}
		order.Periods = append(order.Periods, schemas.PeriodSpec{Period: period, Steps: []schemas.StepSpec{step}})
	}
	return order
}
