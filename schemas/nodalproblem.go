package schemas

// A NodalProblem is one period's welfare problem: to choose the offers' outputs and
// the DC lines' flows at least cost, so that every bus balances and the network
// keeps its limits. Its units are those of a [Network]; prices are for a MWh or a
// MVArh.
type NodalProblem struct {
	Network  *Network
	Sections []SectionLimit
	// Load and ReactiveLoad must be served, and have an entry for each bus. They
	// take the place of the buses' own, and do not include the shunts.
	Load, ReactiveLoad []float64
	Offers             []Offer
	// Units groups the offers and the generators of a case. A market has none.
	Units []Unit
	// Outages holds indices of branches, in rising order. After the loss of any one, with no
	// output and no DC line changed, every other branch must keep its rating. Each must lie
	// on a loop of branches. Only the dc model takes them.
	Outages []int
	// OverloadPrice, unless it is 0, lets a branch pass its rating after an outage. It is the
	// cost of each MW, added up over all pairs of an outage and a branch.
	OverloadPrice float64
}

// A Unit is a row of a case's table of generators. Its outputs are the sums of those of its
// offers and its generators. A unit that is out of service has neither.
type Unit struct {
	// Row is its place in the table, from 1, and Name the case's name for it, if any.
	Row  int
	Name string
	Bus  int
	// Offers and Generators hold indices into the problem's and the network's.
	Offers, Generators []int
	// Capability holds the sides of its capability curve. They count in the AC model only.
	Capability []CapabilityLimit
}

// A CapabilityLimit keeps Q − ReactivePerMW·P between Min and Max, where P and Q are a
// unit's active and reactive output.
type CapabilityLimit struct{ ReactivePerMW, Min, Max float64 }

// An Offer is an output at a bus, between Min and Max, at a convex cost. Either
// bound may be infinite, and they may be equal. Demand is negative output: a bid
// for 10 MW at 50 has Min −10, Max 0 and Price 50. A piecewise-linear cost is an
// offer for each piece.
type Offer struct {
	Bus      int
	Min, Max float64
	Cost
	// ReactivePerMW is the reactive output that comes with each MW.
	ReactivePerMW float64
}

// A NodalOutcome is a solved [NodalProblem]. Each slice has an entry for each of
// the problem's or the network's parts of that name.
type NodalOutcome struct {
	// Cost is for an hour. It covers the offers, the DC lines, overloads after outages
	// and, in the AC model, the generators' reactive output.
	Cost float64
	// Losses is what the branches and the DC lines lose. Shunts count as load.
	Losses float64
	// Offers holds active outputs. Generators holds reactive outputs, and is nil
	// but in the AC model.
	Offers, Generators []float64

	Buses             []BusOutcome
	Branches, DCLines []LineOutcome
	Sections          []SectionOutcome
	// Capabilities holds, for each unit and each side of its capability curve, what it would
	// save to move that side up by a MVAr. It is nil but in the AC model.
	Capabilities [][]float64
	// Outages holds only the pairs that bind, by outage and then by branch.
	Outages []OutageOutcome
}

// A BusOutcome is one bus's part of a [NodalOutcome].
type BusOutcome struct {
	// Price is the cost of a little more load. It is the sum of Energy, which is the
	// price at the island's reference, Loss and Congestion.
	Price, Energy, Loss, Congestion float64
	// ReactivePrice and Voltage are NaN but in the AC model.
	ReactivePrice, Voltage float64
	// Angle is 0 at the island's reference.
	Angle float64
	// Dead marks the buses that no line joins to both supply and demand. They have no
	// voltage, and their lines, shunts, offers and generators are idle. Their price
	// is the highest bid or the cheapest offer among them, or else NaN.
	Dead bool
}

// A LineOutcome is one branch's or DC line's part of a [NodalOutcome].
type LineOutcome struct {
	// Sent enters the line at its From end, and Received leaves it at its To end.
	// Both are negative if the flow runs the other way; Sent − Received is the loss.
	Sent, Received float64
	// ReactiveSent and ReactiveReceived are the same in MVAr, for a branch in the
	// AC model.
	ReactiveSent, ReactiveReceived float64
	// ShadowPrice is what a MW or MVA more of the binding limit would save. It is
	// not negative.
	ShadowPrice float64
}

// A SectionOutcome is one section's part of a [NodalOutcome].
type SectionOutcome struct {
	Flow float64
	// ShadowPrice is what a MW more of the binding limit would save. It is not
	// negative.
	ShadowPrice float64
}
