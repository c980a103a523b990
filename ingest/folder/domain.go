package folder

import (
	"fmt"
	"maps"
	"slices"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/schemas"
)

func (s *store) Constraint(c *rows.Constraint) error {
	if err := s.names.add("region", c.Region, c.Place); err != nil {
		return err
	}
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

func (s *store) unpackConstraint(u *unpacker) schemas.ConstraintSpec {
	zones := s.domainHeaders[u.number()].Zones
	row := schemas.ConstraintSpec{Period: u.number(), Name: u.text(), Region: u.text(), RAM: u.decimal()}
	row.PTDF = make(map[string]schemas.Decimal, len(zones))
	for _, zone := range zones {
		if factor := u.decimal(); factor != "" {
			row.PTDF[zone] = factor
		}
	}
	return row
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

// checkRegionsNamed warns if only some rows name a region, as when a spreadsheet gives it
// once above them all. The others form a region of their own, which adds to the capacity.
func checkRegionsNamed(domain []schemas.ConstraintSpec, places []rows.Place, warn func(string)) {
	unnamed := slices.IndexFunc(domain, func(row schemas.ConstraintSpec) bool { return row.Region == "" })
	named := slices.IndexFunc(domain, func(row schemas.ConstraintSpec) bool { return row.Region != "" })
	if unnamed >= 0 && named >= 0 {
		warn(fmt.Sprintf("%s: the rows that name no region form one of their own, beside %q", places[unnamed], domain[named].Region))
	}
}
