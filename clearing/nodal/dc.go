package nodal

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

const (
	// overload is the excess over a limit, in MW, that counts. It is above the simplex
	// method's tolerance, and the rounding in a flow.
	overload = 1e-6
	// nudge is the load, in MW, that is added at every bus for a first solve. Where
	// the true load ends exactly on a step or a limit, the price is then that of the
	// next MW and not of the last.
	nudge = 1e-5
	// A round watches the worst overloads only, since relieving them cures most
	// others: firstRound of them, or a quarter as many as are watched already.
	firstRound = 10
	// corrections bounds the rounds that watch nothing new, and only correct rounding.
	corrections = 3
)

// dcTolerance is in MW. Its relative part is a few roundings, and counts only where a
// column stands at farthest.
var dcTolerance = simplex.Tolerance{Absolute: 1e-7, Relative: 2e-15}

// A dcSolver solves the dc model with step costs as a linear program. Its columns are
// the DC lines' flows, then the output at each bus that has offers. Its rows are each
// island's balance, then the watched flows: those that some dispatch has overloaded,
// each written as a linear function of the columns.
type dcSolver struct {
	*grid
	program *simplex.Program
	// buses lists those with a column, and curves their offers.
	buses  []int
	curves []curve

	watched   []int
	isWatched map[int]bool
}

func newDCSolver(p *schemas.NodalProblem, islands *islands) (*dcSolver, error) {
	g, err := newGrid(p, islands)
	if err != nil {
		return nil, err
	}
	return g.newSolver(), nil
}

func (g *grid) newSolver() *dcSolver { return &dcSolver{grid: g, isWatched: map[int]bool{}} }

// solveSteps solves a problem as if its costs had no slopes.
func (s *dcSolver) solveSteps(ctx context.Context, p *schemas.NodalProblem, o *schemas.NodalOutcome) error {
	result, err := s.solveLinear(ctx, p)
	if err != nil {
		return err
	}
	for i := range s.curves {
		s.curves[i].share(s.program.Value(len(s.DCLines)+i), p.Offers, o.Offers)
	}
	s.report(result, o)
	return s.checkBounded(p, o)
}

// solveLinear solves the linear program of a problem, and prices its solution.
func (s *dcSolver) solveLinear(ctx context.Context, p *schemas.NodalProblem) (*solution, error) {
	s.setOffers(p.Offers)
	demand := s.demand(p)
	// The nudged load may be more than can be served. Any other failure comes again.
	_, _ = s.dispatch(ctx, demand, nudge)
	result, err := s.dispatch(ctx, demand, 0)
	if proof, found := errors.AsType[*simplex.InfeasibleError](err); found {
		return nil, s.explain(proof, p)
	} else if err != nil {
		return nil, err
	}
	s.price(result)
	return result, nil
}

// setOffers gives the columns their costs. A bus with its first offer needs a new
// column, and so a new program.
func (s *dcSolver) setOffers(offers []schemas.Offer) {
	at := make([][]int, len(s.Buses))
	for i := range offers {
		at[offers[i].Bus] = append(at[offers[i].Bus], i)
	}
	var buses []int
	for bus, known := 0, s.buses; bus < len(at); bus++ {
		if len(known) > 0 && known[0] == bus {
			buses = append(buses, bus)
			known = known[1:]
		} else if at[bus] != nil {
			buses = append(buses, bus)
		}
	}
	if s.program == nil || len(buses) > len(s.buses) {
		s.buses = buses
		s.curves = make([]curve, len(buses))
		s.newProgram()
	}
	for i, bus := range s.buses {
		s.curves[i] = newCurve(offers, at[bus])
		cost := simplex.Cost{Breaks: s.curves[i].points, Slopes: s.curves[i].prices}
		s.program.SetCost(len(s.DCLines)+i, cost.RestingAt(0))
	}
}

// columns returns the number of columns, from which the program numbers its rows on.
func (s *dcSolver) columns() int { return len(s.DCLines) + len(s.buses) }

// newProgram starts a program whose buses have no offers yet. Every column rests at 0, so
// that none runs to a stand-in for infinity where that gains nothing.
func (s *dcSolver) newProgram() {
	s.program = simplex.New(dcTolerance)
	for _, line := range s.DCLines {
		s.program.AddVariable(simplex.Linear(finite(line.Min), finite(line.Max), line.Price).RestingAt(0))
	}
	for range s.buses {
		s.program.AddVariable(simplex.Linear(0, 0, 0))
	}
	for row := range len(s.reference) + len(s.watched) {
		s.addRow(row)
	}
}

// combine returns how a weighted sum of the rows rises with an injection at each bus,
// and with each DC line's flow beyond the injections at its ends. The susceptance
// matrix is symmetric, so that takes one solve.
func (s *dcSolver) combine(weights []float64) (perInjection, perDCLine []float64) {
	perInjection = make([]float64, len(s.Buses))
	perDCLine = make([]float64, len(s.DCLines))
	for i, weight := range weights[len(s.reference):] {
		s.eachLine(s.watched[i], func(line int, share float64) {
			if line >= len(s.wires) {
				perDCLine[line-len(s.wires)] += share * weight
				return
			}
			w := &s.wires[line]
			perInjection[w.from] += share * weight * w.susceptance
			perInjection[w.to] -= share * weight * w.susceptance
		})
	}
	s.spread(perInjection)
	for bus, island := range s.of {
		perInjection[bus] += weights[island]
	}
	return perInjection, perDCLine
}

