package schemas

// An Outcome is a cleared [Book], in ticks.
type Outcome struct {
	// Zones are in order of name.
	Zones []ZoneOutcome
	// Flows has an entry for each of the book's links.
	Flows []Flow
	// Accepted has an entry for each step of each of the book's orders.
	Accepted []Power
	Method   Method

	// Regions has an entry for each of the book's regions.
	Regions []RegionOutcome
	// Multipliers is set by [MethodDay] alone. It has an entry for each of the zones:
	// the multiplier of its balance, in price ticks. The zone's price is that, rounded
	// to the tick and brought within the limits.
	Multipliers []float64
}

// A RegionOutcome is one flow-based region's part of an [Outcome]. Each of its zones has
//
//	multiplier = the region's own − Σ PTDF × shadow price
type RegionOutcome struct {
	// Exports has an entry for each of the region's zones. They sum to 0.
	Exports []Power
	// ShadowPrices has an entry for each of the region's constraints: the welfare that
	// one more volume tick of its margin would add, in price ticks.
	ShadowPrices []float64
}

// Welfare returns what the book's accepted buyers would pay, less what its accepted
// sellers ask and what transport costs. A fixed-price zone's outside volume counts at
// its price.
func (o *Outcome) Welfare(book *Book) (total Money) {
	accepted := o.Accepted
	for i := range book.Orders {
		order := &book.Orders[i]
		var worth Money
		for j, step := range order.Steps {
			worth = worth.Add(step.Worth(accepted[j], order.Side, book.Limits))
		}
		accepted = accepted[len(order.Steps):]
		if order.Side == Buy {
			total = total.Add(worth)
		} else {
			total = total.Sub(worth)
		}
	}
	for _, zone := range o.Zones {
		total = total.Sub(Value(zone.Price, zone.External))
	}
	for i, link := range book.Links {
		total = total.Sub(link.Cost(o.Flows[i].Sent))
	}
	return total
}

// A ZoneOutcome is one zone's part of an [Outcome].
type ZoneOutcome struct {
	Zone string
	// Low and High are the zone's lowest and highest price in any equilibrium.
	// Price lies between them; it is not published where nothing trades.
	Price, Low, High Price
	// Bought and Sold count the zone's orders.
	Bought, Sold Power
	// External is what a fixed-price zone gives beyond its orders. It is
	// negative where the zone takes.
	External Power
	Status   Status
}

// NetExport returns the zone's net position.
func (z ZoneOutcome) NetExport() Power { return z.Sold - z.Bought + z.External }

// A Flow is what one link carries.
type Flow struct {
	Sent, Received Power
	// Closed marks a link that was closed to stop power from being burnt in a
	// loop. It has no price condition.
	Closed bool
}

// A Status says how a zone cleared.
type Status string

// The statuses of a zone, and of a day.
const (
	StatusOK Status = "ok"
	// StatusCurtailed means that price-independent orders could not all be filled.
	StatusCurtailed Status = "curtailed"
	// StatusNoTrade means that nothing traded in the zone or any zone linked to it.
	StatusNoTrade Status = "no_trade"
	// StatusFailed means that there is no result.
	StatusFailed Status = "failed"
)

// A Method names the way in which a period's zones were coupled.
type Method struct {
	Name string
	// Sweeps is how often balancing visited the nodes.
	Sweeps int
	// Imbalance is the largest that balancing left before rounding, in volume ticks.
	Imbalance float64
}

// The names of the methods.
const (
	MethodSplitting = "splitting"
	MethodBalancing = "balancing"
	// MethodDay clears all of a day's periods as one problem.
	MethodDay = "day"
)

// A Curve is one zone's aggregated supply and demand in one period.
type Curve struct {
	Zone string
	// Points run from the floor to the cap. Between two of them, what the steps
	// leave unexplained changes linearly.
	Points []CurvePoint
	// AnySupply and AnyDemand are the price-independent volumes.
	AnySupply, AnyDemand Power
	// Sloped is set if the curve has linear pieces.
	Sloped bool
}

// A CurvePoint is a price at which a [Curve] bends or jumps.
type CurvePoint struct {
	Price Price
	// Supply is all that is offered at or below the price, and Demand all that
	// is bid at or above it.
	Supply, Demand Power
	// SupplyStep and DemandStep are the priced steps at exactly this price.
	SupplyStep, DemandStep Power
}

// Limits returns the floor and the cap.
func (c *Curve) Limits() Limits { return Limits{c.Points[0].Price, c.Points[len(c.Points)-1].Price} }

// Locate returns the index of the curve's last point at or below the price, or
// 0 if the price is below the floor.
func (c *Curve) Locate(price Price) int {
	at := 0
	for n := len(c.Points); n > 1; {
		half := n / 2
		// Without a branch, which would be mispredicted half of the time.
		at += half &^ int((price-c.Points[at+half].Price)>>63)
		n -= half
	}
	return at
}
