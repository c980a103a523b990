package scenario

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/gridclear/gridclear/schemas"
)

var (
	scenarioKeys = []string{
		"name", "price_unit", "strategy", "trader", "split", "periods", "night_hours", "day_ahead_share",
		"transmission_tariff", "distribution_tariff", "supply_tariff",
		"reserve_up", "reserve_up_price", "reserve_down", "reserve_down_price",
		"profile", "node", "group", "interface", "company", "unit",
	}
	consumerKeys = []string{
		"demand_intercept", "demand_slope", "demand_price", "demand_volume", "demand_elasticity", observationsKey,
		"profile", "distribution_tariff", "supply_tariff",
	}
	nodeKeys      = slices.Concat([]string{"id"}, consumerKeys, []string{"observed_consumption", "observed_loss"})
	groupKeys     = slices.Concat([]string{"id", "node"}, consumerKeys)
	interfaceKeys = []string{"from", "to", "voltage_kv", "resistance", "reactance", "limit_forward", "limit_backward"}
	companyKeys   = []string{"id", "day_ahead_share"}
	unitKeys      = slices.Concat([]string{"id", "company", "node"}, costKeys,
		[]string{"min_mw", "max_mw", "profile", "night_stop", "max_reserve_up", "max_reserve_down"})
)

// maxGroups bounds the consumer groups of one node.
const maxGroups = 10

// A writtenMarket is a file's entries, with their names resolved. It reads one period at a time.
type writtenMarket struct {
	entry
	profiles                                 entry
	nodes, interfaces, companyEntries, units []entry
	// groups holds each node's, and groupIDs the names that any of them has.
	groups   [][]entry
	groupIDs map[string]bool
	// The companies are those listed, then those that only units name.
	nodeIndex, companyIndex map[string]int
	companies               []string
	night                   map[int]bool
}

func readMarket(top entry) *writtenMarket {
	m := &writtenMarket{
		entry: top,
		nodes: top.list("node", nodeKeys), interfaces: top.list("interface", interfaceKeys),
		companyEntries: top.list("company", companyKeys), units: top.list("unit", unitKeys),
		profiles: entry{reader: top.reader, values: map[string]any{}, path: "profile.", title: "profile "},
	}
	profiles := typed(top, "profile", map[string]any{}, "a table of lists")
	for _, name := range slices.Sorted(maps.Keys(profiles)) {
		m.profiles.values[norm.NFC.String(name)] = profiles[name]
	}
	top.require("node", "unit")
	m.nodeIndex = index(m.nodes)
	index(slices.DeleteFunc(slices.Clone(m.units), func(e entry) bool { return !e.has("id") }))
	m.readGroups()
	m.readCompanies()
	m.readNight()
	return m
}

// index returns the place of each entry by its id, which must be unique.
func index(entries []entry) map[string]int {
	places := map[string]int{}
	for i, e := range entries {
		e.require("id")
		id := e.name("id", "")
		if _, taken := places[id]; taken {
			e.fail("id", "%q is used twice", id)
		}
		places[id] = i
	}
	return places
}

// node returns the index of the node that a key names.
func (m *writtenMarket) node(e entry, key string) int {
	e.require(key)
	id := e.name(key, "")
	i, ok := m.nodeIndex[id]
	if !ok {
		e.fail(key, "names the unknown node %q", id)
	}
	return i
}

func (m *writtenMarket) readGroups() {
	m.groups = make([][]entry, len(m.nodes))
	m.groupIDs = map[string]bool{}
	for _, group := range m.list("group", groupKeys) {
		i := m.node(group, "node")
		if m.err != nil {
			return
		}
		m.groupIDs[group.name("id", "")] = true
		m.groups[i] = append(m.groups[i], group)
		if len(m.groups[i]) > maxGroups {
			group.fail("node", "has more than %d groups", maxGroups)
		}
	}
	for _, groups := range m.groups {
		index(groups)
	}
}

func (m *writtenMarket) readCompanies() {
	m.companyIndex = index(m.companyEntries)
	for _, e := range m.companyEntries {
		m.companies = append(m.companies, e.name("id", ""))
	}
	owners := map[string]bool{}
	for _, unit := range m.units {
		unit.require("company", "max_mw")
		id := unit.name("company", "")
		if _, known := m.companyIndex[id]; !known {
			m.companyIndex[id] = len(m.companies)
			m.companies = append(m.companies, id)
		}
		owners[id] = true
	}
	for i, e := range m.companyEntries {
		if !owners[m.companies[i]] {
			e.fail("id", "%q is the company of no unit", m.companies[i])
		}
	}
}

