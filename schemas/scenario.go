package schemas

// A Strategy says whether companies see their own effect on prices.
type Strategy string

// The strategies.
const (
	// Cournot companies know that each MW that they sell at a node lowers its price.
	Cournot Strategy = "cournot"
	// Bertrand companies take prices as given.
	Bertrand Strategy = "bertrand"
)

// A Scenario is a market of generating companies whose equilibrium is sought.
// Volumes are in MW, and every period is an hour.
type Scenario struct {
	Name, PriceUnit string
	Conduct
	Periods []ScenarioPeriod
}

// Conduct says how the participants of a scenario compete.
type Conduct struct {
	Strategy Strategy `json:"strategy"`
	// Trader adds a trader, who buys at cheap nodes and sells at dear ones.
	Trader bool `json:"trader"`
	// Split divides each company into so many equal ones, each with that part of
	// every unit. It is at least 1.
	Split int `json:"split"`
}

// A ScenarioPeriod is one hour's market. Nothing ties it to the other hours. Its
// parts refer to nodes and companies by their index.
type ScenarioPeriod struct {
	// TransmissionTariff is without its loss part, which is a result.
	TransmissionTariff     float64
	ReserveUp, ReserveDown Reserve

	Nodes      []ScenarioNode
	Interfaces []ScenarioInterface
	Companies  []ScenarioCompany
	Units      []ScenarioUnit
}

// A Reserve is what the transmission operator requires in one direction, and the
// price that it pays per MW.
type Reserve struct{ Requirement, Price float64 }

// A Demand is the line price = Intercept − Slope·consumption.
type Demand struct{ Intercept, Slope float64 }

// A DemandFit says how well a [Demand] fits the observations that it came from. It is zero
// for a demand that came from none.
type DemandFit struct {
	Observations int
	// RSquared is the share of the volumes' variance that the line explains, and RMSE the root
	// of the mean squared volume by which it misses them.
	RSquared, RMSE float64
}

// A ScenarioNode is a region with its consumers and its distribution network.
type ScenarioNode struct {
	ID string
	// Demand is that of all its consumers together, or nil if it has none.
	Demand *Demand
	// Groups are the consumers that Demand was built from, if it was.
	Groups []ConsumerGroup
	// DistributionTariff is without its loss part, which is a result.
	DistributionTariff, SupplyTariff float64
	// The distribution network lost ObservedLoss while it delivered ObservedConsumption.
	ObservedConsumption, ObservedLoss float64
	// Fit is that of Demand, if the node has observations of its own.
	Fit DemandFit
}

// A ConsumerGroup is a class of a node's consumers.
type ConsumerGroup struct {
	ID     string
	Demand Demand
	Fit    DemandFit
}

// A ScenarioInterface stands for the lines between two nodes.
type ScenarioInterface struct {
	From, To int
	// Voltage is in kV, and Resistance and Reactance are in ohms.
	Voltage, Resistance, Reactance float64
	// The limits may be infinite.
	LimitForward, LimitBackward float64
}

// A ScenarioCompany owns units.
type ScenarioCompany struct {
	ID string
	// DayAheadShare is the part of its sales that it must make as a price-taker.
	DayAheadShare float64
}

// A ScenarioUnit is a generating unit.
type ScenarioUnit struct {
	ID            string
	Company, Node int
	// The marginal cost at output g is MarginalCost + CostSlope·g, plus the Curve at g.
	MarginalCost, CostSlope float64
	Min, Max                float64
	// The caps on its reserves may be infinite.
	MaxReserveUp, MaxReserveDown float64
	// FixedCost is paid for the hour, whether the unit runs or not.
	FixedCost float64
	// Curve may be nil.
	Curve *CostCurve
}

// A CostCurve is a marginal cost that runs straight from each point to the next, and is level
// before the first. It never falls, and reaches its unit's Max. Two points at one output make a step.
type CostCurve struct{ Points []CostPoint }

// A CostPoint is the Cost of a MWh more at an Output.
type CostPoint struct{ Output, Cost float64 }
