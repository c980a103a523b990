// Package folder reads a market from files and folders, whose formats it detects.
package folder

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/csvfile"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/marketfile"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/matpower"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/internal/files/spool"
	"github.com/gridclear/gridclear/schemas"
)

// Options adjust how a market is read.
type Options struct {
	// Defaults lie under the files' rules, and Set over them. Both are key=value.
	Defaults, Set []string
	// Day keeps one day only. Other days' files are passed over unread.
	Day schemas.Day
	// SkipOrders leaves order files unread.
	SkipOrders bool
	Table      dialect.Options
	// From and To keep the days between them, both included. Either may be empty.
	From, To schemas.Day
	// Recursive reads the subfolders too.
	Recursive bool
	// Warn is told of whatever could change a price unseen. If it is nil, Table.Note is.
	Warn func(string)
	// Strict refuses all that instead.
	Strict bool
}

// A Market is the content of some files. Close it to free its temporary space.
type Market struct {
	// Skipped lists files in the folders that look like input, but were not read.
	Skipped []string

	paths    []string
	audit    *audit
	prices   *PriceFiles
	hasRules bool
	layers   []marketfile.Layer
	setup    schemas.Setup
	nodes    map[string]int
	rows     *store
	prepared spool.Spool
}

// Open reads the files, and checks all but the orders. All paths form one market. A path is
// a file, a folder or a zip.
func Open(paths []string, o Options) (*Market, error) {
	m := newMarket(paths, o, 1)
	var refusals []error
	if m.read(o) != nil {
		refusals = m.audit.faults
	} else if o.Strict {
		refusals = m.audit.refusals()
	}
	if len(refusals) > 0 {
		return nil, errors.Join(errors.Join(refusals...), m.Close())
	}
	return m, nil
}

func newMarket(paths []string, o Options, faultsWanted int) *Market {
	a := newAudit(o, faultsWanted)
	return &Market{paths: paths, audit: a, rows: newStore(o.chosen(), a)}
}

// read gives each fault to the audit. It returns [errEnough] if that wants no more.
func (m *Market) read(o Options) error {
	in, err := findInputs(m.paths, o, m.audit)
	if err != nil {
		return err
	}
	m.Skipped = in.skipped
	m.rows.ofOtherDays = in.passOverOtherDays()
	m.layers, err = readLayers(in, o)
	if err == nil {
		m.setup.Rules, err = marketfile.Rules(m.layers...)
	}
	m.hasRules = err == nil
	if err := m.audit.Fault(err); err != nil {
		return err
	}
	if err := m.audit.Fault(m.readNetwork(in.networks)); err != nil {
		return err
	}
	for _, reader := range readers {
		if err := m.audit.Fault(m.readFiles(reader, in.byReader[reader], o)); err != nil {
			return err
		}
	}
	if err := m.audit.Fault(m.rows.flush()); err != nil || !m.hasRules {
		return err
	}
	return m.review(in)
}

func (m *Market) readFiles(reader exchange.Reader, files []exchange.File, o Options) error {
	if o.SkipOrders && !readsBorders(reader) {
		for _, file := range files {
			m.Skipped = append(m.Skipped, file.Path)
			m.audit.Left(file.Path, "orders, which were not asked for")
		}
		return nil
	}
	if len(files) == 0 {
		return nil
	}
	return reader.Read(files, o.Table, sink{m.rows, m.audit})
}

// review holds the files against the rules, and against one another.
func (m *Market) review(in *inputs) error {
	findCopies := func() error { return m.findCopies(in.isNamed) }
	for _, check := range []func() error{m.checkAgreement, m.checkBorders, findCopies} {
		if err := m.audit.Fault(check()); err != nil {
			return err
		}
	}
	m.accountForPrices(in)
	if len(m.audit.faults) > 0 { // rows are then missing, and would be warned of as gaps
		return nil
	}
	m.checkUsed(in)
	m.checkPriceLimits()
	m.checkCouplings()
	m.checkStandingLinks()
	m.checkSettled(in)
	return m.audit.Fault(errors.Join(m.checkLinkedZones(), m.checkCover()))
}

