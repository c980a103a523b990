package folder

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/ingest/internal/csvfile"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// The store keeps the rows of each list of a market's borders under the list's topic.
const (
	linkRows       = rowKind(schemas.TopicLinks)
	constraintRows = rowKind(schemas.TopicDomain)
	fixedPriceRows = rowKind(schemas.TopicFixedPrices)
)

// borderKinds holds the readers whose files have borders and no orders, with their kind of row.
var borderKinds = map[exchange.Reader]rowKind{
	csvfile.Links{}: linkRows, csvfile.Domain{}: constraintRows, csvfile.FixedPrices{}: fixedPriceRows,
}

func readsBorders(reader exchange.Reader) bool { return borderKinds[reader] != "" }

// unpackAll returns the rows under a key, or nil if there are none, and notes their places.
func unpackAll[Row any](s *store, key storeKey, places map[rowKind][]rows.Place, unpack func(*unpacker) Row) ([]Row, error) {
	data, err := s.spool.ReadText(key.String())
	if err != nil {
		return nil, err
	}
	all := slices.Grow([]Row(nil), s.borderRows[key])
	u := unpacker{data: data}
	for range s.borderRows[key] {
		places[key.kind] = append(places[key.kind], s.place(&u))
		all = append(all, unpack(&u))
	}
	return all, nil
}

// readBorders returns a day's own borders, or the standing ones for the empty day, and
// the place of each row.
func (s *store) readBorders(day schemas.Day) (b schemas.Borders, places map[rowKind][]rows.Place, err error) {
	places = map[rowKind][]rows.Place{}
	var failures [3]error
	b.Links, failures[0] = unpackAll(s, storeKey{day, linkRows}, places, unpackLink)
	b.Domain, failures[1] = unpackAll(s, storeKey{day, constraintRows}, places, s.unpackConstraint)
	b.FixedPrices, failures[2] = unpackAll(s, storeKey{day, fixedPriceRows}, places, unpackFixedPrice)
	return b, places, errors.Join(failures[:]...)
}

// daysWith lists the days that have rows of their own of these kinds, in order.
func (s *store) daysWith(kinds ...rowKind) []schemas.Day {
	var days []schemas.Day
	for key := range s.borderRows {
		if key.day != "" && slices.Contains(kinds, key.kind) {
			days = append(days, key.day)
		}
	}
	slices.Sort(days)
	return slices.Compact(days)
}

// LinkDays lists the days that have links of their own, in order.
func (m *Market) LinkDays() []schemas.Day { return m.rows.daysWith(linkRows) }

// DayBorders returns the links, domains and fixed prices of the days that have their own.
// A list that a day lacks is nil.
func (m *Market) DayBorders() (map[schemas.Day]schemas.Borders, error) {
	byDay := map[schemas.Day]schemas.Borders{}
	for _, day := range m.rows.daysWith(linkRows, constraintRows, fixedPriceRows) {
		borders, _, err := m.rows.readBorders(day)
		if err != nil {
			return nil, err
		}
		byDay[day] = borders
	}
	return byDay, nil
}

// checkBorders checks each day's borders, and puts the standing ones into the setup.
func (m *Market) checkBorders() error {
	for _, header := range m.rows.domainHeaders {
		if err := m.matchZones(header); err != nil {
			return fmt.Errorf("%s: %w", header.Place, err)
		}
	}
	for _, day := range m.rows.daysWith(linkRows, constraintRows, fixedPriceRows) {
		if _, err := m.checkedBorders(day); err != nil {
			return err
		}
	}
	standing, err := m.checkedBorders("")
	if err != nil {
		return err
	}
	m.setup.Links = standing.Links
	m.setup.Domain = standing.Domain
	m.setup.FixedPrices = standing.FixedPrices
	return m.checkFixedZones()
}

// checkedBorders returns a day's own borders, or the standing ones for the empty day.
func (m *Market) checkedBorders(day schemas.Day) (schemas.Borders, error) {
	borders, places, err := m.rows.readBorders(day)
	if err != nil {
		return borders, err
	}
	standing := day == ""
	if standing {
		day = schemas.OrdinaryDay
	}
	for _, list := range submission.Lists {
		at := places[rowKind(list.Topic())]
		if len(at) == 0 {
			continue
		}
		trading, err := m.setup.Rules.On(day)
		if err != nil {
			return borders, fmt.Errorf("%s: %w", at[0], err)
		}
		var fault *submission.RowError
		for errors.As(list.Validate(trading, borders, standing), &fault) {
			if err := m.audit.Fault(fmt.Errorf("%s: %w", at[fault.Index], fault)); err != nil {
				return borders, err
			}
			at = slices.Delete(at, fault.Index, fault.Index+1)
			places[rowKind(list.Topic())] = at
			removeRow(&borders, rowKind(list.Topic()), fault.Index)
		}
	}
	checkRegionsNamed(borders.Domain, places[constraintRows], m.audit.Warn)
	checkFlowsBefore(borders.Links, places[linkRows], m.audit.Warn)
	return borders, nil
}

func removeRow(b *schemas.Borders, kind rowKind, i int) {
	switch kind {
	case linkRows:
		b.Links = slices.Delete(b.Links, i, i+1)
	case constraintRows:
		b.Domain = slices.Delete(b.Domain, i, i+1)
	case fixedPriceRows:
		b.FixedPrices = slices.Delete(b.FixedPrices, i, i+1)
	}
}
