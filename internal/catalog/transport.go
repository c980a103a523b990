package catalog

import (
	"cmp"
	"math/big"
	"strings"
	"time"

	"github.com/gridclear/gridclear/schemas"
)

// moneyPlaces is as many decimal places as an amount of money can have: those of two
// ticks and of a quarter hour.
const moneyPlaces = 20

// TransportCost returns what a flow costs its carrier, beside its loss. That is the part of
// the trade across the link which is not congestion rent, so it is exact, and follows from
// the events of any release.
func TransportCost(p *schemas.Prices, prices map[string]schemas.Decimal, flow *schemas.LinkFlow) schemas.Decimal {
	if flow.Received == "" { // the link is plain
		return "0"
	}
	exact := func(d schemas.Decimal) *big.Rat {
		value, ok := new(big.Rat).SetString(string(cmp.Or(d, "0")))
		if !ok {
			return new(big.Rat)
		}
		return value
	}
	cost := new(big.Rat).Mul(exact(prices[flow.To]), exact(flow.Received))
	cost.Sub(cost, new(big.Rat).Mul(exact(prices[flow.From]), exact(flow.Flow)))
	cost.Mul(cost, big.NewRat(int64(p.End.Sub(p.Start)), int64(time.Hour)))
	if strings.HasSuffix(p.PriceUnit, "/kWh") {
		cost.Mul(cost, big.NewRat(1000, 1))
	}
	cost.Sub(cost, exact(flow.CongestionRent))
	return schemas.Decimal(strings.TrimSuffix(strings.TrimRight(cost.FloatString(moneyPlaces), "0"), "."))
}
