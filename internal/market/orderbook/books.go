package orderbook

import (
	"cmp"
	"encoding/binary"
	"maps"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// Books are a day's standing orders and its borders, by period. They are safe for
// concurrent use.
type Books struct {
	Trading *schemas.TradingDay

	orders      [][]ranked // by period; the day-wide ones at 0
	links       [][]schemas.Link
	regions     [][]schemas.Region
	fixedPrices []map[string]schemas.Price
	// hasNodes is set if any order names a node.
	hasNodes bool
}

// NewBooks takes valid orders by participant, and the borders for all days and the day's own.
func NewBooks(trading *schemas.TradingDay, orders map[string][]*schemas.Order, standing, dated schemas.Borders) *Books {
	b := &Books{Trading: trading, orders: make([][]ranked, 1+len(trading.Periods))}
	b.links = submission.ResolveLinks(trading, standing.Links, dated.Links)
	b.regions = submission.ResolveDomain(trading, standing.Domain, dated.Domain)
	b.fixedPrices = submission.ResolveFixedPrices(trading, standing.FixedPrices, dated.FixedPrices)
	count := 0
	for _, own := range orders {
		count += len(own)
	}
	for period := 1; period < len(b.orders); period++ { // about as many as it will have
		b.orders[period] = make([]ranked, 0, count*5/4/len(trading.Periods))
	}
	for rank, participant := range slices.Sorted(maps.Keys(orders)) {
		for _, order := range orders[participant] {
			b.add(rank, order)
		}
	}
	return b
}

// A ranked order carries enough of its participant and id to sort it, mostly,
// without looking at it.
type ranked struct {
	participant int
	id          uint64 // its first bytes
	order       *schemas.Order
}

func (r ranked) compare(s ranked) int {
	switch {
	case r.participant != s.participant:
		return r.participant - s.participant
	case r.id != s.id:
		return cmp.Compare(r.id, s.id)
	}
	return strings.Compare(r.order.ID, s.order.ID)
}

func (b *Books) add(participant int, order *schemas.Order) {
	var start [8]byte
	copy(start[:], order.ID)
	entry := ranked{participant, binary.BigEndian.Uint64(start[:]), order}
	b.hasNodes = b.hasNodes || order.Node != ""
	if order.Kind.DayWide() {
		b.orders[0] = append(b.orders[0], entry)
		return
	}
	for i := range order.Steps {
		period := order.Steps[i].Period
		if i == 0 || period != order.Steps[i-1].Period {
			b.orders[period] = append(b.orders[period], entry)
		}
	}
}

// Book returns a period's book, with its orders in canonical order.
func (b *Books) Book(period int) schemas.Book {
	orders := b.sorted(period)
	for i := range orders {
		orders[i].Steps = orders[i].StepsIn(period)
	}
	// The steps lie all over the submissions' memory, and will be walked several times.
	steps := make([]schemas.Step, 0, schemas.StepCount(orders))
	for i := range orders {
		first := len(steps)
		steps = append(steps, orders[i].Steps...)
		orders[i].Steps = slices.Clip(steps[first:])
	}
	return b.frame(period, orders)
}

// frame returns a period's book with the given orders.
func (b *Books) frame(period int, orders []schemas.Order) schemas.Book {
	book := b.Trading.Book(period, orders, b.links[period-1])
	book.Regions = b.regions[period-1]
	book.FixedPrices = b.fixedPrices[period-1]
	return book
}

// NeedsOptimiser reports whether the day has day-wide orders, or a book that needs the day model.
func (b *Books) NeedsOptimiser() bool {
	for _, period := range b.Trading.Periods {
		book := b.frame(period.Number, nil)
		if book.NeedsDayModel() {
			return true
		}
	}
	return len(b.orders[0]) > 0
}

// HasRamps reports whether a ramp on a link ties any period to the one before.
func (b *Books) HasRamps() bool {
	return slices.ContainsFunc(b.links, func(links []schemas.Link) bool {
		return slices.ContainsFunc(links, func(link schemas.Link) bool { return link.Ramp.Set })
	})
}

// All returns every period's book, with period n at n-1.
func (b *Books) All() []schemas.Book {
	books := make([]schemas.Book, len(b.Trading.Periods))
	for i := range books {
		books[i] = b.Book(i + 1)
	}
	return books
}

// Of returns a participant's orders, whole and in no particular order.
func (b *Books) Of(participant string) (orders []*schemas.Order) {
	for period, entries := range b.orders {
		for _, entry := range entries {
			if entry.order.Participant == participant && (period == 0 || int(entry.order.Steps[0].Period) == period) {
				orders = append(orders, entry.order)
			}
		}
	}
	return orders
}

// HasNodes reports whether any order names a node.
func (b *Books) HasNodes() bool { return b.hasNodes }

// DayWide returns the orders that the daily optimiser decides, in canonical order.
func (b *Books) DayWide() []schemas.Order { return b.sorted(0) }

func (b *Books) sorted(period int) []schemas.Order {
	sorted := slices.Clone(b.orders[period])
	slices.SortFunc(sorted, ranked.compare)
	orders := make([]schemas.Order, len(sorted))
	for i, entry := range sorted {
		orders[i] = *entry.order
	}
	return orders
}
