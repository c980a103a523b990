package schemas

// Rules are a market's rules: the content of market.toml and of the rules
// event. Start from [DefaultRules].
type Rules struct {
	ID        string `json:"id"`
	Timezone  string `json:"timezone"`
	PriceUnit string `json:"price_unit"` // a currency, then /MWh or /kWh
	Period    string `json:"period"`     // 60m, 30m or 15m

	PriceFloor  Decimal     `json:"price_floor"`
	PriceCap    Decimal     `json:"price_cap"`
	PriceLimits []LimitRule `json:"price_limits,omitempty"`
	PriceTick   Decimal     `json:"price_tick"`
	VolumeTick  Decimal     `json:"volume_tick"`
	PriceRule   PriceRule   `json:"price_rule"`

	// Zones lists the bidding zones. If it is empty, orders may name any.
	Zones []string `json:"zones,omitempty"`
	// FixedPrices names zones that take or give any volume at their price.
	FixedPrices map[string]Decimal `json:"fixed_prices,omitempty"`

	// GateClosure is a local time on the day before delivery, as 12:00. If it
	// is empty, the gate closes by command only.
	GateClosure string `json:"gate_closure,omitempty"`
	Indicative  bool   `json:"indicative"`

	// MaxSteps bounds an order's steps in one period. Zero is no bound.
	MaxSteps int `json:"max_steps,omitempty"`
	// MaxOrders bounds a participant's standing orders for one day.
	MaxOrders int `json:"max_orders"`
	// MaxDaysAhead bounds how early orders are taken. Zero is no bound.
	MaxDaysAhead int `json:"max_days_ahead"`
	// MaxOpenDays bounds the open days that one participant's submissions have opened. Zero is no bound.
	MaxOpenDays int `json:"max_open_days"`
	// MaxRate bounds a participant's submissions in a minute, where each 16 KiB counts as one more. Zero is no bound.
	MaxRate int `json:"max_rate"`

	Coupling   Coupling   `json:"coupling"`
	HydroRule  HydroRule  `json:"hydro_rule"`
	NodalModel NodalModel `json:"nodal_model"`
	// RequireNode refuses orders that name no node, since one such order leaves its
	// period without nodal prices.
	RequireNode bool      `json:"require_node,omitempty"`
	Sections    []Section `json:"sections,omitempty"`
	// Outages are the branches after whose loss all others must keep their ratings. With an
	// OverloadPrice they may pass them, at that price for each MW.
	Outages       Outages `json:"outages,omitzero"`
	OverloadPrice Decimal `json:"overload_price,omitempty"`

	// IncomeRule is empty for [IncomeWelfare].
	IncomeRule IncomeRule `json:"income_rule,omitempty"`
	// SearchBudget is the work that the search over blocks may do for a day, in about the
	// operations of arithmetic that it takes. Zero stands for 10,000,000,000.
	SearchBudget int64 `json:"search_budget,omitempty"`
	// Areas lists the parts of a market whose zones are groups of them, named as
	// HOKKAIDO+TOHOKU. Each area is published with its group's price.
	Areas []string `json:"areas,omitempty"`
	// SystemZone names a zone that has the whole market's orders, of which the other
	// zones repeat parts. A day's totals then count it alone.
	SystemZone string `json:"system_zone,omitempty"`
}

// DefaultRules returns the rules of a market that states none.
func DefaultRules() Rules {
	return Rules{
		ID: "default", Timezone: "UTC", PriceUnit: "EUR/MWh", Period: "60m",
		PriceFloor: "-600", PriceCap: "4000", PriceTick: "0.01", VolumeTick: "0.001",
		PriceRule: Midpoint, Coupling: CouplingAuto, HydroRule: HydroLevel, NodalModel: NodalDC,
		MaxOrders: 1_000_000, MaxDaysAhead: 3660, MaxOpenDays: 400, MaxRate: 30_000,
	}
}

// A LimitRule changes the floor, the cap or both on some dates and hours. Where
// rules overlap, the later one wins.
type LimitRule struct {
	// From and To are the first and last day. Either may be empty.
	From Day `json:"from,omitempty"`
	To   Day `json:"to,omitempty"`
	// Hours are the local clock hours, 0 to 23, in which a period starts. None
	// means all.
	Hours      []int   `json:"hours,omitempty"`
	PriceFloor Decimal `json:"price_floor,omitempty"`
	PriceCap   Decimal `json:"price_cap,omitempty"`
}

// A PriceRule picks a zone's price between its lowest and highest.
type PriceRule string

// The price rules.
const (
	Midpoint PriceRule = "midpoint" // rounded to the tick, halves upward
	Lowest   PriceRule = "lowest"
	Highest  PriceRule = "highest"
)

// Pick returns the rule's price between low and high.
func (r PriceRule) Pick(low, high Price) Price {
	switch r {
	case Lowest:
		return low
	case Highest:
		return high
	default:
		return (low + high + 1) >> 1
	}
}

// Coupling says how the method that couples the zones is chosen.
type Coupling string

// The ways of choosing.
const (
	// CouplingAuto is splitting where links have only capacities, and else balancing.
	CouplingAuto      Coupling = "auto"
	CouplingBalancing Coupling = "balancing"
)

// A HydroRule spends the hydro volume that cannot finish a step.
type HydroRule string

// The hydro rules.
const (
	HydroLevel        HydroRule = "level"
	HydroWelfare      HydroRule = "welfare"
	HydroEqual        HydroRule = "equal"
	HydroProportional HydroRule = "proportional"
)

// An IncomeRule decides the complex orders that have a minimum income, which are those
// with a variable cost.
type IncomeRule string

// The income rules.
const (
	// IncomeWelfare searches for the greatest welfare, as for all other orders.
	IncomeWelfare IncomeRule = "welfare"
	// IncomeRemoval starts with all of them, and rejects the one that misses its income by
	// most for each MWh, until none misses.
	IncomeRemoval IncomeRule = "removal"
)

// A NodalModel is the network model behind nodal prices.
type NodalModel string

// The network models.
const (
	NodalDC    NodalModel = "dc"
	NodalLossy NodalModel = "lossy"
	NodalAC    NodalModel = "ac"
)

// A Section limits a signed sum of line flows.
type Section struct {
	Name string `json:"name"`
	// Lines are pairs of bus numbers. Every line between a pair counts, as
	// positive from the first bus to the second.
	Lines [][2]int `json:"lines"`
	// Min and Max are in MW. Either may be empty.
	Min Decimal `json:"min,omitempty"`
	Max Decimal `json:"max,omitempty"`
}
