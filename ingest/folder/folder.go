// Package folder reads a market from files and folders, whose formats it detects.
package folder

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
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
	// Day keeps one day only.
	Day schemas.Day
	// SkipOrders leaves order files unread.
	SkipOrders bool
	Table      dialect.Options
}

// A Market is the content of some files. Close it to free its temporary space.
type Market struct {
	// Skipped lists files in the folders that look like input, but were not read.
	Skipped []string

	setup    schemas.Setup
	nodes    map[string]int
	rows     *store
	prepared spool.Spool
}

// Open reads the files, and checks the rules and the borders. All paths form one market.
func Open(paths []string, o Options) (*Market, error) {
	in, err := findInputs(paths)
	if err != nil {
		return nil, err
	}
	m := &Market{Skipped: in.skipped, rows: newStore(o.Day)}
	if err := m.read(in, o); err != nil {
		return nil, errors.Join(err, m.Close())
	}
	return m, nil
}

func (m *Market) read(in *inputs, o Options) (err error) {
	if m.setup.Rules, err = readRules(in, o); err != nil {
		return err
	}
	if err := m.readNetwork(in.networks); err != nil {
		return err
	}
	for _, reader := range readers {
		files := in.byReader[reader]
		if o.SkipOrders && !readsBorders(reader) {
			for _, file := range files {
				m.Skipped = append(m.Skipped, file.Path)
			}
		} else if len(files) > 0 {
			if err := reader.Read(files, o.Table, sink{m.rows, o.Table.Note}); err != nil {
				return err
			}
		}
	}
	if err := m.rows.flush(); err != nil {
		return err
	}
	if err := m.checkAgreement(); err != nil {
		return err
	}
	return m.checkBorders(sink{m.rows, o.Table.Note}.Warn)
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
		portfolios[i] = &Portfolio{p.Participant, p.Orders, p.Explain}
	}
	return portfolios, err
}

// readDay puts a day's rows in the place of those in orders, and returns its rules.
func (m *Market) readDay(day schemas.Day, participant string, orders *[]rows.Order) (*schemas.TradingDay, error) {
	trading, err := m.setup.Rules.On(day)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", day, err)
	}
	trading.Nodes = m.nodes
	*orders, err = m.rows.readOrders(trading, participant, *orders)
	return trading, err
}

// Close frees the market's temporary space.
func (m *Market) Close() error { return errors.Join(m.rows.spool.Close(), m.prepared.Close()) }
