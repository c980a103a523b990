package folder

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/ingest/internal/csvfile"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/marketfile"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// Changes name what a [Variant] has besides its market's own files.
type Changes struct {
	// Orders and Links are the paths of tables. A row that names no day is for all days.
	Orders, Links []string
	// Set holds rules, as key=value.
	Set []string
}

// A Variant is a market under other rules, with further orders and links beside it.
// Close it before its market.
type Variant struct {
	// ruled shares the market's rows, and added has those of the changes. Both have the changed rules.
	ruled, added *Market
}

// Vary reads and checks changes to the market. It refuses a zone that the market lacks, a file
// with no row for the market's days, and a rule that would change what the market's files mean.
func (m *Market) Vary(c Changes, o Options) (*Variant, error) {
	ruled, err := m.under(c.Set)
	if err != nil {
		return nil, err
	}
	v := &Variant{ruled: ruled, added: newMarket(nil, o, 1)}
	v.added.setup.Rules = ruled.setup.Rules
	v.added.nodes = m.nodes
	err = v.read(c, o)
	if errors.Is(err, errEnough) {
		err = errors.Join(v.added.audit.faults...)
	}
	if err == nil && o.Strict {
		err = errors.Join(v.added.audit.refusals()...)
	}
	if err != nil {
		return nil, errors.Join(err, v.Close())
	}
	return v, nil
}

// under returns the market with some rules set otherwise.
func (m *Market) under(settings []string) (*Market, error) {
	if len(settings) == 0 {
		return m, nil
	}
	layers, err := settingLayers(settings)
	if err != nil {
		return nil, err
	}
	for i, setting := range settings {
		layers[i].Source = "--change " + setting
	}
	ruled := &Market{audit: newAudit(Options{}, 1), setup: m.setup, nodes: m.nodes, rows: m.rows}
	ruled.setup.Rules, err = marketfile.Rules(slices.Concat(m.layers, layers)...)
	if err != nil {
		return nil, err
	}
	if key := changedUnit(&m.setup.Rules, &ruled.setup.Rules); key != "" {
		return nil, fmt.Errorf("%s cannot differ between the two runs, whose figures would then not compare: set it for both", key)
	}
	err = ruled.checkBorders()
	if errors.Is(err, errEnough) {
		err = errors.Join(ruled.audit.faults...)
	}
	return ruled, err
}

// changedUnit returns the key of a rule that the two do not share, among those that give figures their meaning.
func changedUnit(a, b *schemas.Rules) string {
	switch {
	case a.Timezone != b.Timezone:
		return "timezone"
	case a.Period != b.Period:
		return "period"
	case a.PriceUnit != b.PriceUnit:
		return "price_unit"
	case a.PriceTick.Float() != b.PriceTick.Float():
		return "price_tick"
	case a.VolumeTick.Float() != b.VolumeTick.Float():
		return "volume_tick"
	case a.SystemZone != b.SystemZone:
		return "system_zone"
	}
	return ""
}

