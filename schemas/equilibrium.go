package schemas

import (
	"encoding/json"
	"math"
)

// A Figure is a result of a floating-point solver. In JSON it is a plain decimal
// of at most nine places. NaN is no value, and null in JSON.
type Figure float64

// MarshalJSON implements [json.Marshaler].
func (f Figure) MarshalJSON() ([]byte, error) {
	if text := Round(float64(f), 9); text != "" {
		return []byte(text), nil
	}
	return []byte("null"), nil
}

// UnmarshalJSON implements [json.Unmarshaler].
func (f *Figure) UnmarshalJSON(data []byte) error {
	*f = Figure(math.NaN())
	return json.Unmarshal(data, (*float64)(f))
}

// Equilibrium is the body of results.all.final.equilibrium.<log sequence>.
type Equilibrium struct {
	Version int `json:"version"`
	// Market and Sequence name the control event that held the scenario.
	Market   string `json:"market,omitempty"`
	Sequence uint64 `json:"sequence,omitempty"`
	// Status is StatusOK, or StatusFailed with the cause in Error and no periods.
	Status Status `json:"status"`
	Error  string `json:"error,omitempty"`

	Name      string              `json:"name,omitempty"`
	PriceUnit string              `json:"price_unit,omitempty"`
	Conduct   Conduct             `json:"conduct,omitzero"`
	Periods   []EquilibriumPeriod `json:"periods,omitempty"`
}

// An EquilibriumPeriod is one hour's equilibrium. Its lists follow the scenario's.
// Volumes are in MW. A company that is split is listed once, as the sum of its parts.
type EquilibriumPeriod struct {
	Period int `json:"period"`
	// Residual is the most by which a condition of equilibrium is missed, in MW or
	// in the price unit.
	Residual   Decimal `json:"residual"`
	Iterations int     `json:"iterations"`
	// HHI is the sum of the companies' squared percentage shares of generation.
	HHI             Figure `json:"hhi"`
	ConsumerSurplus Figure `json:"consumer_surplus"`

	ReserveUp   EquilibriumReserve `json:"reserve_up"`
	ReserveDown EquilibriumReserve `json:"reserve_down"`

	Nodes      []EquilibriumNode      `json:"nodes"`
	Interfaces []EquilibriumInterface `json:"interfaces"`
	Companies  []EquilibriumCompany   `json:"companies"`
	Units      []EquilibriumUnit      `json:"units"`
}

// An EquilibriumReserve is the reserve held in one direction.
type EquilibriumReserve struct {
	Volume Figure `json:"volume"`
	Price  Figure `json:"price"`
	// Multiplier is that of the requirement: what the last MW costs its company,
	// less the price.
	Multiplier Figure `json:"multiplier"`
}

// An EquilibriumNode is one node's result. In an island that lacks consumers or
// capacity, prices have no value.
type EquilibriumNode struct {
	Node string `json:"node"`
	// Price is what consumers pay: the sum of the next eight fields.
	Price Figure `json:"price"`
	// Energy is the lowest marginal cost of any company at the island's first node,
	// and Wheeling the fee for carrying power from there to this node.
	Energy                 Figure `json:"energy"`
	Wheeling               Figure `json:"wheeling"`
	Markup                 Figure `json:"markup"`
	TransmissionTariff     Figure `json:"transmission_tariff"`
	TransmissionLossTariff Figure `json:"transmission_loss_tariff"`
	DistributionTariff     Figure `json:"distribution_tariff"`
	DistributionLossTariff Figure `json:"distribution_loss_tariff"`
	SupplyTariff           Figure `json:"supply_tariff"`
	// LossPrice is what the island's operators pay for their losses, if they have any.
	LossPrice Figure `json:"loss_price"`

	Consumption Figure `json:"consumption"`
	Generation  Figure `json:"generation"`
	// TraderSales is negative where the trader buys.
	TraderSales      Figure `json:"trader_sales"`
	DistributionLoss Figure `json:"distribution_loss"`
	// Angle is in degrees, from the island's first node.
	Angle  Figure             `json:"angle"`
	Groups []EquilibriumGroup `json:"groups,omitempty"`
	// Demand is that of all its consumers together, or nil if it has none.
	Demand *EquilibriumDemand `json:"demand,omitempty"`
}

// An EquilibriumDemand is the line price = Alpha − Beta·consumption on which a result rests.
type EquilibriumDemand struct {
	Alpha Figure `json:"alpha"`
	Beta  Figure `json:"beta"`
	// These are the line's [DemandFit]. Without observations, RSquared and RMSE have no value.
	Observations int    `json:"observations"`
	RSquared     Figure `json:"r_squared"`
	RMSE         Figure `json:"rmse"`
}

// An EquilibriumGroup is a consumer group's part of its node's consumption.
type EquilibriumGroup struct {
	Group       string `json:"group"`
	Consumption Figure `json:"consumption"`
	// PricedOut marks a group whose intercept is below the price. The node's one
	// demand line then understates what the other groups would buy.
	PricedOut bool `json:"priced_out,omitempty"`
	// Demand is the group's own line. Results of release 1.0.0 have none.
	Demand *EquilibriumDemand `json:"demand,omitempty"`
}

// An EquilibriumInterface is one interface's result.
type EquilibriumInterface struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Flow and ShadowPrice are negative in the backward direction.
	Flow        Figure `json:"flow"`
	Loss        Figure `json:"loss"`
	ShadowPrice Figure `json:"shadow_price"`
}

// An EquilibriumCompany is one company's result.
type EquilibriumCompany struct {
	Company string `json:"company"`
	// Generation is Sales plus LossSales. DayAheadSales are a part of Sales.
	Generation    Figure `json:"generation"`
	Sales         Figure `json:"sales"`
	DayAheadSales Figure `json:"day_ahead_sales"`
	LossSales     Figure `json:"loss_sales"`
	ReserveUp     Figure `json:"reserve_up"`
	ReserveDown   Figure `json:"reserve_down"`
	// Profit is Revenue, which is net of tariffs and wheeling fees, less Cost, which includes FixedCost.
	Revenue Figure `json:"revenue"`
	Cost    Figure `json:"cost"`
	Profit  Figure `json:"profit"`
	// Markup is the mean margin of its sales over its marginal cost, and Lerner
	// that as a share of their mean price. Without sales they have no value.
	Markup Figure `json:"markup"`
	Lerner Figure `json:"lerner"`
	// Share is its part of all generation.
	Share Figure `json:"share"`
	// NodeSales holds its sales at each node.
	NodeSales []Figure `json:"node_sales"`
	// FixedCost is that of all its units.
	FixedCost Figure `json:"fixed_cost"`
}

// An EquilibriumUnit is one unit's result.
type EquilibriumUnit struct {
	Unit        string `json:"unit"`
	Company     string `json:"company"`
	Node        string `json:"node"`
	Output      Figure `json:"output"`
	ReserveUp   Figure `json:"reserve_up"`
	ReserveDown Figure `json:"reserve_down"`
	// MarginalCost is that of its last MW, or of its first if it is idle.
	MarginalCost Figure `json:"marginal_cost"`
	// Cost includes FixedCost.
	Cost      Figure `json:"cost"`
	FixedCost Figure `json:"fixed_cost"`
}
