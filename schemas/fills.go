package schemas

// Fills is the body of private.<participant>.<day>.fills.
type Fills struct {
	Version     int    `json:"version"`
	Market      string `json:"market"`
	Day         Day    `json:"day"`
	Participant string `json:"participant"`
	// Fills are in order of period, then id.
	Fills []Fill `json:"fills"`
	// Bought and Sold are the day's energy, in MWh.
	Bought Decimal `json:"bought"`
	Sold   Decimal `json:"sold"`
	// Paid and Received are the money for it. Either is negative at negative prices.
	Paid     Decimal `json:"paid"`
	Received Decimal `json:"received"`
}

// A Fill is what became of one order in one period. Volumes are in MW.
type Fill struct {
	// Period is 0 for hydro or flexible volume that went into none, and for an idle store.
	Period int    `json:"period,omitempty"`
	ID     string `json:"id"`
	Zone   string `json:"zone"`
	Side   Side   `json:"side"`
	// Limit is the order's price. It is empty if the order is price-independent,
	// or has Steps.
	Limit    Decimal `json:"limit"`
	Quantity Decimal `json:"quantity"`
	Accepted Decimal `json:"accepted"`
	// Price is the zone's.
	Price  Decimal    `json:"price"`
	Amount Decimal    `json:"amount"`
	Status FillStatus `json:"status"`
	// Steps is set if the order has more than one in this period. Each is
	// [limit, quantity, accepted, amount].
	Steps [][4]Decimal `json:"steps,omitempty"`
	// MissedSurplus is what a paradoxically rejected order would have earned over
	// the day at the final prices.
	MissedSurplus Decimal `json:"missed_surplus,omitempty"`
}

// A FillStatus says how much of an order was accepted.
type FillStatus string

// The statuses of a fill.
const (
	Filled   FillStatus = "filled"
	Partial  FillStatus = "partial"
	Unfilled FillStatus = "unfilled"
	// ParadoxicallyRejected marks an order that would have earned at the final prices.
	ParadoxicallyRejected FillStatus = "paradoxically_rejected"
	// Unplaced marks hydro energy that no period could take. Its quantity is in MWh.
	Unplaced FillStatus = "unplaced"
	// FillFailed marks an order in a period that has no result.
	FillFailed FillStatus = "failed"
)

// FillStatusOf returns Filled, Partial or Unfilled.
func FillStatusOf(some, all bool) FillStatus {
	switch {
	case !some:
		return Unfilled
	case all:
		return Filled
	}
	return Partial
}
