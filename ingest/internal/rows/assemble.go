package rows

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// anonymous is the participant of rows that name none.
const anonymous = "anonymous"

// A Portfolio is one participant's orders for one day. Parents come before their
// children, so it can be submitted in parts.
type Portfolio struct {
	Participant string
	Orders      []schemas.OrderSpec
	rows        [][]*Order // for each order, in the order of its steps
}

// An Assembler turns rows into orders. The orders of one call share memory with those of the next.
type Assembler struct {
	groups [][]*Order
	orders []schemas.OrderSpec
	steps  []schemas.StepSpec
	period schemas.PeriodSpec // the one being filled
	ids    occurrences
}

// Assemble turns one day's rows into orders, by participant. The orders do not
// depend on the order of the rows.
func (a *Assembler) Assemble(rows []Order) ([]*Portfolio, error) {
	a.groups = slices.Grow(a.groups[:0], cap(rows))
	a.steps = slices.Grow(a.steps[:0], cap(rows))
	byParticipant := map[string][]*Order{}
	for start := 0; start < len(rows); {
		participant := rows[start].Participant
		end := start + 1
		for end < len(rows) && rows[end].Participant == participant {
			end++
		}
		name := cmp.Or(participant, anonymous)
		own := slices.Grow(byParticipant[name], end-start)
		for ; start < end; start++ {
			own = append(own, &rows[start])
		}
		byParticipant[name] = own
	}
	var portfolios []*Portfolio
	for _, participant := range slices.Sorted(maps.Keys(byParticipant)) {
		own := byParticipant[participant]
		if err := schemas.CheckName(participant); err != nil {
			return nil, &Fault{own[0].Place, fmt.Errorf("participant %w", err)}
		}
		portfolios = append(portfolios, &Portfolio{Participant: participant, rows: a.group(own)})
	}
	a.orders = a.orders[:0]
	if cap(a.orders) < len(a.groups) { // with room for a later day that is a little larger
		a.orders = make([]schemas.OrderSpec, 0, len(a.groups)*5/4)
	}
	for _, p := range portfolios {
		if err := a.build(p); err != nil {
			return nil, err
		}
	}
	return portfolios, nil
}

// group returns the rows of each order.
func (a *Assembler) group(rows []*Order) [][]*Order {
	groups := a.groups[len(a.groups):]
	byID := map[string]int{}
	parents := map[string]string{}
	at := 0
	for i, row := range rows {
		known := row.ID != "" && i > 0 && row.ID == rows[i-1].ID
		if !known && row.ID != "" {
			at, known = byID[row.ID]
		}
		if known {
			groups[at] = append(groups[at], row)
		} else {
			at = len(groups)
			groups = append(groups, rows[i:i+1:i+1])
		}
		if !known && row.ID != "" {
			byID[row.ID] = at
		}
		if row.Terms != nil && row.Terms[term.Parent] != "" {
			parents[row.ID] = row.Terms[term.Parent]
		}
	}
	if len(parents) > 0 {
		depth := func(group []*Order) int { return submission.Generation(parents, group[0].ID) }
		slices.SortStableFunc(groups, func(a, b []*Order) int { return depth(a) - depth(b) })
	}
	a.groups = a.groups[:len(a.groups)+len(groups)]
	return groups
}

func (a *Assembler) build(p *Portfolio) error {
	first := len(a.orders)
	a.orders = a.orders[:first+len(p.rows)]
	p.Orders = slices.Clip(a.orders[first:])
	a.ids.reset()
	for i, rows := range p.rows {
		row := rows[0]
		order := &p.Orders[i]
		*order = schemas.OrderSpec{}
		order.ID = row.ID
		order.Kind = row.Kind
		order.Zone = row.Zone
		order.Node = row.Node
		order.Side = row.Side
		if row.ID == "" {
			order.ID = a.ids.next(row)
		}
		for _, other := range rows {
			if err := merge(order, other, row); err != nil {
				return &Fault{other.Place, fmt.Errorf("order %s: %w, from %s on", order.ID, err, row.Place)}
			}
		}
		sortRows(rows)
		a.addSteps(order, rows)
	}
	return nil
}