// checkUsed warns of each file of input from which nothing was taken, unless it is for other days.
func (m *Market) checkUsed(in *inputs) {
	for _, reader := range readers {
		if in.options.SkipOrders && !readsBorders(reader) {
			continue
		}
		for _, file := range in.byReader[reader] {
			e := m.audit.file(file.Path)
			switch {
			case len(e.kept)+len(e.Took)+e.otherDays > 0 || slices.Contains(e.Left, csvfile.FaultsOfOtherDays):
			case len(e.Left) > 0:
				m.audit.warnf("%s is not read: %s", e.Path, strings.Join(e.Left, "; "))
			default:
				m.audit.Left(e.Path, "nothing to take")
				m.audit.warnf("%s: nothing was taken from this file", e.Path)
			}
		}
	}
}

func (m *Market) readNetwork(files []input.File) error {
	if len(files) == 0 {
		return nil
	}
	if len(files) > 1 {
		return fmt.Errorf("%s and %s are both networks: all paths of one call form one market", files[0].Path, files[1].Path)
	}
	text, err := files[0].Text()
	if err != nil {
		return err
	}
	m.setup.Network = strings.ToValidUTF8(string(text), "?")
	if m.setup.Network == "" {
		return fmt.Errorf("%s is empty", files[0].Path)
	}
	network, err := matpower.Parse(files[0].Path, []byte(m.setup.Network))
	if err != nil {
		return err
	}
	if err := network.Suits(m.setup.Rules.NodalModel); err != nil {
		return err
	}
	if _, err := network.Limit(m.setup.Rules.Sections); err != nil {
		return fmt.Errorf("%s does not fit the market's sections: %w", files[0].Path, err)
	}
	if _, _, err := nodal.Outages(network, m.setup.Rules.Outages); err != nil {
		return fmt.Errorf("%s does not fit the market's outages: %w", files[0].Path, err)
	}
	for _, warning := range network.Unused {
		m.audit.Warn(warning)
	}
	m.nodes = network.Nodes()
	return nil
}

// Setup returns what holds for all days.
func (m *Market) Setup() schemas.Setup { return m.setup }

// Days lists the days that have orders, in order.
func (m *Market) Days() []schemas.Day { return m.rows.days() }

// A Portfolio is one participant's orders for one day. Parents come before their
// children, so it can be submitted in parts.
type Portfolio struct {
	Participant string
	Orders      []schemas.OrderSpec
	// Explain returns a rejection of these orders as an error that names the file and the
	// line. It returns other errors as they are.
	Explain func(error) error
	// Unnamed lists the ids that were made for rows without one.
	Unnamed []string
}

// Portfolios returns a day's orders, unchecked. Rows that name no participant
// belong to the one given, or else to the participant "anonymous".
func (m *Market) Portfolios(day schemas.Day, participant string) ([]*Portfolio, error) {
	var orders []rows.Order
	if _, err := m.readDay(day, participant, &orders); err != nil {
		return nil, err
	}
	assembled, err := new(rows.Assembler).Assemble(orders)
	portfolios := make([]*Portfolio, len(assembled))
	for i, p := range assembled {
		portfolios[i] = &Portfolio{p.Participant, p.Orders, p.Explain, p.Unnamed()}
	}
	return portfolios, err
}

// readDay puts a day's rows in the place of those in orders, and returns its rules.
func (m *Market) readDay(day schemas.Day, participant string, orders *[]rows.Order) (*schemas.TradingDay, error) {
	trading, err := m.trading(day)
	if err != nil {
		return nil, err
	}
	*orders, err = m.rows.readOrders(trading, participant, *orders)
	return trading, err
}

// trading applies the rules and the network to a day.
func (m *Market) trading(day schemas.Day) (*schemas.TradingDay, error) {
	trading, err := m.setup.Rules.On(day)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", day, err)
	}
	trading.Nodes = m.nodes
	return trading, nil
}

// Close frees the market's temporary space.
func (m *Market) Close() error { return errors.Join(m.rows.spool.Close(), m.prepared.Close()) }