func (m *writtenMarket) readNight() {
	m.night = map[int]bool{}
	for _, item := range typed(m.entry, "night_hours", []any{}, "a list of periods") {
		hour, _ := item.(int64)
		if hour < 1 || hour > int64(m.periods) {
			m.fail("night_hours", "has %s, and must list periods from 1 to %d", show(item), m.periods)
		}
		m.night[int(hour)-1] = true
	}
}

// factor returns the value of the profile that an entry names, or 1.
func (m *writtenMarket) factor(e entry) float64 {
	if !e.has("profile") {
		return 1
	}
	name := e.name("profile", "")
	if !m.profiles.has(name) {
		e.fail("profile", "names the unknown profile %q", name)
	}
	factor := m.profiles.number(name, 1)
	if factor < 0 || math.IsInf(factor, 0) {
		m.profiles.fail(name, "is %v%s, and must be 0 or more", factor, m.when())
	}
	return factor
}

func (m *writtenMarket) read() schemas.ScenarioPeriod {
	p := schemas.ScenarioPeriod{
		TransmissionTariff: m.number("transmission_tariff", 0),
		ReserveUp:          schemas.Reserve{Requirement: m.number("reserve_up", 0), Price: m.number("reserve_up_price", 0)},
		ReserveDown:        schemas.Reserve{Requirement: m.number("reserve_down", 0), Price: m.number("reserve_down_price", 0)},
	}
	for i, e := range m.nodes {
		p.Nodes = append(p.Nodes, m.readNode(e, m.groups[i]))
	}
	for _, e := range m.interfaces {
		p.Interfaces = append(p.Interfaces, m.readInterface(e))
	}
	for i := range m.companies {
		p.Companies = append(p.Companies, m.readCompany(i))
	}
	owned := make([]int, len(m.companies))
	for _, e := range m.units {
		p.Units = append(p.Units, m.readUnit(e, owned))
	}
	return p
}

func (m *writtenMarket) readInterface(e entry) schemas.ScenarioInterface {
	e.require("voltage_kv", "reactance")
	return schemas.ScenarioInterface{
		From: m.node(e, "from"), To: m.node(e, "to"),
		Voltage: e.number("voltage_kv", 0), Resistance: e.number("resistance", 0), Reactance: e.number("reactance", 0),
		LimitForward: e.number("limit_forward", math.Inf(1)), LimitBackward: e.number("limit_backward", math.Inf(1)),
	}
}

func (m *writtenMarket) readCompany(i int) schemas.ScenarioCompany {
	share := m.number("day_ahead_share", 0)
	if share < 0 || share > 1 {
		m.fail("day_ahead_share", "is %v%s, and must be from 0 to 1", share, m.when())
	}
	if i < len(m.companyEntries) {
		share = m.companyEntries[i].number("day_ahead_share", share)
	}
	return schemas.ScenarioCompany{ID: m.companies[i], DayAheadShare: share}
}

// readUnit reads a unit. One without an id is named by its place among those of its
// company, which owned counts.
func (m *writtenMarket) readUnit(e entry, owned []int) schemas.ScenarioUnit {
	company := m.companyIndex[e.name("company", "")]
	factor := m.factor(e)
	owned[company]++
	unit := schemas.ScenarioUnit{
		ID: e.name("id", fmt.Sprintf("%s-%d", m.companies[company], owned[company])), Company: company, Node: m.node(e, "node"),
		Min: factor * e.number("min_mw", 0), Max: factor * e.number("max_mw", 0),
		MaxReserveUp: e.number("max_reserve_up", math.Inf(1)), MaxReserveDown: e.number("max_reserve_down", math.Inf(1)),
	}
	e.readCost(&unit)
	stops := e.flag("night_stop")
	if stops && !m.has("night_hours") {
		e.fail("night_stop", "needs night_hours at the top of the scenario")
	}
	if stops && m.night[m.period] {
		unit.Min = 0
	}
	return unit
}
