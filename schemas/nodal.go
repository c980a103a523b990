package schemas

// Nodal results come from floating-point solvers, so their figures are floats.
// NaN is no value: null in a table, and an empty cell in a file.

// NodalPrices is the content of results.<day>.final.nodal.<period>.
type NodalPrices struct {
	Day    Day
	Period int
	Model  NodalModel
	// Status is StatusOK, StatusCurtailed, or StatusFailed with the cause in Error
	// and no nodes.
	Status Status
	Error  string
	// Welfare is in money, and Losses in MW.
	Welfare, Losses float64
	Nodes           []NodePrice
}

// A NodePrice is one node's result. Volumes are in MW.
type NodePrice struct {
	Node string
	// Price is the sum of Energy, Loss and Congestion.
	Price, Energy, Loss, Congestion float64
	// AveragePrice is the price by flow tracing.
	AveragePrice float64
	// Curtailed is the price-independent load that could not be reached.
	Curtailed float64
	// ReactivePrice, and Voltage in per unit, come from the AC model only.
	ReactivePrice, Voltage float64
	// Angle is in degrees.
	Angle float64
}

// LineFlows is the content of results.<day>.final.lines.<period>.
type LineFlows struct {
	Day    Day
	Period int
	Lines  []LineFlow
}

// The kinds of [LineFlow].
const (
	LineBranch  = "line"
	LineDC      = "dc_line"
	LineSection = "section"
)

// A LineFlow is the result of a line or a section. Volumes are in MW.
type LineFlow struct {
	// A line's Name is its row in the case's table. A section has no From and To.
	Kind, Name, From, To string
	// Limit is a branch's rating, and otherwise the bound nearest to the flow.
	Flow, Limit, Loss, ShadowPrice float64
	// Rent is in money.
	Rent float64
}

// Dispatch is the body of private.<participant>.<day>.dispatch: what the nodal
// model would accept of each order. Fills stay zonal.
type Dispatch struct {
	Version     int             `json:"version"`
	Market      string          `json:"market"`
	Day         Day             `json:"day"`
	Participant string          `json:"participant"`
	Orders      []OrderDispatch `json:"orders"`
}

// An OrderDispatch is one order in one period. Volumes are in MW.
type OrderDispatch struct {
	Period     int     `json:"period"`
	ID         string  `json:"id"`
	Node       string  `json:"node"`
	Side       Side    `json:"side"`
	Quantity   Decimal `json:"quantity"`
	Dispatched Decimal `json:"dispatched"`
	// Price is the node's.
	Price Decimal `json:"price"`
}
