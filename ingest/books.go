package ingest

import (
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// Books are a day's standing orders and links, by period. They are safe for
// concurrent use.
type Books struct {
	Trading *schemas.TradingDay
	// Sequence is the day's last entry that the books take in: the gate closure,
	// if the day is closed.
	Sequence uint64

	orders  [][]*schemas.Order // by period; the day-wide ones at 0
	links   [][]schemas.Link
	network string
	// hasNodes is set if any order names a node.
	hasNodes bool
}

func (b *Books) add(order *schemas.Order) {
	b.hasNodes = b.hasNodes || order.Node != ""
	if order.Kind.DayWide() {
		b.orders[0] = append(b.orders[0], order)
		return
	}
	for i := range order.Steps {
		if period := order.Steps[i].Period; i == 0 || period != order.Steps[i-1].Period {
			b.orders[period] = append(b.orders[period], order)
		}
	}
}

// Book returns a period's book, with its orders in canonical order.
func (b *Books) Book(period int) schemas.Book {
	orders := b.sorted(period)
	for i := range orders {
		orders[i].Steps = orders[i].StepsIn(period)
	}
	return b.Trading.Book(period, orders, b.links[period-1])
}

// Network returns the text of the day's MATPOWER case. It is empty if the market
// has none or no order names a node, and the day then has no nodal prices.
func (b *Books) Network() string {
	if !b.hasNodes {
		return ""
	}
	return b.network
}

// DayWide returns the orders that the daily optimiser decides, in canonical order.
func (b *Books) DayWide() []schemas.Order { return b.sorted(0) }

func (b *Books) sorted(period int) []schemas.Order {
	sorted := slices.Clone(b.orders[period])
	slices.SortFunc(sorted, (*schemas.Order).Compare)
	orders := make([]schemas.Order, len(sorted))
	for i, order := range sorted {
		orders[i] = *order
	}
	return orders
}
