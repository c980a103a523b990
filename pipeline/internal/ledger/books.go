package ledger

import (
	"github.com/gridclear/gridclear/internal/market/orderbook"
	"github.com/gridclear/gridclear/schemas"
)

// Books are a day's books at some point of the log. They are safe for concurrent use.
type Books struct {
	*orderbook.Books
	// Sequence is the day's last entry that the books take in: the gate closure,
	// if the day is closed.
	Sequence uint64
	// Revision and Rerun are set if the day is cleared again. Sequence is then the rerun's.
	Revision int
	Rerun    *schemas.Rerun

	network string
}

// Network returns the text of the day's MATPOWER case. It is empty if the market
// has none or no order names a node, and the day then has no nodal prices.
func (b *Books) Network() string {
	if !b.HasNodes() {
		return ""
	}
	return b.network
}
