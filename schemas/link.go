package schemas

import "math"

// A Link carries power from one zone to another in one period. In equilibrium,
// between no flow and its capacity,
//
//	receiver's price × (1 − Loss) − sender's price = Tariff + Slope × flow
//
// where flow is what is sent. Its wire form is a [LinkSpec].
type Link struct {
	From, To string
	// Name tells parallel links apart. The link's way back is the one of the same
	// name from To to From.
	Name string
	// Capacity is negative if at least that much must flow on the way back. The
	// link itself then carries nothing.
	Capacity Power
	Tariff   Price
	// Slope is in price ticks per volume tick.
	Slope float64
	// Loss is the share of the flow that does not arrive.
	Loss float64
	// Ramp is the most by which the net flow, which is the flow less that on the way
	// back, may rise from the period before.
	Ramp Optional[Power]
	// FlowBefore is the net flow before the day. It is set only in period 1, and only
	// beside a Ramp. Without it, period 1 is free.
	FlowBefore Optional[Power]
}

// Plain reports whether the link carries at no cost and with no loss.
func (l Link) Plain() bool { return l.Tariff == 0 && l.Slope == 0 && l.Loss == 0 }

// Cost returns what it costs the carrier to send a flow: the area under its
// transport curve, without the loss.
func (l Link) Cost(flow Power) Money {
	cost := Value(l.Tariff, flow)
	if l.Slope == 0 {
		return cost
	}
	// The slope's part falls between ticks. Split it so that any size converts.
	const scale = 1 << 32
	high, low := math.Modf(float64(l.Slope*float64(flow)) * float64(flow) / 2 / scale)
	return cost.Add(Value(scale, Power(min(high, 1<<62)))).Add(MoneyOf(int64(math.Round(low * scale))))
}

// A LinkSpec is a link as files and events give it.
type LinkSpec struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Period is 0 for all periods.
	Period   int     `json:"period,omitempty"`
	Capacity Decimal `json:"capacity"`
	Tariff   Decimal `json:"tariff,omitempty"`
	Slope    Decimal `json:"slope,omitempty"`
	Loss     Decimal `json:"loss,omitempty"`

	Name       string  `json:"name,omitempty"`
	Ramp       Decimal `json:"ramp,omitempty"`
	FlowBefore Decimal `json:"flow_before,omitempty"`
}
