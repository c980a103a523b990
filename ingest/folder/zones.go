package folder

import (
	"maps"
	"path/filepath"
	"slices"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/schemas"
)

// Zones lists the zones that the rules name, or else those of the chosen days' rows, in order.
func (m *Market) Zones() []string {
	zones, _ := m.knownZones()
	for _, header := range m.rows.domainHeaders {
		zones = slices.Concat(zones, header.Zones)
	}
	return slices.Compact(slices.Sorted(slices.Values(zones)))
}

// Settled lists the zones with trades that an exchange's files give as settled, such as flows
// across the market's borders, in order. Those are read as price-independent orders.
func (m *Market) Settled() []string { return slices.Sorted(slices.Values(m.rows.settled)) }

// A linkedZone is a zone, as the links of all days show it.
type linkedZone struct {
	// first is the first link that names it.
	first rows.Place
	// from and to hold the zones that its links come from and go to.
	from, to map[string]bool
}

// passesOn reports whether power can enter from one zone and leave for another.
func (z *linkedZone) passesOn() bool {
	return len(z.from) > 0 && len(z.to) > 0 && (len(z.from) > 1 || !maps.Equal(z.from, z.to))
}

func (m *Market) linkedZones() (map[string]*linkedZone, error) {
	linked := map[string]*linkedZone{}
	for _, day := range m.rows.daysAndStanding(linkRows) {
		borders, places, err := m.rows.readBorders(day)
		if err != nil {
			return nil, err
		}
		for i, link := range borders.Links {
			for _, zone := range []string{link.From, link.To} {
				if linked[zone] == nil {
					linked[zone] = &linkedZone{first: places[linkRows][i], from: map[string]bool{}, to: map[string]bool{}}
				}
			}
			linked[link.From].to[link.To] = true
			linked[link.To].from[link.From] = true
		}
	}
	return linked, nil
}

// tradingZones returns the zones in which power is bought or sold, or enters a flow-based region.
func (m *Market) tradingZones() map[string]bool {
	trades := map[string]bool{}
	for zone := range m.rows.fixedZones {
		trades[zone] = true
	}
	for _, tally := range m.rows.tallies {
		maps.Copy(trades, tally.hasZone)
	}
	for zone := range m.setup.Rules.FixedPrices {
		trades[zone] = true
	}
	for _, header := range m.rows.domainHeaders {
		for _, zone := range header.Zones {
			trades[zone] = true
		}
	}
	return trades
}

// checkLinkedZones warns of links that lead nowhere, as those do whose zone is misspelt.
func (m *Market) checkLinkedZones() error {
	linked, err := m.linkedZones()
	if err != nil || len(m.rows.orders) == 0 {
		return err
	}
	trades := m.tradingZones()
	unlinked := slices.DeleteFunc(slices.Sorted(maps.Keys(trades)), func(zone string) bool { return linked[zone] != nil })
	idle := slices.DeleteFunc(slices.Sorted(maps.Keys(linked)), func(zone string) bool { return trades[zone] })
	isDeadEnd := deadEnds(linked, idle)
	for _, zone := range idle {
		alike := slices.DeleteFunc(slices.Clone(unlinked), func(other string) bool { return !areAlike(zone, other) })
		switch place := linked[zone].first; {
		case len(alike) > 0:
			m.audit.warnf("%s: %s has no orders, and %s has no link: is one misspelt?", place, zone, alike[0])
		case isDeadEnd[zone] && len(unlinked) > 0:
			m.audit.warnf("%s: %s has no orders and passes nothing on, and there is no link for %s", place, zone, listed(unlinked))
		case isDeadEnd[zone]:
			m.audit.warnf("%s: %s has no orders and passes nothing on, so its links carry nothing", place, zone)
		}
	}
	m.checkUnlinked(linked, trades)
	return nil
}

// checkUnlinked warns of a zone with orders and no link, whose name is nearly that of one with both.
func (m *Market) checkUnlinked(linked map[string]*linkedZone, trades map[string]bool) {
	names := slices.Sorted(maps.Keys(linked))
	for _, s := range m.rows.zones {
		if linked[s.zone] != nil || slices.Contains(m.setup.Rules.Zones, s.zone) {
			continue
		}
		at := slices.IndexFunc(names, func(other string) bool { return trades[other] && areAlike(s.zone, other) })
		if at >= 0 {
			m.audit.warnf("%s: %s has no link, unlike %s: if it is not misspelt, list it under zones in market.toml", s.place, s.zone, names[at])
		}
	}
}

