package schemas

// An OperatingPoint is a case as it stands: what its units give, and what its lines carry.
// Its units of measure are those of a [Network], whose buses hold the loads.
type OperatingPoint struct {
	Network *Network
	// Buses has an entry for each of the network's.
	Buses []BusState
	// Units holds those that are in service.
	Units []RunningUnit
	// Solved says that the point has flows on its branches. If not, it has only a dispatch.
	Solved bool
	// Branches and DCLines have an entry for each of the network's, without shadow prices.
	Branches, DCLines []LineOutcome
}

// A BusState is one bus's part of an [OperatingPoint].
type BusState struct {
	Voltage, Angle float64
	// Setpoint is the voltage that a unit or a DC line's converter holds there, or 0 for none.
	Setpoint float64
}

// A RunningUnit is a unit of a case, at its output. A dispatchable load's is negative.
type RunningUnit struct {
	// Row is its place in the case's table, from 1.
	Row, Bus               int
	Output, ReactiveOutput float64
	// Min and Max are its range, which its output need not keep.
	Min, Max float64
	// Costs holds the pieces of its cost, by rising output. The first and the last run on without end.
	Costs []CostPiece
	// Slack marks a unit whose output a power flow has set, to balance its island.
	Slack bool
}

// A CostPiece is the cost of the outputs above those of the piece before it, and at most UpTo.
// It need not be convex.
type CostPiece struct {
	UpTo float64
	Cost
}

// cornerWidth is how far, in MW, a solver or the rounding of a file may leave an output past
// the corner of a cost at which it was meant to stop.
const cornerWidth = 1e-3

// MarginalCost returns the cost of the unit's last MW. At a corner, that is the lower piece's.
func (u *RunningUnit) MarginalCost() (cost float64) {
	for _, piece := range u.Costs {
		cost = piece.Marginal(u.Output)
		if u.Output <= piece.UpTo+cornerWidth {
			break
		}
	}
	return cost
}

// WithinRange reports whether the unit's output lies between its Min and its Max.
func (u *RunningUnit) WithinRange() bool {
	return u.Min-cornerWidth <= u.Output && u.Output <= u.Max+cornerWidth
}
