package folder

import (
	"maps"
	"math"
	"slices"

	"github.com/gridclear/gridclear/ingest/internal/csvfile"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/schemas"
)

// roundingMW is how far a volume that was copied to whole megawatts can be from its source.
const roundingMW = 0.5

// A zonePeriod is a zone in one period of a day.
type zonePeriod struct {
	zone   string
	period int
}

// A settledTrade is the net demand that an exchange's file gives as an outcome.
type settledTrade struct {
	file   string
	demand float64
}

// An ownTrade is what one of the user's tables has where a trade is settled.
type ownTrade struct {
	// first is the first row there.
	first rows.Place
	// net is the demand less the supply of all the rows there.
	net float64
	// hasEqualRow is set if one row alone equals the settled trade.
	hasEqualRow bool
}

// checkSettled warns of each table of orders that repeats trades which an exchange's file
// gives as settled, such as OMIE's with France. It names the first day on which it does.
func (m *Market) checkSettled(in *inputs) {
	unwarned := map[string]bool{}
	for _, file := range in.byReader[csvfile.Orders{}] {
		unwarned[file.Path] = true
	}
	for _, day := range m.Days() {
		if len(m.rows.settled) == 0 || len(unwarned) == 0 {
			return
		}
		settled, own, err := m.tradesOf(day, unwarned)
		if err != nil {
			continue // checking the orders says why
		}
		for _, file := range slices.Sorted(maps.Keys(own)) {
			repeated := repeatedTrades(settled, own[file])
			if 2*len(repeated) <= len(own[file]) {
				continue
			}
			at := repeated[0]
			m.audit.warnf("%s: in %s of %s, its orders in %s equal the trade across a border that %s gives already, so that counts twice",
				own[file][at].first, counted(len(repeated), "period"), day, at.zone, settled[at].file)
			delete(unwarned, file)
		}
	}
}

// tradesOf returns a day's settled trades, and by file what the rows of some files have beside them.
func (m *Market) tradesOf(day schemas.Day, files map[string]bool) (map[zonePeriod]settledTrade, map[string]map[zonePeriod]ownTrade, error) {
	trading, err := m.trading(day)
	if err != nil {
		return nil, nil, err
	}
	settled := map[zonePeriod]settledTrade{}
	var others []rows.Order
	err = m.rows.eachOrder(trading, func(row *rows.Order) {
		switch at := (zonePeriod{row.Zone, row.Period}); {
		case row.Settled:
			settled[at] = settledTrade{row.File, settled[at].demand + demandOf(row)}
		case files[row.File]:
			others = append(others, *row)
		}
	})
	own := map[string]map[zonePeriod]ownTrade{}
	for _, row := range others {
		at := zonePeriod{row.Zone, row.Period}
		source, isSettled := settled[at]
		if !isSettled {
			continue
		}
		if own[row.File] == nil {
			own[row.File] = map[zonePeriod]ownTrade{}
		}
		trade, isKnown := own[row.File][at]
		if !isKnown {
			trade.first = row.Place
		}
		trade.net += demandOf(&row)
		trade.hasEqualRow = trade.hasEqualRow || source.equals(demandOf(&row))
		own[row.File][at] = trade
	}
	return settled, own, err
}

// repeatedTrades returns where a file's rows equal the settled trade, in the order of its lines.
func repeatedTrades(settled map[zonePeriod]settledTrade, own map[zonePeriod]ownTrade) (repeated []zonePeriod) {
	for at, trade := range own {
		if trade.hasEqualRow || settled[at].equals(trade.net) {
			repeated = append(repeated, at)
		}
	}
	slices.SortFunc(repeated, func(a, b zonePeriod) int { return own[a].first.Line - own[b].first.Line })
	return repeated
}

func (s settledTrade) equals(demand float64) bool { return math.Abs(demand-s.demand) <= roundingMW }

// demandOf returns a row's MW, which are negative if it sells.
func demandOf(row *rows.Order) float64 {
	if row.Side == schemas.Sell {
		return -row.Step.Quantity.Float()
	}
	return row.Step.Quantity.Float()
}
