package orderbook

import (
	"cmp"

	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// Capacities say how the zones may trade with each other, on all days or on one.
type Capacities struct {
	Links  []schemas.LinkSpec
	Domain []schemas.ConstraintSpec
}

// Validate checks them for one day or, with standing set, for all. The error is a [*submission.RowError].
func (c Capacities) Validate(trading *schemas.TradingDay, standing bool) error {
	return cmp.Or(submission.ValidateLinks(trading, c.Links, standing), submission.ValidateDomain(trading, c.Domain, standing))
}
