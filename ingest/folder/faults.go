package folder

import (
	"errors"
	"slices"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// The market's own checks stop at the first fault. To find all, the code here takes each
// faulty row away, and asks again.

// findOrderFaults records the faults of all days' orders.
func (m *Market) findOrderFaults() error {
	for i, first := range m.prepareDays(submissionBytes) {
		if first == nil {
			continue
		}
		if err := m.audit.Fault(first); err != nil {
			return err
		}
		if err := m.findDayFaults(m.Days()[i]); err != nil {
			return err
		}
	}
	return nil
}

// findDayFaults submits a day's orders one at a time.
func (m *Market) findDayFaults(day schemas.Day) error {
	var all []rows.Order
	trading, err := m.readDay(day, "", &all)
	if err != nil {
		return m.audit.Fault(err)
	}
	for _, orders := range rows.ByOrder(all) {
		t := trial{trading: trading, rows: m.rows, audit: m.audit, isRefused: map[string]bool{}}
		for _, order := range orders {
			if err := t.try(order); err != nil {
				return err
			}
		}
	}
	return nil
}

// A trial takes one participant's orders in turn, parents first.
type trial struct {
	trading   *schemas.TradingDay
	rows      *store
	audit     *audit
	account   submission.Account
	isRefused map[string]bool
}

// try records the faults of one order's rows.
func (t *trial) try(order []rows.Order) error {
	first := order[0]
	hasRefusedParent := first.Terms != nil && first.Terms[term.Parent] != "" && t.isRefused[first.Terms[term.Parent]]
	if hasRefusedParent { // which would be its only fault
		t.isRefused[first.ID] = true
		return nil
	}
	// The rows of other kinds depend on one another, so that taking one away makes new faults.
	standAlone := slices.Contains([]schemas.Kind{"", schemas.KindStep, schemas.KindLinear}, first.Kind)
	for len(order) > 0 {
		fault := t.submit(order)
		if fault == nil {
			return nil
		}
		t.isRefused[first.ID] = true
		if err := t.audit.Fault(fault); err != nil {
			return err
		}
		var placed *rows.Fault
		if !standAlone || !errors.As(fault, &placed) {
			return nil
		}
		order = slices.DeleteFunc(order, func(row rows.Order) bool { return row.Place == placed.Place })
	}
	return nil
}

func (t *trial) submit(order []rows.Order) error {
	portfolios, err := new(rows.Assembler).Assemble(order)
	if err != nil {
		return err
	}
	own := portfolios[0]
	var change submission.Change
	fault := t.account.Plan(&change, t.trading, own.Participant, schemas.Submission{Orders: own.Orders})
	if fault != nil {
		return t.rows.explain(own, fault)
	}
	t.account.Apply(&change)
	return nil
}
