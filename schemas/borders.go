package schemas

// Borders say how a market's zones trade with each other and with the world outside,
// on all days or on one. Each list has a control event of its own, which replaces it.
//
// A row is for all periods or for one. Of the rows on one link, constraint or zone, a
// day's own wins over one for all days, and then a period's own over one for all periods.
type Borders struct {
	Links       []LinkSpec
	Domain      []ConstraintSpec
	FixedPrices []FixedPriceSpec
}

// A FixedPriceSpec says that a zone takes or gives any volume at a price. It takes the
// place of the zone's price in [Rules.FixedPrices], if it has one there.
type FixedPriceSpec struct {
	Zone string `json:"zone"`
	// Period is 0 for all periods.
	Period int     `json:"period,omitempty"`
	Price  Decimal `json:"price"`
}

// FixedPricesEvent is the body of control.all.fixed_prices and control.<day>.fixed_prices.
// It replaces the earlier event on its subject.
type FixedPricesEvent struct {
	Version     int              `json:"version"`
	FixedPrices []FixedPriceSpec `json:"fixed_prices"`
}

// Borders returns those for all days.
func (s Setup) Borders() Borders {
	return Borders{Links: s.Links, Domain: s.Domain, FixedPrices: s.FixedPrices}
}
