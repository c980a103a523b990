package schemas

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
)

// Outages says which branches may be lost, one at a time. It is written as "all", or as a
// list of rows. The zero value is none.
type Outages struct {
	// All stands for every branch in service whose loss does not split the grid.
	All bool
	// Rows are rows of the case's table of branches, from 1.
	Rows []int
}

// IsZero reports whether no branch may be lost.
func (o Outages) IsZero() bool { return !o.All && len(o.Rows) == 0 }

// MarshalJSON implements [json.Marshaler].
func (o Outages) MarshalJSON() ([]byte, error) {
	if o.All {
		return json.Marshal("all")
	}
	return json.Marshal(append([]int{}, o.Rows...))
}

// UnmarshalJSON implements [json.Unmarshaler].
func (o *Outages) UnmarshalJSON(data []byte) error {
	*o = Outages{}
	var word string
	if json.Unmarshal(data, &word) == nil && word == "all" {
		o.All = true
		return nil
	}
	if json.Unmarshal(data, &o.Rows) != nil {
		return fmt.Errorf(`%.40s is neither "all" nor a list of rows of mpc.branch, such as [3, 17]`, data)
	}
	return nil
}

func (r Rules) checkOutages() error {
	price := r.OverloadPrice.Float()
	switch {
	case r.Outages.All && len(r.Outages.Rows) > 0:
		return &RuleError{"outages", errors.New(`are either "all" or a list of rows`)}
	case len(r.Outages.Rows) > 0 && slices.Min(r.Outages.Rows) < 1:
		return badRule("outages", "%d is no row of mpc.branch: they count from 1", slices.Min(r.Outages.Rows))
	case !r.Outages.IsZero() && r.NodalModel != NodalDC:
		return badRule("outages", "only the dc model prices against outages, and nodal_model is %s", r.NodalModel)
	case r.OverloadPrice == "":
		return nil
	case r.Outages.IsZero():
		return &RuleError{"overload_price", errors.New("is the price of an overload after an outage, so it needs outages")}
	case !(price > 0 && price <= MaxOverloadPrice):
		return badRule("overload_price", "%.40s is not a price above 0 and up to %g", r.OverloadPrice, MaxOverloadPrice)
	}
	return nil
}

// MaxOverloadPrice is the highest price of an overload. Beside a higher one, floating-point
// numbers would lose the cents of ordinary prices.
const MaxOverloadPrice = 1e9

// An OutageOutcome is a branch that is at or above its rating after the loss of another.
type OutageOutcome struct {
	// Outage and Branch are the indices of the branch that is lost, and of the one that is limited.
	Outage, Branch int
	// Flow is that of Branch after the loss, and Overload how far that is above its rating.
	Flow, Overload float64
	// ShadowPrice is what a MW more of the rating, after this loss alone, would save.
	ShadowPrice float64
}

// OutageFlows is the content of results.<day>.final.outages.<period>.
type OutageFlows struct {
	Day    Day
	Period int
	// Pairs holds those that bind, by outage and then by line.
	Pairs []OutageFlow
	// LeftOut holds the rows of the branches that "all" leaves out, since their loss splits the grid.
	LeftOut []int
}

// An OutageFlow is a line whose rating binds after the loss of another. Volumes are in MW.
type OutageFlow struct {
	// Outage and Line are rows of the case's table of branches. Each is followed by its ends.
	Outage, OutageFrom, OutageTo string
	Line, From, To               string
	// Flow is the line's after the loss, Limit its rating, and Overload the excess.
	Flow, Limit, Overload, ShadowPrice float64
	// Rent is in money.
	Rent float64
}
