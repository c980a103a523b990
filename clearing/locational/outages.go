package locational

import (
	"fmt"
	"math"
	"strconv"

	"github.com/gridclear/gridclear/schemas"
)

// Overload returns the MW above their ratings, over all pairs of an outage and a line.
func (r *Result) Overload() (sum float64) {
	for _, pair := range r.Outages.Pairs {
		sum += pair.Overload
	}
	return sum
}

// outagePairs returns the pairs that bind, given what a MW at a price of 1 is in money.
func (s *solution) outagePairs(moneyPerMW float64) (pairs []schemas.OutageFlow) {
	node := func(bus int) string { return s.Network.Buses[bus].Node() }
	for _, pair := range s.outcome.Outages {
		lost := &s.Network.Branches[pair.Outage]
		line := &s.Network.Branches[pair.Branch]
		pairs = append(pairs, schemas.OutageFlow{
			Outage: strconv.Itoa(lost.Row), OutageFrom: node(lost.From), OutageTo: node(lost.To),
			Line: strconv.Itoa(line.Row), From: node(line.From), To: node(line.To),
			Flow: pair.Flow, Limit: line.Rating, Overload: pair.Overload,
			ShadowPrice: pair.ShadowPrice, Rent: pair.ShadowPrice * math.Abs(pair.Flow) * moneyPerMW,
		})
	}
	return pairs
}

// adoptOutages undoes [solution.outagePairs].
func (m *Market) adoptOutages(outcome *schemas.NodalOutcome, pairs []schemas.OutageFlow) error {
	indices := map[string]int{}
	for i := range m.network.Branches {
		indices[strconv.Itoa(m.network.Branches[i].Row)] = i
	}
	for _, pair := range pairs {
		lost, lostKnown := indices[pair.Outage]
		line, lineKnown := indices[pair.Line]
		if !lostKnown || !lineKnown {
			return fmt.Errorf("the result pairs the lines %.20q and %.20q, which are not both in service", pair.Outage, pair.Line)
		}
		outcome.Outages = append(outcome.Outages, schemas.OutageOutcome{
			Outage: lost, Branch: line, Flow: pair.Flow, Overload: pair.Overload, ShadowPrice: pair.ShadowPrice,
		})
		outcome.Cost += m.day.Rules.OverloadPrice.Float() * pair.Overload
	}
	return nil
}
