package folder

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

func (s *store) Constraint(c *rows.Constraint) error {
	wanted, err := s.begin(storeKey{c.Day, constraintRows}, c.Place)
	if !wanted {
		return err
	}
	if len(s.domainHeaders) == 0 || s.domainHeaders[len(s.domainHeaders)-1] != c.Header {
		s.domainHeaders = append(s.domainHeaders, c.Header)
	}
	s.buffer.numbers(len(s.domainHeaders)-1, c.Period)
	s.buffer.texts(c.Name, c.Region, string(c.RAM))
	for _, factor := range c.Factors {
		s.buffer.texts(string(factor))
	}
	return nil
}

// readDomain returns a day's own domain, or the standing one for the empty day.
func (s *store) readDomain(day schemas.Day) (domain []schemas.ConstraintSpec, places []rows.Place, err error) {
	data, err := s.spool.ReadText(storeKey{day, constraintRows}.String())
	if err != nil {
		return nil, nil, err
	}
	u := unpacker{data: data}
	for range s.constraints[day] {
		places = append(places, s.place(&u))
		zones := s.domainHeaders[u.number()].Zones
		row := schemas.ConstraintSpec{Period: u.number(), Name: u.text(), Region: u.text(), RAM: u.decimal()}
		row.PTDF = make(map[string]schemas.Decimal, len(zones))
		for _, zone := range zones {
			if factor := u.decimal(); factor != "" {
				row.PTDF[zone] = factor
			}
		}
		domain = append(domain, row)
	}
	return domain, places, nil
}

// DomainDays lists the days that have a flow-based domain of their own, in order.
func (m *Market) DomainDays() []schemas.Day {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(m.rows.constraints)), func(day schemas.Day) bool { return day == "" })
}

// checkDomains checks each day's domain, and puts the standing one into the setup.
func (m *Market) checkDomains() (err error) {
	for _, header := range m.rows.domainHeaders {
		if err := m.matchZones(header); err != nil {
			return fmt.Errorf("%s: %w", header.Place, err)
		}
	}
	for _, day := range m.DomainDays() {
		if _, err := m.checkDomain(day); err != nil {
			return err
		}
	}
	m.setup.Domain, err = m.checkDomain("")
	return err
}

// checkDomain returns a day's own domain, or the standing one for the empty day.
func (m *Market) checkDomain(day schemas.Day) ([]schemas.ConstraintSpec, error) {
	domain, places, err := m.rows.readDomain(day)
	if err != nil || len(domain) == 0 {
		return nil, err
	}
	standing := day == ""
	if standing {
		day = schemas.OrdinaryDay
	}
	trading, err := m.setup.Rules.On(day)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", places[0], err)
	}
	err = submission.ValidateDomain(trading, domain, standing)
	var fault *submission.RowError
	if errors.As(err, &fault) {
		return nil, fmt.Errorf("%s: %w", places[fault.Index], fault)
	}
	return domain, err
}

// matchZones spells a header's zones as the market does, since a header may be in any
// letter case and spacing. It refuses a zone that the market lacks: the one that was
// meant would drop out of the region unseen.
func (m *Market) matchZones(header *rows.DomainHeader) error {
	known, complete := m.knownZones()
	for i, zone := range header.Zones {
		alike := slices.DeleteFunc(slices.Clone(known), func(other string) bool { return table.Key(other) != table.Key(zone) })
		switch {
		case slices.Contains(known, zone):
		case len(alike) == 1:
			header.Zones[i] = alike[0]
		case len(m.setup.Rules.Zones) > 0:
			return fmt.Errorf("the column %q is of an unknown zone: the zones are %.200s", header.Columns[i], fmt.Sprint(known))
		case complete:
			return fmt.Errorf("the column %q is of an unknown zone: the orders and links name %.200s; "+
				"if it has neither, list all zones in market.toml", header.Columns[i], fmt.Sprint(known))
		}
	}
	return nil
}

// knownZones returns the zones of the rules, or else those that the other files name.
// These are complete only if there are orders among them.
func (m *Market) knownZones() (zones []string, complete bool) {
	rules := &m.setup.Rules
	if len(rules.Zones) > 0 {
		return rules.Zones, true
	}
	zones = slices.Collect(maps.Keys(rules.FixedPrices))
	for _, s := range m.rows.zones {
		zones = append(zones, s.zone)
	}
	slices.Sort(zones)
	return slices.Compact(zones), len(m.Days()) > 0
}
