package folder

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/schemas"
)

// A row of links, of a domain or of fixed prices holds for all days or for one, and for all periods or for
// one. The more specific row wins. The code here finds the rows that never win, and the days
// and periods that no row covers.

// A coverRow is such a row, without its figures.
type coverRow struct {
	rows.Place
	// subject is the same for rows that override one another.
	subject string
	// part names what the row is a part of, which is expected in every period.
	part string
	// period is 0 for all.
	period int
	// wins is set once the row is in force in some period, and beatenBy is a row that overrides it.
	wins     bool
	beatenBy *rows.Place
}

// consequences says, for each kind of row, what becomes of a period that none covers.
var consequences = map[rowKind]string{
	linkRows:       "no power flows there",
	constraintRows: "the region's zones do not trade there",
	fixedPriceRows: "the price is not fixed there",
}

// coverRows returns a day's own rows of a kind, or the standing ones for the empty day.
func (s *store) coverRows(day schemas.Day, kind rowKind) ([]coverRow, error) {
	places := map[rowKind][]rows.Place{}
	cover, err := unpackAll(s, storeKey{day, kind}, places, func(u *unpacker) (row coverRow) {
		switch kind {
		case linkRows:
			link := unpackLink(u)
			row.part = "the link from " + link.From + " to " + link.To
			row.subject = row.part + "\n" + link.Name
			row.period = link.Period
		case constraintRows:
			constraint := s.unpackConstraint(u)
			row.part = strings.TrimSpace("the domain " + constraint.Region)
			row.subject = row.part + "\n" + constraint.Name
			row.period = constraint.Period
		case fixedPriceRows:
			fixed := unpackFixedPrice(u)
			row.part = fixedPart(fixed.Zone)
			row.subject = row.part
			row.period = fixed.Period
		}
		return row
	})
	for i := range cover {
		cover[i].Place = places[kind][i]
	}
	return cover, err
}

func fixedPart(zone string) string { return "the fixed price of " + zone }

// daysAndStanding lists the empty day, and then those that have rows of their own of a kind.
func (s *store) daysAndStanding(kind rowKind) []schemas.Day {
	return append([]schemas.Day{""}, s.daysWith(kind)...)
}

// A coverage follows one table through the days.
type coverage struct {
	*Market
	kind     rowKind
	standing []coverRow
	// parts holds the first row of each part, and gaps the days and periods that lack it.
	parts map[string]rows.Place
	gaps  map[string][]string
	// bare lists the days that have orders and no rows at all.
	bare []schemas.Day
	// overridden lists the rows that never win.
	overridden []coverRow
}

// checkCover warns of the gaps in the borders, and of their rows that have no effect.
func (m *Market) checkCover() error {
	for _, kind := range []rowKind{linkRows, constraintRows, fixedPriceRows} {
		if err := m.checkCoverOf(kind); err != nil {
			return err
		}
	}
	return nil
}

func (m *Market) checkCoverOf(kind rowKind) error {
	elsewhere := m.rows.ofOtherDays[kind]
	if len(m.rows.daysWith(kind)) == 0 && m.rows.borderRows[storeKey{"", kind}] == 0 && elsewhere == "" {
		return nil
	}
	c := coverage{Market: m, kind: kind, parts: map[string]rows.Place{}, gaps: map[string][]string{}}
	if err := c.findParts(); err != nil {
		return err
	}
	for _, day := range m.Days() {
		if err := c.follow(day); err != nil {
			return err
		}
	}
	if m.rows.chosen == (span{}) { // or else a standing row may win on a day that is not chosen
		c.addOverridden(c.standing)
	}
	c.warn(elsewhere)
	return nil
}

func (c *coverage) findParts() error {
	for _, day := range c.rows.daysAndStanding(c.kind) {
		list, err := c.rows.coverRows(day, c.kind)
		if err != nil {
			return err
		}
		if day == "" {
			c.standing = list
		}
		for _, row := range list {
			if _, isKnown := c.parts[row.part]; !isKnown {
				c.parts[row.part] = row.Place
			}
		}
	}
	return nil
}

