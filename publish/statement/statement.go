// Package statement accounts for a finished day's energy and money.
//
// Each zone's net position is what its links and regions carry. So, valued at the zones' prices, and exactly,
//
//	participants + fixed-price zones + congestion income + transport costs = 0
//
// where each counts what it receives less what it pays. The terms come from separate results: the participants' from
// their fills, and the others from the public prices. [Whole] refuses a day on which they do not cancel exactly. It then
// rounds each line to the cent, so the line for rounding holds nothing else, and at most half a cent for each other line.
package statement

import (
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A Kind says whose a line is.
type Kind string

// The kinds of line, in their order.
const (
	// Participant is for one participant's orders.
	Participant Kind = "participant"
	// FixedPriceZone is for what a zone with a fixed price gives or takes beyond its orders.
	FixedPriceZone Kind = "fixed_price_zone"
	// CongestionIncome is the rent of all links and flow-based regions.
	CongestionIncome Kind = "congestion_income"
	// TransportCosts is what the links' tariffs and slopes take. The energy that it buys is the links' losses.
	TransportCosts Kind = "transport_costs"
	// Rounding is what rounding the other lines has left over.
	Rounding Kind = "rounding"
)

// A Line is one party's part in a day.
type Line struct {
	Day  schemas.Day `json:"day"`
	Kind Kind        `json:"line"`
	// Name is the participant's, or the zone's.
	Name string `json:"name,omitempty"`
	// Bought and Sold are in MWh, and exact.
	Bought schemas.Decimal `json:"bought"`
	Sold   schemas.Decimal `json:"sold"`
	// Amount is what the party receives, less what it pays, to the cent. Half a cent rounds away from zero.
	Amount schemas.Decimal `json:"amount"`
	// Revision is that of the day's results.
	Revision int `json:"revision"`
}

// Whole returns all lines of a day, given its public results and every participant's fills.
// Their amounts add up to zero, and what they buy to what they sell. Failed periods count for nothing.
func Whole(day *publish.Results) ([]Line, error) {
	if day.Summary == nil {
		return nil, errUnfinished
	}
	accounts := slices.Concat(participants(day), market(day))
	var exact account
	for _, a := range accounts {
		exact.add(a)
	}
	if exact.amount.Sign() != 0 || exact.bought.Cmp(&exact.sold) != 0 {
		return nil, fmt.Errorf("the fills and the prices of %s do not agree: they leave an amount of %s, with %s MWh bought and %s sold",
			day.Summary.Day, decimal(&exact.amount), decimal(&exact.bought), decimal(&exact.sold))
	}
	rounding := &account{kind: Rounding}
	for _, a := range accounts {
		rounding.amount.Sub(&rounding.amount, number(cents(&a.amount)))
	}
	return linesOf(append(accounts, rounding), day.Summary), nil
}

// Own returns a line for each participant whose fills are among a day's results, and no other.
func Own(day *publish.Results) ([]Line, error) {
	if day.Summary == nil {
		return nil, errUnfinished
	}
	return linesOf(participants(day), day.Summary), nil
}

var errUnfinished = errors.New("a day has no statement until it has its summary")

// Totals adds up each party's lines over several days. The sums have no day.
func Totals(lines []Line) []Line {
	type party struct {
		kind Kind
		name string
	}
	sums := map[party]*account{}
	for _, line := range lines {
		key := party{line.Kind, line.Name}
		if sums[key] == nil {
			sums[key] = &account{kind: line.Kind, name: line.Name}
		}
		sums[key].add(accountOf(line.Bought, line.Sold, number(line.Amount)))
	}
	return linesOf(sorted(slices.Collect(maps.Values(sums))), &schemas.Summary{})
}

// An account is a line before rounding.
type account struct {
	kind                 Kind
	name                 string
	bought, sold, amount big.Rat
}

func accountOf(bought, sold schemas.Decimal, amount *big.Rat) *account {
	return &account{bought: *number(bought), sold: *number(sold), amount: *amount}
}

func (a *account) add(b *account) {
	a.bought.Add(&a.bought, &b.bought)
	a.sold.Add(&a.sold, &b.sold)
	a.amount.Add(&a.amount, &b.amount)
}

func sorted(accounts []*account) []*account {
	kinds := []Kind{Participant, FixedPriceZone, CongestionIncome, TransportCosts, Rounding}
	slices.SortFunc(accounts, func(a, b *account) int {
		if a.kind != b.kind {
			return slices.Index(kinds, a.kind) - slices.Index(kinds, b.kind)
		}
		return strings.Compare(a.name, b.name)
	})
	return accounts
}

func linesOf(accounts []*account, summary *schemas.Summary) []Line {
	lines := make([]Line, len(accounts))
	for i, a := range accounts {
		lines[i] = Line{
			Day: summary.Day, Kind: a.kind, Name: a.name, Revision: summary.Revision,
			Bought: decimal(&a.bought), Sold: decimal(&a.sold), Amount: cents(&a.amount),
		}
	}
	return lines
}

func participants(day *publish.Results) (accounts []*account) {
	for _, fills := range day.Fills {
		a := accountOf(fills.Bought, fills.Sold, difference(fills.Received, fills.Paid))
		a.kind = Participant
		a.name = fills.Participant
		accounts = append(accounts, a)
	}
	return sorted(accounts)
}

// market returns the accounts that follow from the public prices.
func market(day *publish.Results) []*account {
	congestion := &account{kind: CongestionIncome}
	transport := &account{kind: TransportCosts}
	fixed := map[string]*account{}
	for _, period := range day.Prices {
		prices := map[string]schemas.Decimal{}
		for _, zone := range period.Zones {
			prices[zone.Zone] = zone.Price
			if !zone.Fixed {
				continue
			}
			if fixed[zone.Zone] == nil {
				fixed[zone.Zone] = &account{kind: FixedPriceZone, name: zone.Zone}
			}
			fixed[zone.Zone].add(beyondOrders(period, zone))
		}
		for _, flow := range period.Flows {
			congestion.amount.Add(&congestion.amount, number(flow.CongestionRent))
			transport.amount.Add(&transport.amount, number(catalog.TransportCost(period, prices, &flow)))
			if flow.Received != "" {
				transport.bought.Add(&transport.bought, energy(period, difference(flow.Flow, flow.Received)))
			}
		}
		for _, region := range period.Regions {
			congestion.amount.Add(&congestion.amount, number(region.CongestionRent))
		}
	}
	return sorted(append(slices.Collect(maps.Values(fixed)), congestion, transport))
}

// beyondOrders returns what a fixed-price zone gives or takes in a period: the part of its net position that no order has.
func beyondOrders(period *schemas.Prices, zone schemas.ZonePrice) *account {
	given := energy(period, new(big.Rat).Sub(number(zone.NetExport), difference(zone.Sold, zone.Bought)))
	a := new(account)
	a.amount.Mul(given, perMWh(period, zone.Price))
	if given.Sign() > 0 {
		a.sold.Set(given)
	} else {
		a.bought.Neg(given)
	}
	return a
}
