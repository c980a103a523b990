package ledger

import (
	"time"

	"github.com/gridclear/gridclear/ingest/matpower"
	"github.com/gridclear/gridclear/pipeline/internal/ledger/firstcase"
	"github.com/gridclear/gridclear/schemas"
)

// A log must fold for ever to the receipts that it was given. So a rules event says by which edition
// the entries after it are judged, and the edition never falls. Release 1.0.0 wrote none.
const (
	// firstEdition has no replacements, and no limits on days or rates. Any entry for a day opens it, a day that keeps its
	// rules keeps its gate, and a gate that the clocks skip or repeat is wherever package time puts it.
	// It accepts the networks that package firstcase does.
	firstEdition = 1
	// Edition is the latest, which the pipeline writes with its rules.
	Edition = 2
)

// trading returns a day under some rules, as the log's edition has it.
func (l *Ledger) trading(rules schemas.Rules, name schemas.Day) (*schemas.TradingDay, error) {
	trading, err := rules.On(name)
	if err != nil || l.edition > firstEdition || trading.Gate.IsZero() {
		return trading, err
	}
	for _, layout := range []string{"15:04", time.TimeOnly} {
		gate, err := time.ParseInLocation(time.DateOnly+layout, string(name.Add(-1))+rules.GateClosure, trading.Gate.Location())
		if err == nil {
			trading.Gate = gate
		}
	}
	return trading, nil
}

// nodesOf returns the nodes of a network, or why the log's edition rejects it.
func (l *Ledger) nodesOf(text string) (map[string]int, error) {
	const name = "the case"
	if l.edition == firstEdition {
		return firstcase.Nodes(name, text)
	}
	network, err := matpower.Parse(name, []byte(text))
	if err != nil {
		return nil, err
	}
	return network.Nodes(), network.Suits(l.rules.NodalModel)
}

// moveGate gives the market's gate to a day that keeps its other rules. No order depends on the gate.
func (l *Ledger) moveGate(d *day) {
	if l.edition == firstEdition || d.gateMoved {
		return
	}
	clock := schemas.DefaultRules()
	clock.Timezone = l.rules.Timezone
	clock.GateClosure = l.rules.GateClosure
	clock.Period = "15m" // which fits a day of any length
	timed, err := clock.On(d.trading.Day)
	if err != nil {
		return // the new time zone has no such day
	}
	trading := *d.trading
	trading.Rules.GateClosure = clock.GateClosure
	trading.Gate = timed.Gate
	d.trading = &trading
}

// Gate returns when the clock closes a day that is not open. It is zero if it never does.
func (l *Ledger) Gate(name schemas.Day) time.Time {
	if l.rules == nil {
		return time.Time{}
	}
	trading, err := l.trading(*l.rules, name)
	if err != nil {
		return time.Time{}
	}
	return trading.Gate
}

// TimedSince returns since when the rules have had a gate_closure without a break. It is zero if they have none.
func (l *Ledger) TimedSince() time.Time { return l.timedSince }
