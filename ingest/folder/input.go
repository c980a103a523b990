package folder

import (
	"sync"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/market/orderbook"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// An assembly is the memory in which a day's rows become orders. No book keeps any of it.
type assembly struct {
	rows      []rows.Order
	assembler rows.Assembler
}

var assemblies = sync.Pool{New: func() any { return new(assembly) }}

// Input returns a day, ready for [day.Clear]. It checks the day's orders as the market would,
// so it needs no [Market.Prepare]. Only that day is then in memory. It is safe for concurrent use.
func (m *Market) Input(name schemas.Day) (*day.Input, error) {
	a := assemblies.Get().(*assembly)
	defer assemblies.Put(a)
	trading, err := m.readDay(name, "", &a.rows)
	if err != nil {
		return nil, err
	}
	return m.assemble(a, trading)
}

// assemble checks a day's rows, and sorts their orders and the market's borders into books.
func (m *Market) assemble(a *assembly, trading *schemas.TradingDay) (*day.Input, error) {
	portfolios, err := a.assembler.Assemble(a.rows)
	if err != nil {
		return nil, err
	}
	var accounts orderbook.Accounts
	var change submission.Change
	for _, own := range portfolios {
		_, err := accounts.Submit(trading, own.Participant, schemas.Submission{Orders: own.Orders}, &change)
		if err != nil {
			return nil, m.rows.explain(own, err)
		}
	}
	dated, _, err := m.rows.readBorders(trading.Day)
	if err != nil {
		return nil, err
	}
	books := accounts.Books(trading, m.setup.Borders(), dated)
	return &day.Input{Trading: trading, Books: books.All(), DayWide: books.DayWide()}, nil
}
