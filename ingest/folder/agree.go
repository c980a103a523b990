package folder

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/schemas"
)

// claims gathers what files say that only the market's rules can confirm.
type claims struct {
	units []rows.Units
	// zones lists each spelling of a zone where it first came.
	zones    []spelling
	isListed map[string]bool
	lastZone string
}

// mostZones is far more than a market may have. It bounds the memory.
const mostZones = 1 << 16

type spelling struct {
	zone  string
	place rows.Place
}

func (c *claims) Units(u rows.Units) {
	if len(c.units) == 0 || c.units[len(c.units)-1] != u {
		c.units = append(c.units, u)
	}
}

func (c *claims) zone(zone string, place rows.Place) {
	if zone == c.lastZone {
		return
	}
	c.lastZone = zone
	if c.isListed == nil {
		c.isListed = map[string]bool{}
	}
	if !c.isListed[zone] && len(c.zones) < mostZones {
		zone = strings.Clone(zone)
		c.isListed[zone] = true
		c.zones = append(c.zones, spelling{zone, place})
	}
}

// checkAgreement refuses files that are valid, but would not mean what they say: a
// header that names other units than the market's, or a zone spelled in two ways.
func (m *Market) checkAgreement() error {
	rules := &m.setup.Rules
	for _, u := range m.rows.units {
		fault := checkUnits(u, rules)
		if fault == nil {
			continue
		}
		if err := m.audit.Fault(&rows.Fault{Place: u.Place, Err: fault}); err != nil {
			return err
		}
	}
	first := map[string]spelling{}
	for _, s := range m.rows.zones {
		key := spellingKey(s.zone)
		other, ok := first[key]
		if ok && (!slices.Contains(rules.Zones, s.zone) || !slices.Contains(rules.Zones, other.zone)) {
			fault := fmt.Errorf("%s: zone %q is spelled %q in %s: spell it one way, or if they are two zones, list both under zones in market.toml",
				s.place, s.zone, other.zone, other.place)
			if err := m.audit.Fault(fault); err != nil {
				return err
			}
		}
		first[key] = s
	}
	return nil
}

var unitWords = strings.NewReplacer("€", "eur", "euros", "eur", "euro", "eur", "£", "gbp", "¥", "jpy", "円", "jpy", "per", "")

// unitKey spells a price unit in one way. It drops $, which many currencies share.
func unitKey(unit string) string { return table.Key(unitWords.Replace(strings.ToLower(unit))) }

func checkUnits(u rows.Units, rules *schemas.Rules) error {
	hourly := rules.Period == "60m"
	currency, energy, _ := strings.Cut(rules.PriceUnit, "/")
	prices := []string{"", unitKey(rules.PriceUnit), unitKey(currency), unitKey(energy)}
	switch quantity := table.Key(u.Quantity); {
	case u.Hours && !hourly:
		return fmt.Errorf("the header calls the periods hours, but the market's period is %s: "+
			"name the column period, or change the market's period", rules.Period)
	case !slices.Contains(prices, unitKey(u.Price)):
		return fmt.Errorf("the header gives prices in %s, but the market's price_unit is %s: "+
			"convert them, or set price_unit in market.toml", u.Price, rules.PriceUnit)
	case quantity != "" && quantity != "mw" && (quantity != "mwh" || !hourly):
		return fmt.Errorf("the header gives quantities in %s, but they must be in MW, for periods of %s", u.Quantity, rules.Period)
	}
	return nil
}