// deadEnds returns those of the idle zones that pass nothing on, but to other dead ends.
// It takes them from their neighbours' links.
func deadEnds(linked map[string]*linkedZone, idle []string) map[string]bool {
	isDeadEnd := map[string]bool{}
	for suspects := slices.Clone(idle); len(suspects) > 0; suspects = suspects[1:] {
		zone := suspects[0]
		_, isIdle := slices.BinarySearch(idle, zone)
		if !isIdle || isDeadEnd[zone] || linked[zone].passesOn() {
			continue
		}
		isDeadEnd[zone] = true
		for other := range linked[zone].from {
			delete(linked[other].to, zone)
			suspects = append(suspects, other)
		}
		for other := range linked[zone].to {
			delete(linked[other].from, zone)
			suspects = append(suspects, other)
		}
	}
	return isDeadEnd
}

// areAlike reports whether two names differ only in their punctuation, or in one letter
// that is added, dropped, changed or swapped with the next.
func areAlike(a, b string) bool {
	const long = 4 // shorter names, such as NO1 and NO2, are often that near
	x := []rune(table.Key(a))
	y := []rune(table.Key(b))
	if min(len(x), len(y)) < long {
		return slices.Equal(x, y)
	}
	for len(x) > 0 && len(y) > 0 && x[0] == y[0] {
		x = x[1:]
		y = y[1:]
	}
	for len(x) > 0 && len(y) > 0 && x[len(x)-1] == y[len(y)-1] {
		x = x[:len(x)-1]
		y = y[:len(y)-1]
	}
	isSwap := len(x) == 2 && len(y) == 2 && x[0] == y[1] && x[1] == y[0]
	return isSwap || len(x) <= 1 && len(y) <= 1
}

// checkCouplings warns of the days whose zones an exchange clears together, and nothing here does.
func (m *Market) checkCouplings() {
	s := m.rows
	var apart []schemas.Day
	for _, day := range slices.Sorted(maps.Keys(s.couplings)) {
		isCoupled := s.holdsFor(day, linkRows) || s.holdsFor(day, constraintRows)
		if !isCoupled && s.tallies[day] != nil && len(s.tallies[day].hasZone) > 1 {
			apart = append(apart, day)
		}
	}
	if len(apart) == 0 {
		return
	}
	first := s.couplings[apart[0]]
	zones := slices.Sorted(maps.Keys(s.tallies[apart[0]].hasZone))
	m.audit.warnf("%s: nothing couples the zones %s on %s, so they clear apart: %s", first.path, listed(zones), listed(apart), first.advice)
}

// holdsFor reports whether any row of a kind holds for a day.
func (s *store) holdsFor(day schemas.Day, kind rowKind) bool {
	return s.borderRows[storeKey{"", kind}]+s.borderRows[storeKey{day, kind}] > 0
}

// checkStandingLinks warns of links without days that lie in the folder of some days' orders,
// since they hold for the orders of other folders too.
func (m *Market) checkStandingLinks() {
	var linkFiles, orderFiles []*entry
	hasLinks := map[string]bool{}
	for _, e := range m.audit.entries {
		if e.kept[linkRows] > 0 && e.last == "" {
			linkFiles = append(linkFiles, e)
		}
		if e.kept[orderRows] > 0 {
			orderFiles = append(orderFiles, e)
		}
		if e.repeats == linkRows {
			hasLinks[filepath.Dir(e.Path)] = true
		}
	}
	for _, links := range linkFiles {
		home := filepath.Dir(links.Path)
		at := slices.IndexFunc(orderFiles, func(e *entry) bool { return filepath.Dir(e.Path) == home })
		if _, day := splitName(filepath.Base(home)); at < 0 || day == "" {
			continue
		}
		for _, orders := range orderFiles {
			if folder := filepath.Dir(orders.Path); folder != home && !hasLinks[folder] && orders.last != orderFiles[at].last {
				m.audit.warnf("%s: its rows name no day, so they hold for %s too", links.Path, orders.Path)
				break
			}
		}
	}
}