// entries turns the result of combine into an entry for each column.
func (s *dcSolver) entries(perInjection, perDCLine []float64) []simplex.Entry {
	entries := make([]simplex.Entry, 0, s.columns())
	for i, line := range s.DCLines {
		value := perDCLine[i] + (1-line.LossRate)*perInjection[line.To] - perInjection[line.From]
		entries = append(entries, simplex.Entry{Index: i, Value: value})
	}
	for _, bus := range s.buses {
		entries = append(entries, simplex.Entry{Index: len(entries), Value: perInjection[bus]})
	}
	return entries
}

// dispatch solves the program for a demand, with some extra at every bus. In each
// round it runs a power flow and watches what that overloads. Every round but a few
// watches a new flow, which bounds their number.
func (s *dcSolver) dispatch(ctx context.Context, demand []float64, extra float64) (*solution, error) {
	for round, corrected := 0, 0; ; round++ {
		result, surplus := s.powerFlow(demand, extra)
		if round > 0 {
			if _, err := s.findPairs(ctx, result); err != nil {
				return nil, err
			}
		}
		added := round > 0 && s.watchOverloads(result.flows)
		worst := s.setBounds(surplus, result.flows)
		if round > 0 && !added {
			corrected++
			if worst <= overload || corrected > corrections {
				return result, nil
			}
		}
		if err := s.program.Solve(ctx); err != nil {
			return nil, err
		}
	}
}

// powerFlow returns the grid's state at the program's values, and each island's surplus.
func (s *dcSolver) powerFlow(demand []float64, extra float64) (*solution, []float64) {
	net := make([]float64, len(demand))
	sent := make([]float64, len(s.DCLines))
	surplus := make([]float64, len(s.reference))
	for i, line := range s.DCLines {
		sent[i] = s.program.Value(i)
		net[line.From] -= sent[i]
		net[line.To] += (1 - line.LossRate) * sent[i]
	}
	for i, bus := range s.buses {
		net[bus] += s.program.Value(len(sent) + i)
	}
	for bus := range net {
		net[bus] -= demand[bus] + extra
		surplus[s.of[bus]] += net[bus]
	}
	for _, w := range s.wires {
		net[w.from] += w.susceptance * w.shift
		net[w.to] -= w.susceptance * w.shift
	}
	s.spread(net)
	return &solution{angles: net, flows: s.flows(net, sent)}, surplus
}

// watchOverloads adds rows for the worst overloads, and reports whether there are any.
func (s *dcSolver) watchOverloads(flows []float64) bool {
	var found []int
	for flow := range flows {
		if s.excess(flow, flows) > overload && !s.isWatched[flow] {
			found = append(found, flow)
		}
	}
	severity := func(flow int) float64 { return s.excess(flow, flows) / (1 + math.Abs(flows[flow])) }
	slices.SortFunc(found, func(a, b int) int { return cmp.Or(cmp.Compare(severity(b), severity(a)), a-b) })
	for _, flow := range found[:min(len(found), max(firstRound, len(s.watched)/4))] {
		s.watched = append(s.watched, flow)
		s.isWatched[flow] = true
		s.addRow(len(s.reference) + len(s.watched) - 1)
	}
	return len(found) > 0
}

// addRow adds the program's next row, as yet without its bounds.
func (s *dcSolver) addRow(row int) {
	weights := make([]float64, len(s.reference)+len(s.watched))
	weights[row] = 1
	s.program.AddRow(simplex.Linear(0, 0, 0), s.entries(s.combine(weights))...)
}

// setBounds lets each row move from its activity as far as its flow may move from the
// power flow's. That brings in the demand, and corrects the rows' rounding. It returns
// the most by which a row must move.
func (s *dcSolver) setBounds(surplus, flows []float64) (worst float64) {
	for island := range surplus {
		row := s.columns() + island
		balanced := s.program.Value(row) - surplus[island]
		s.program.SetCost(row, simplex.Linear(balanced, balanced, 0))
		worst = max(worst, math.Abs(surplus[island]))
	}
	for i, flow := range s.watched {
		row := s.columns() + len(surplus) + i
		offset := s.program.Value(row) - flows[flow]
		low, high := s.bounds(flow)
		low = finite(low) + offset
		high = finite(high) + offset
		if s.isSoft(flow) {
			s.program.SetCost(row, softLimit(low, high, s.overloadPrice))
			continue
		}
		s.program.SetCost(row, simplex.Linear(low, high, 0))
		worst = max(worst, s.excess(flow, flows))
	}
	return worst
}

// softLimit returns the cost that is 0 from low to high, and a price for each MW beyond.
func softLimit(low, high, price float64) simplex.Cost {
	return simplex.Cost{
		Breaks: []float64{low - farthest, low, high, high + farthest},
		Slopes: []float64{-price, 0, price},
		Start:  price * farthest,
		Rest:   1,
	}
}

// price adds the prices that the program's duals imply.
func (s *dcSolver) price(result *solution) {
	duals := make([]float64, len(s.reference)+len(s.watched))
	for row := range duals {
		duals[row] = s.program.Dual(s.columns() + row)
	}
	prices, perDCLine := s.combine(duals)
	result.prices = prices
	result.shadows = make([]float64, len(result.flows))
	for i, flow := range s.watched {
		result.shadows[flow] = duals[len(s.reference)+i]
	}
	for i, worth := range s.entries(prices, perDCLine)[:len(s.DCLines)] {
		result.shadows[len(s.wires)+i] = worth.Value - s.DCLines[i].Price
	}
}
