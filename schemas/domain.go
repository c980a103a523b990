package schemas

// A Region is a set of zones that trade through a flow-based domain, in one period.
// Their exports into the region sum to 0, and meet each of its constraints. A zone
// may have links as well, and may lie in several regions.
type Region struct {
	// Name is empty if the domain's rows name no region.
	Name string
	// Zones and Constraints are in order of name.
	Zones       []string
	Constraints []Constraint
}

// A Constraint is one row of a flow-based domain:
//
//	Σ PTDF[i] × export of the region's Zones[i] ≤ RAM
//
// Its wire form is a [ConstraintSpec].
type Constraint struct {
	Name string
	// RAM is the remaining available margin. It may be negative.
	RAM Power
	// PTDF holds a power transfer distribution factor for each of the region's zones.
	PTDF []float64
}

// A ConstraintSpec is a row of a flow-based domain as files and events give it.
type ConstraintSpec struct {
	Name   string `json:"name"`
	Region string `json:"region,omitempty"`
	// Period is 0 for all periods.
	Period int     `json:"period,omitempty"`
	RAM    Decimal `json:"ram"`
	// PTDF is by zone. A zone is in the region if any of the period's rows names it,
	// and has the factor 0 in the others.
	PTDF map[string]Decimal `json:"ptdf"`
}
