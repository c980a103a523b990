package folder

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/schemas"
)

// A fixedZone is a zone that has rows of fixed prices, with the place of the first.
type fixedZone struct {
	spelling
	// isTraded is set if an order or a link names it. Their files are read first.
	isTraded bool
}

func (s *store) FixedPrice(p *rows.Price) error {
	wanted, err := s.begin(storeKey{p.Day, fixedPriceRows}, p.Place)
	if !wanted {
		return err
	}
	if _, known := s.fixedZones[p.Zone]; !known {
		zone := strings.Clone(p.Zone)
		s.fixedZones[zone] = fixedZone{spelling{zone, p.Place}, s.isListed[zone]}
	}
	s.zone(p.Zone, p.Place)
	s.buffer.numbers(p.Period)
	s.buffer.texts(p.Zone, string(p.Price))
	return nil
}

func unpackFixedPrice(u *unpacker) schemas.FixedPriceSpec {
	return schemas.FixedPriceSpec{Period: u.number(), Zone: u.text(), Price: u.decimal()}
}

// checkFixedZones refuses a fixed price for a zone that nothing else names: the one that
// was meant would keep another price unseen.
func (m *Market) checkFixedZones() error {
	for _, s := range m.rows.zones {
		fixed, hasRows := m.rows.fixedZones[s.zone]
		_, hasRule := m.setup.Rules.FixedPrices[s.zone]
		if !hasRows || hasRule {
			continue
		}
		inRegion := slices.ContainsFunc(m.rows.domainHeaders, func(h *rows.DomainHeader) bool { return slices.Contains(h.Zones, s.zone) })
		if !fixed.isTraded && !inRegion && len(m.setup.Rules.Zones) == 0 && len(m.Days()) > 0 {
			return fmt.Errorf("%s: zone %q has a fixed price, and is unknown: no order, link or domain names it", fixed.place, s.zone)
		}
	}
	return nil
}
