package schemas

// Constraints is the body of results.<day>.final.constraints.<period>, which a period
// has if it has a flow-based domain.
type Constraints struct {
	Version int            `json:"version"`
	Market  string         `json:"market"`
	Day     Day            `json:"day"`
	Period  int            `json:"period"`
	Regions []RegionDomain `json:"regions"`
}

// A RegionDomain is all of a region's constraints in one period, with their flows.
type RegionDomain struct {
	Region      string           `json:"region"`
	Zones       []string         `json:"zones"`
	Constraints []ConstraintFlow `json:"constraints"`
}

// A ConstraintFlow is a row of constraints.csv. Its flow and margin are in MW.
type ConstraintFlow struct {
	Name string  `json:"name"`
	Flow Decimal `json:"flow"`
	RAM  Decimal `json:"ram"`
	// ShadowPrice is what one more MW of margin would add to the welfare, in the price unit.
	ShadowPrice Decimal `json:"shadow_price"`
	// PTDF has a factor for each of the region's zones.
	PTDF []float64 `json:"ptdf"`
}

// A RegionFlow is what a flow-based region carries in one period.
type RegionFlow struct {
	Region string   `json:"region"`
	Zones  []string `json:"zones"`
	// Exports has each zone's export into the region, in MW.
	Exports []Decimal `json:"exports"`
	// CongestionRent is what the importers pay, less what the exporters get.
	CongestionRent Decimal `json:"congestion_rent"`
	// Binding holds the constraints that have a shadow price, the highest first.
	Binding []ConstraintFlow `json:"binding,omitempty"`
}
