package folder

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/market/submission"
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
// was meant would keep another price unseen. It warns of each zone's first gap.
func (m *Market) checkFixedZones(warn func(string)) error {
	var gapless []spelling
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
		gapless = append(gapless, fixed.spelling)
	}
	for _, day := range m.Days() {
		if len(gapless) == 0 {
			break
		}
		var err error
		gapless, err = m.findGaps(day, gapless, warn)
		if err != nil {
			return err
		}
	}
	return nil
}

// findGaps warns of those zones that lack a fixed price in a period with orders, and returns the others.
func (m *Market) findGaps(day schemas.Day, zones []spelling, warn func(string)) ([]spelling, error) {
	trading, err := m.setup.Rules.On(day)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", day, err)
	}
	own, _, err := m.rows.readBorders(day)
	if err != nil {
		return nil, err
	}
	var orders []rows.Order // which are read only if there is a gap
	for i, prices := range submission.ResolveFixedPrices(trading, m.setup.FixedPrices, own.FixedPrices) {
		isMissing := func(s spelling) bool {
			_, given := prices[s.zone]
			return !given
		}
		if !slices.ContainsFunc(zones, isMissing) {
			continue
		}
		if orders == nil {
			orders, err = m.rows.readOrders(trading, "", nil)
			if err != nil {
				return nil, err
			}
		}
		if !slices.ContainsFunc(orders, func(o rows.Order) bool { return o.Period == i+1 }) {
			continue
		}
		for _, s := range zones {
			if isMissing(s) {
				warn(fmt.Sprintf("%s: zone %s has no fixed price in period %d of %s, and clears like any other wherever it has none",
					s.place, s.zone, i+1, day))
			}
		}
		zones = slices.DeleteFunc(zones, isMissing)
	}
	return zones, nil
}
