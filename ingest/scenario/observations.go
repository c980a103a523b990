package scenario

import (
	"errors"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/ingest/internal/table"
)

const observationsKey = "demand_observations"

// maxObservations bounds the rows of a file, and the rows that all demands of a
// scenario take from files.
const maxObservations = 1_000_000

// An observation is a price and the volume bought at it. An empty node or group,
// and period 0, stand for all.
type observation struct {
	node, group   string
	period        int
	price, volume float64
}

// observations returns those of an entry that hold in the period being read. If the
// entry names a file, its rows first take the place of the name.
func (m *writtenMarket) observations(e entry, node, group string) (prices, volumes []float64) {
	if file, ok := e.values[observationsKey].(string); ok && m.err == nil {
		e.values[observationsKey] = m.inline(e, file, node, group)
	}
	for i, item := range typed(e, observationsKey, []any{}, "a file's name, or a list of [price, volume]") {
		o, err := m.parseObservation(item)
		if err != nil {
			e.fail(observationsKey, "item %d: %v", i+1, err)
			break
		}
		if o.period == 0 || o.period == m.period+1 {
			prices = append(prices, o.price)
			volumes = append(volumes, o.volume)
		}
	}
	return prices, volumes
}

func (m *writtenMarket) parseObservation(item any) (o observation, err error) {
	cells, _ := item.([]any)
	if len(cells) != 2 && len(cells) != 3 {
		return o, errors.New("write it as [price, volume] or [price, volume, period]")
	}
	var isPrice, isVolume bool
	o.price, isPrice = asNumber(cells[0])
	o.volume, isVolume = asNumber(cells[1])
	if !isPrice || !isVolume {
		return o, fmt.Errorf("%s and %s must both be numbers", show(cells[0]), show(cells[1]))
	}
	if len(cells) == 3 {
		period, _ := cells[2].(int64)
		o.period = int(period)
	}
	return o, m.checkObservation(o, len(cells) == 3)
}

func (m *writtenMarket) checkObservation(o observation, hasPeriod bool) error {
	_, known := m.nodeIndex[o.node]
	switch {
	case math.IsNaN(o.price+o.volume) || math.IsInf(o.price+o.volume, 0):
		return errors.New("the price and the volume must both be given, as finite numbers")
	case o.volume < 0:
		return fmt.Errorf("volume %v is negative", o.volume)
	case hasPeriod && (o.period < 1 || o.period > m.periods):
		return fmt.Errorf("the period must be from 1 to %d", m.periods)
	case o.node != "" && !known:
		return fmt.Errorf("unknown node %.40q", o.node)
	case o.group != "" && !m.groupIDs[o.group]:
		return fmt.Errorf("unknown group %.40q", o.group)
	}
	return nil
}

// inline returns the rows of a file that belong to a node and a group, as a scenario
// would list them.
func (m *writtenMarket) inline(e entry, file, node, group string) []any {
	if m.files == nil {
		e.fail(observationsKey, "names the file %.80q, but this scenario cannot read files: list the observations in place", file)
		return nil
	}
	if _, read := m.tables[file]; !read {
		var err error
		if m.tables[file], err = m.readTable(file); err != nil {
			e.fail(observationsKey, "cannot be read: %v", err)
		}
	}
	items := []any{}
	for _, o := range m.tables[file] {
		if o.node != "" && o.node != node || o.group != "" && group != "" && o.group != group {
			continue
		}
		if o.group != "" && group == "" {
			e.fail(observationsKey, "has rows of the group %.40q: give the node that group", o.group)
		}
		cells := []any{o.price, o.volume}
		if o.period > 0 {
			cells = append(cells, int64(o.period))
		}
		items = append(items, cells)
	}
	m.inlined += len(items)
	if m.inlined > maxObservations {
		e.fail(observationsKey, "brings the scenario above %d observations", maxObservations)
	}
	return items
}

const (
	priceColumn = iota
	volumeColumn
	periodColumn
	nodeColumn
	groupColumn
)

var observationColumns = []table.Column{
	priceColumn:  {Name: "price", Required: true},
	volumeColumn: {Name: "volume", Aliases: []string{"quantity", "consumption"}, Required: true},
	periodColumn: {Name: "period", Aliases: []string{"hour"}},
	nodeColumn:   {Name: "node"},
	groupColumn:  {Name: "group"},
}

func (m *writtenMarket) readTable(name string) (all []observation, err error) {
	file, err := m.files.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	t, err := table.Open(name, file, observationColumns, m.files.Options)
	if err != nil {
		return nil, err
	}
	for t.Next() {
		period, hasPeriod := t.Int(periodColumn)
		o := observation{
			node: t.Text(nodeColumn), group: t.Text(groupColumn), period: period,
			price: t.Number(priceColumn).Float(), volume: t.Number(volumeColumn).Float(),
		}
		if err := m.checkObservation(o, hasPeriod); err != nil {
			t.Fail("%v", err)
		}
		all = append(all, o)
		if len(all) > maxObservations {
			t.Fail("the file has more than %d observations", maxObservations)
		}
	}
	return all, t.Err()
}
