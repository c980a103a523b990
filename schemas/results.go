package schemas

import "time"

// A Stage says how far a result has come.
type Stage string

// The stages.
const (
	// StageIndicative comes before the gate closes, and is the only stage that repeats.
	StageIndicative Stage = "indicative"
	// StageHourly comes before the daily optimiser, on days with day-wide orders, ramps,
	// forced flows or a flow-based domain. It heeds neither those orders nor the ramps.
	StageHourly Stage = "hourly"
	StageFinal  Stage = "final"
)

// Prices is the body of results.<day>.<stage>.prices.<period>.
type Prices struct {
	Version   int       `json:"version"`
	Market    string    `json:"market"`
	Day       Day       `json:"day"`
	Period    int       `json:"period"`
	Start     time.Time `json:"start"`
	End       time.Time `json:"end"`
	Stage     Stage     `json:"stage"`
	PriceUnit string    `json:"price_unit"`
	PriceRule PriceRule `json:"price_rule"`
	Coupling  Coupling  `json:"coupling"`
	// Status is StatusOK, or StatusFailed with the cause in Error.
	Status Status `json:"status"`
	Error  string `json:"error,omitempty"`

	Method    string  `json:"method,omitempty"`
	Sweeps    int     `json:"sweeps,omitempty"`
	Imbalance Decimal `json:"imbalance,omitempty"`

	Zones []ZonePrice `json:"zones"`
	Flows []LinkFlow  `json:"flows"`
	// Regions is set if the period has a flow-based domain.
	Regions []RegionFlow `json:"regions,omitempty"`
	// Areas is empty unless the rules list some.
	Areas []AreaPrice `json:"areas,omitempty"`
}

// A ZonePrice is a row of prices.csv. Volumes are in MW.
type ZonePrice struct {
	Day       Day       `json:"day"`
	Period    int       `json:"period"`
	Start     time.Time `json:"start"`
	Zone      string    `json:"zone"`
	Price     Decimal   `json:"price"`
	PriceLow  Decimal   `json:"price_low"`
	PriceHigh Decimal   `json:"price_high"`
	Bought    Decimal   `json:"bought"`
	Sold      Decimal   `json:"sold"`
	NetExport Decimal   `json:"net_export"`
	Status    Status    `json:"status"`
	// Fixed marks a zone with a fixed price. Its net export includes what it
	// gives or takes beyond its orders.
	Fixed bool `json:"fixed,omitempty"`
	// Multiplier is set if the zone's true price lies beyond the floor or the cap, as
	// a ramp or a constraint can make it. Price is then that limit.
	Multiplier Decimal `json:"multiplier,omitempty"`
	// SetBy is the kind of a day-wide order that is partly accepted in the zone. It is set
	// on a day that was cleared as one problem, if the price is not the price rule's choice.
	SetBy Kind `json:"set_by,omitempty"`
}

// A LinkFlow is a row of flows.csv, with the link's transport terms if it has any.
type LinkFlow struct {
	Day            Day     `json:"day"`
	Period         int     `json:"period"`
	From           string  `json:"from"`
	To             string  `json:"to"`
	Flow           Decimal `json:"flow"`
	Capacity       Decimal `json:"capacity"`
	CongestionRent Decimal `json:"congestion_rent"`

	Tariff   Decimal `json:"tariff,omitempty"`
	Slope    Decimal `json:"slope,omitempty"`
	Loss     Decimal `json:"loss,omitempty"`
	Received Decimal `json:"received,omitempty"`
	Closed   bool    `json:"closed,omitempty"`

	Name string `json:"name,omitempty"`
	// Ramp and FlowBefore are left out at the hourly stage, which does not heed them.
	Ramp       Decimal `json:"ramp,omitempty"`
	FlowBefore Decimal `json:"flow_before,omitempty"`
	// RampBinds says that the net flow on the link and its way back changes by a whole
	// ramp from the period before, or to the next.
	RampBinds bool `json:"ramp_binds,omitempty"`
}

// Summary is the body of results.<day>.final.day, the day's last result.
type Summary struct {
	Version   int    `json:"version"`
	Market    string `json:"market"`
	Day       Day    `json:"day"`
	PriceUnit string `json:"price_unit"`
	// Status is StatusOK, or StatusFailed if any period has no prices. The
	// figures then cover the other periods.
	Status        Status `json:"status"`
	FailedPeriods []int  `json:"failed_periods,omitempty"`

	Periods int `json:"periods"`
	Steps   int `json:"steps"`
	// Digest is the SHA-256 of the closed books in canonical order.
	Digest string `json:"digest"`

	Welfare Decimal `json:"welfare"`
	// Volume is the energy sold, in MWh.
	Volume    Decimal `json:"volume"`
	PeakPrice Decimal `json:"peak_price"`

	// CongestionIncome is the rent of all links and regions. It is set on days that were
	// cleared as one problem.
	CongestionIncome Decimal `json:"congestion_income,omitempty"`

	// Search is set on days with block, complex or flexible orders.
	Search *Search `json:"search,omitempty"`

	// NodalWelfare is set if the market has a network.
	NodalWelfare       Decimal `json:"nodal_welfare,omitempty"`
	FailedNodalPeriods []int   `json:"failed_nodal_periods,omitempty"`

	// Withheld says why the day has no prices, if its log is damaged. Such a summary, and
	// the failures of its periods, are replaced once the operator has repaired the log.
	Withheld string `json:"withheld,omitempty"`
	// LostSequences lists the accepted entries that the log lost, and that the operator had the day
	// clear without. 0 stands for any that could not be named.
	LostSequences []uint64 `json:"lost_sequences,omitempty"`

	// Revision counts the times that the day has been cleared again, and Rerun describes this one.
	Revision int    `json:"revision,omitempty"`
	Rerun    *Rerun `json:"rerun,omitempty"`
}

// Search reports on the search for the orders to accept.
type Search struct {
	// Gap is how much more welfare a valid result could have, as far as was
	// proven, in money. RelativeGap is that as a share of the welfare.
	Gap         Decimal `json:"gap"`
	RelativeGap Decimal `json:"relative_gap"`
	Nodes       int     `json:"nodes"`

	// Rejected includes the paradoxically rejected.
	Accepted              int `json:"accepted"`
	Rejected              int `json:"rejected"`
	ParadoxicallyRejected int `json:"paradoxically_rejected"`
}