// addSteps gives an order the steps of its sorted rows. It lists its periods unless
// it has one, of which no term is said.
func (a *Assembler) addSteps(order *schemas.OrderSpec, rows []*Order) {
	period := &a.period
	for start := 0; start < len(rows); {
		first := rows[start]
		*period = schemas.PeriodSpec{Period: first.Period}
		from := len(a.steps)
		hasTerms := false
		for ; start < len(rows) && compareEntries(rows[start], first) == 0; start++ {
			a.steps = append(a.steps, rows[start].Step)
			if mergePeriodTerms(period, rows[start].Terms) {
				hasTerms = true
			}
		}
		period.Steps = slices.Clip(a.steps[from:])
		if len(period.Steps) == len(rows) && !hasTerms {
			order.Period = period.Period
			order.Steps = period.Steps
		} else {
			order.Periods = append(order.Periods, *period)
		}
	}
}

// compareEntries orders rows by the entry of an order's periods that they belong to.
func compareEntries(a, b *Order) int {
	return cmp.Or(a.Period-b.Period, compareStepTerms(a.Terms, b.Terms))
}

// sortRows puts an order's rows in order of entry, price and quantity.
func sortRows(rows []*Order) {
	if len(rows) == 1 {
		return
	}
	type keyed struct {
		row   *Order
		price float64
	}
	keys := make([]keyed, len(rows))
	for i, row := range rows {
		keys[i] = keyed{row, row.Step.Price.Float()}
	}
	slices.SortStableFunc(keys, func(a, b keyed) int {
		if order := cmp.Or(compareEntries(a.row, b.row), cmp.Compare(a.price, b.price)); order != 0 {
			return order
		}
		s, t := a.row.Step, b.row.Step
		return cmp.Or(cmp.Compare(s.Quantity.Float(), t.Quantity.Float()), cmp.Compare(s.PriceTo.Float(), t.PriceTo.Float()))
	})
	for i := range keys {
		rows[i] = keys[i].row
	}
}

// merge adds a row's terms to its order, and refuses a row that disagrees with it.
func merge(order *schemas.OrderSpec, row, first *Order) error {
	if err := checkEveryRow(row.Terms, first.Terms); err != nil {
		return err
	}
	switch {
	case row.Zone != order.Zone:
		return disagree("zone", row.Zone, order.Zone)
	case row.Side != order.Side:
		return disagree("side", row.Side, order.Side)
	case row.Node != order.Node:
		return disagree("node", row.Node, order.Node)
	case cmp.Or(row.Kind, schemas.KindStep) != cmp.Or(order.Kind, schemas.KindStep):
		return disagree("kind", row.Kind, order.Kind)
	case row.Terms == nil:
		return nil
	}
	return mergeTerms(order, row.Terms)
}

func disagree[T ~string](field string, given, have T) error {
	return fmt.Errorf("its rows disagree on the %s: %.40q here, and %.40q", field, given, have)
}

// Unnamed returns the ids that were made for rows without one.
func (p *Portfolio) Unnamed() (ids []string) {
	for i, rows := range p.rows {
		if rows[0].ID == "" {
			ids = append(ids, p.Orders[i].ID)
		}
	}
	return ids
}

// Explain returns a rejection of the portfolio's orders as an error that names the
// row. It returns other errors as they are.
func (p *Portfolio) Explain(err error) error {
	var fault *schemas.RejectedError
	if !errors.As(err, &fault) {
		return err
	}
	for i := len(p.Orders) - 1; i >= 0; i-- {
		id := p.Orders[i].ID
		if id != fault.Order && (schemas.CheckName(id) == nil || !strings.HasPrefix(fault.Order, "#")) {
			continue
		}
		row := p.rows[i][max(0, min(fault.Step, len(p.rows[i]))-1)]
		if row.ID != fault.Order {
			return &Fault{row.Place, errors.New(fault.Reason)}
		}
		return &Fault{row.Place, err}
	}
	return fmt.Errorf("%s: participant %s: %w", p.rows[0][0].File, p.Participant, err)
}