func (v *Variant) read(c Changes, o Options) error {
	added := v.added
	orders, err := findTables(c.Orders)
	if err != nil {
		return err
	}
	links, err := findTables(c.Links)
	if err != nil {
		return err
	}
	for _, file := range slices.Concat(orders, links) {
		added.audit.file(file.Path) // so that one with no rows is known too
	}
	to := sink{added.rows, added.audit}
	for _, step := range []func() error{
		func() error { return csvfile.ReadAdded(orders, o.Table, to) },
		func() error { return csvfile.Links{}.Read(links, o.Table, to) },
		added.rows.flush, v.checkZones, added.checkAgreement, added.checkBorders, v.checkDays, v.checkPeriods,
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func findTables(paths []string) (files []exchange.File, err error) {
	for i, path := range paths {
		if slices.ContainsFunc(paths[:i], func(other string) bool { return realPath(other) == realPath(path) }) {
			return nil, fmt.Errorf("%s is given twice", path)
		}
		file, err := input.Find(path)
		if err != nil {
			return nil, err
		}
		files = append(files, exchange.File{File: file})
	}
	return files, nil
}

func (v *Variant) checkZones() error {
	for _, s := range v.added.rows.zones {
		if err := v.CheckZone(s.zone); err != nil {
			return fmt.Errorf("%s: %w", s.place, err)
		}
	}
	return nil
}

// CheckZone refuses a name that is none of the changed market's zones or areas.
func (v *Variant) CheckZone(zone string) error { return v.ruled.CheckZone(zone) }

// CheckZone refuses a name that is none of the market's zones or areas.
func (m *Market) CheckZone(zone string) error {
	rules := &m.setup.Rules
	known := slices.AppendSeq(m.Zones(), maps.Keys(rules.FixedPrices))
	if slices.Contains(known, zone) || slices.Contains(rules.Areas, zone) {
		return nil
	}
	if len(rules.Areas) > 0 {
		known = rules.Areas
	}
	return fmt.Errorf("zone %.40q is not in the data, which has %s", zone, listed(slices.Compact(slices.Sorted(slices.Values(known)))))
}

// checkDays refuses a file that changes none of the market's days, and warns of the days that the market lacks.
func (v *Variant) checkDays() error {
	days := v.ruled.Days()
	isTried := func(day schemas.Day) bool { return slices.Contains(days, day) }
	dated := slices.Concat(v.added.Days(), v.added.LinkDays())
	for _, e := range v.added.audit.entries {
		inFile := func(day schemas.Day) bool { return e.first <= day && day <= e.last && isTried(day) }
		if len(e.kept) == 0 || e.last != "" && !slices.ContainsFunc(dated, inFile) && !v.hasUndated() {
			return fmt.Errorf("%s has no rows for the days of the data", e.Path)
		}
	}
	lacking := slices.DeleteFunc(dated, func(day schemas.Day) bool { return day == "" || isTried(day) })
	if len(lacking) > 0 {
		slices.Sort(lacking)
		v.added.audit.warnf("the changes for %s are not used, since the data has no orders then", listed(slices.Compact(lacking)))
	}
	return nil
}

func (v *Variant) hasUndated() bool {
	return v.added.rows.orders[""] > 0 || len(v.added.setup.Links) > 0
}

// mostHours is the length of the day on which the clocks go back.
const mostHours = 25

// checkPeriods refuses a row for all days whose period no day can have.
func (v *Variant) checkPeriods() error {
	undated, err := v.added.rows.readOrders(&schemas.TradingDay{}, "", nil)
	if err != nil || len(undated) == 0 {
		return err
	}
	latest := slices.MaxFunc(undated, func(a, b rows.Order) int { return cmp.Compare(a.Period, b.Period) })
	trading, err := v.ruled.trading(schemas.OrdinaryDay)
	if err != nil {
		return err
	}
	most := mostHours * trading.Units.PerHour
	if latest.Period > most {
		return fmt.Errorf("%s: period %d does not exist: a day has at most %d", latest.Place, latest.Period, most)
	}
	return nil
}

// Input returns one of the market's own days, under the changed rules.
func (v *Variant) Input(name schemas.Day) (*day.Input, error) { return v.ruled.Input(name) }

// Added returns a day that has only the further orders and links. A row for all days is
// left out of a day that is too short for its period. It is safe for concurrent use.
func (v *Variant) Added(name schemas.Day) (*day.Input, error) {
	var a assembly
	trading, err := v.added.readDay(name, "", &a.rows)
	if err != nil {
		return nil, err
	}
	undated, err := v.added.rows.readOrders(&schemas.TradingDay{}, "", nil)
	if err != nil {
		return nil, err
	}
	for _, row := range undated {
		row.Day = name
		if row.Period <= len(trading.Periods) {
			a.rows = append(a.rows, row)
		}
	}
	return v.added.assemble(&a, trading)
}

// Zones lists the zones and areas that the further orders and links name.
func (v *Variant) Zones() (zones []string) {
	for _, s := range v.added.rows.zones {
		zones = append(zones, s.zone)
	}
	return zones
}

// Close frees the temporary space of the changes.
func (v *Variant) Close() error { return v.added.Close() }
