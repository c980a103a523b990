// Package omie reads the day-ahead files of OMIE, the Iberian market operator: its
// bids, in a CAB and a DET file for each day, the capacities of Spain's borders, its
// aggregate curves, and its official prices.
package omie

import (
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// quarterDay is the first day of quarter-hour periods.
const quarterDay schemas.Day = "2025-10-01"

// The market's time zone, and its two zones.
const (
	timezone = "Europe/Madrid"
	spain    = "ES"
	portugal = "PT"
)

// Reader reads CAB, DET, capacidad_inter_pbc, curva_pbc and marginalpdbc files.
type Reader struct{}

// Recognise goes by a file's name. All but the bids may go by their content.
func (Reader) Recognise(file input.File) exchange.Identity {
	if s, ok := named(file); ok {
		identity := kinds[s.kind]
		identity.Day = s.day
		return identity
	}
	if parts := otherName.FindStringSubmatch(file.Name); parts != nil {
		return exchange.Identity{Role: exchange.Unread, Content: "OMIE's schedules, intraday auctions or other results", Day: dayOf(parts[1:])}
	}
	return kinds[kindByContent(file)]
}

// Rules returns the exchange's rules on the files' days.
func (Reader) Rules(files []exchange.File) (map[string]any, error) {
	sources, err := latest(files, nil)
	if err != nil {
		return nil, err
	}
	var withOrders []source
	var last schemas.Day
	for _, s := range sources {
		if s.kind != kindDetails && !s.hasCurves() {
			continue
		}
		if s.survey() == nil && s.day != "" { // Read names a fault, among all the others
			withOrders = append(withOrders, s)
			last = max(last, s.day)
		}
	}
	rules := exchange.EuropeanRules("mibel", timezone, last)
	for _, s := range withOrders {
		if first := withOrders[0]; s.String() != first.String() {
			return nil, fmt.Errorf("%s is in %s, and %s in %s: replay them apart", first.Path, first.style, s.Path, s.style)
		}
		if s.quarters {
			rules["period"] = s.length()
		}
		if s.classic {
			rules["income_rule"] = schemas.IncomeRemoval
		}
		if s.cents {
			rules["price_unit"] = "cent/kWh"
			rules["price_tick"] = 0.001
			rules["price_floor"] = 0
			rules["price_cap"] = centCap
		}
	}
	return rules, nil
}

// Read reads the highest version of each file.
func (Reader) Read(files []exchange.File, options dialect.Options, sink exchange.Sink) error {
	sources, err := latest(files, sink.Left)
	if err != nil {
		return err
	}
	m := market{sources: sources, options: options, sink: sink}
	m.curves = curveReader{sink: sink, options: options, bids: map[schemas.Day]string{}, seen: map[exchange.Slot]string{}}
	var sound []source
	for i := range sources {
		s := &sources[i]
		if err := s.survey(); err != nil {
			m.spoilt = append(m.spoilt, s.day)
			if err := sink.Fault(err); err != nil {
				return err
			}
			continue
		}
		sound = append(sound, *s)
		if s.kind == kindDetails {
			m.curves.bids[s.day] = s.Path
		}
	}
	for _, s := range sound {
		if err := m.read(s); err != nil {
			if err := sink.Fault(err); err != nil {
				return err
			}
		}
	}
	return nil
}

// A market is the files of one call, which are read with regard to each other.
type market struct {
	sources []source
	// spoilt lists the days that have a file which cannot be read at all.
	spoilt  []schemas.Day
	options dialect.Options
	sink    exchange.Sink
	curves  curveReader
}

func (m *market) read(s source) error {
	s.declare(m.sink)
	headers, hasHeaders := find(m.sources, kindHeaders, s.day)
	details, hasDetails := find(m.sources, kindDetails, s.day)
	capacities, _ := find(m.sources, kindCapacities, s.day)
	switch {
	case s.hasCurves():
		return m.curves.read(s.File)
	case slices.Contains(m.spoilt, s.day):
	case s.kind == kindHeaders && !hasDetails:
		return fmt.Errorf("%s has no DET file: the bids of a CAB file need the steps of the same day's DET file beside them", s.Path)
	case s.kind == kindDetails && !hasHeaders:
		return fmt.Errorf("%s has no CAB file: the steps of a DET file need the bids of the same day's CAB file beside them", s.Path)
	case s.kind == kindDetails:
		m.sink.Coupled(s.Path, s.day, "put the day's capacidad_inter_pbc file beside it, which also has the trade with France")
		return readBids(headers, s, m.sink)
	case s.kind == kindCapacities && !hasDetails:
		m.sink.Warn(fmt.Sprintf("%s is not used: capacities go with bids, and there are no CAB and DET files for %s", s.Path, s.day))
	case s.kind == kindCapacities && capacities.Path != s.Path:
		return fmt.Errorf("%s and %s both have the capacities of %s: remove one", capacities.Path, s.Path, s.day)
	case s.kind == kindCapacities:
		return readCapacities(s, details.style, m.options, m.sink)
	}
	return nil
}

// side returns the side that OMIE writes as C (compra) or V (venta).
func side(letter string) (schemas.Side, bool) {
	switch letter {
	case "C", "c":
		return schemas.Buy, true
	case "V", "v":
		return schemas.Sell, true
	}
	return "", false
}