// follow finds a day's winners and its gaps.
func (c *coverage) follow(day schemas.Day) error {
	trading, err := c.setup.Rules.On(day)
	if err != nil {
		return nil //nolint:nilerr // checking the orders says why
	}
	dated, err := c.rows.coverRows(day, c.kind)
	if err != nil {
		return err
	}
	if len(c.standing)+len(dated) == 0 {
		c.bare = append(c.bare, day)
		return nil
	}
	periods := len(trading.Periods)
	covered := map[string][]bool{}
	for part := range c.parts {
		covered[part] = make([]bool, periods)
	}
	for _, inForce := range winners(periods, c.standing, dated) {
		for i, row := range inForce {
			if row != nil {
				row.wins = true
				covered[row.part][i] = true
			}
		}
	}
	c.addOverridden(dated)
	for part, isCovered := range covered {
		c.addGaps(part, day, isCovered)
	}
	return nil
}

// winners returns each subject's row in each period, or nil. It marks the rows that are beaten.
func winners(periods int, standing, dated []coverRow) map[string][]*coverRow {
	bySubject := map[string][]*coverRow{}
	lay := func(list []coverRow, specific bool) {
		for i := range list {
			row := &list[i]
			if (row.period != 0) != specific || row.period > periods || row.period < 0 {
				continue
			}
			if bySubject[row.subject] == nil {
				bySubject[row.subject] = make([]*coverRow, periods)
			}
			taken := bySubject[row.subject]
			if specific {
				taken = taken[row.period-1 : row.period]
			}
			for at, beaten := range taken {
				if beaten != nil && beaten.beatenBy == nil {
					beaten.beatenBy = new(row.Place)
				}
				taken[at] = row
			}
		}
	}
	for _, list := range [][]coverRow{standing, dated} {
		lay(list, false)
		lay(list, true)
	}
	return bySubject
}

func (c *coverage) addOverridden(list []coverRow) {
	for _, row := range list {
		if !row.wins && row.beatenBy != nil && len(c.overridden) < maxWarnings {
			c.overridden = append(c.overridden, coverRow{Place: row.Place, beatenBy: row.beatenBy})
		}
	}
}

// addGaps notes the periods of a day that have orders, and lack a part.
func (c *coverage) addGaps(part string, day schemas.Day, isCovered []bool) {
	if !slices.Contains(isCovered, true) {
		c.gaps[part] = append(c.gaps[part], string(day))
		return
	}
	var lacking []int
	for i := range isCovered {
		if !isCovered[i] && c.rows.tallies[day].hasPeriod[i+1] {
			lacking = append(lacking, i+1)
		}
	}
	switch {
	case len(lacking) == 1:
		c.gaps[part] = append(c.gaps[part], fmt.Sprintf("%s period %d", day, lacking[0]))
	case len(lacking) > 1:
		c.gaps[part] = append(c.gaps[part], fmt.Sprintf("%s (%d periods, from period %d)", day, len(lacking), lacking[0]))
	}
}

// warn takes the path of a file that has such rows for days that are not chosen, or empty.
func (c *coverage) warn(path string) {
	for zone := range c.setup.Rules.FixedPrices { // whose price in the rules fills the gaps
		delete(c.gaps, fixedPart(zone))
	}
	parts := slices.Sorted(maps.Keys(c.parts))
	if len(parts) > 0 {
		path = c.parts[parts[0]].File
	}
	if len(c.bare) > 0 {
		noun := c.kind.noun()
		c.audit.warnf("%s: there are %s for some days, but no %s for %s, so %s", path, noun, noun, listed(c.bare), consequences[c.kind])
	}
	for _, part := range parts {
		if len(c.gaps[part]) > 0 {
			c.audit.warnf("%s: %s is given here, but not for %s, so %s", c.parts[part], part, listed(c.gaps[part]), consequences[c.kind])
		}
	}
	for _, row := range c.overridden {
		c.audit.warnf("%s: this row has no effect: others override it in every period, as %s does", row.Place, row.beatenBy)
	}
}
