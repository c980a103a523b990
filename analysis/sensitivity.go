package analysis

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
)

// A Sensitivity finds a zone's prices with more price-independent demand in it, in every period.
// Each zone and volume is a run of its own, and gives what a replay with those orders would.
type Sensitivity struct {
	// MW lists the volumes. One that is negative is supply.
	MW []schemas.Decimal
	// Zones lists zones or areas. None is all zones, or all areas where the zones are groups of them.
	Zones []string
}

// A SensitivityResult sums up a [Sensitivity].
type SensitivityResult struct {
	// Days lists those that count, and Failures the others.
	Days     []schemas.Day
	Failures []Failure
	Zones    []ZoneSensitivity
	// Notes say in sentences what was held as it was.
	Notes []string
}

// A ZoneSensitivity holds a zone's means over the periods in which it has a price. One of none is NaN.
type ZoneSensitivity struct {
	Zone string
	// Price is the mean as it was, and Shifts the mean change with each of the volumes.
	Price  float64
	Shifts []float64
}

type sensitivityRow struct {
	day       schemas.Day
	period    int
	zone      string
	mw, price schemas.Decimal
	// before is the price as it was, and place and volume are indices into Zones and MW.
	before        schemas.Decimal
	place, volume int
}

var sensitivityColumns = []tabular.Column[sensitivityRow]{
	tabular.Date("day", func(r *sensitivityRow) schemas.Day { return r.day }),
	tabular.Integer("period", func(r *sensitivityRow) int { return r.period }),
	tabular.Text("zone", func(r *sensitivityRow) string { return r.zone }),
	tabular.Number("mw", func(r *sensitivityRow) schemas.Decimal { return r.mw }),
	tabular.Number("price", func(r *sensitivityRow) schemas.Decimal { return r.price }),
}

// A prober is a sensitivity that has been checked.
type prober struct {
	market *folder.Market
	zones  []string
	powers []schemas.Power
}

type probedDay struct {
	day  schemas.Day
	rows []sensitivityRow
	held held
}

// Run clears the market's days. With a folder for output, it writes the table sensitivity.
func (s Sensitivity) Run(ctx context.Context, market *folder.Market, out Output) (*SensitivityResult, error) {
	p, err := s.check(market)
	if err != nil {
		return nil, refuse(err)
	}
	files, err := out.start()
	if err != nil {
		return nil, err
	}
	defer files.abort()
	addRows, err := addTable(files, "sensitivity", sensitivityColumns)
	if err != nil {
		return nil, err
	}
	result := new(SensitivityResult)
	held := newHeld()
	means := newResponses(len(p.zones), len(p.powers))
	result.Failures, err = eachDay(ctx, market.Days(), out, p.studyDay, func(probed *probedDay) {
		result.Days = append(result.Days, probed.day)
		held.add(probed.held)
		addRows(probed.rows...)
		means.add(probed.rows)
	})
	if err != nil {
		return nil, err
	}
	result.Zones = means.byZone(p.zones)
	result.Notes = held.notes(market, p.zones)
	return result, files.commit()
}

func (s Sensitivity) check(market *folder.Market) (*prober, error) {
	if err := market.NeedOrders(); err != nil {
		return nil, err
	}
	rules := market.Setup().Rules
	trading, err := rules.On(market.Days()[0])
	if err != nil {
		return nil, err
	}
	p := &prober{market: market, zones: slices.Compact(slices.Sorted(slices.Values(s.Zones)))}
	for _, zone := range p.zones {
		if err := market.CheckZone(zone); err != nil {
			return nil, err
		}
	}
	if len(p.zones) == 0 {
		p.zones = placesOf(&rules, market.Zones())
	}
	for _, mw := range s.MW {
		power, err := trading.Units.VolumeTick.Count(mw, int64(schemas.MaxPower))
		if err != nil {
			return nil, fmt.Errorf("the volume %w", err)
		}
		if slices.Contains(p.powers, schemas.Power(power)) {
			return nil, fmt.Errorf("the volume %s is given twice", mw)
		}
		p.powers = append(p.powers, schemas.Power(power))
	}
	if len(p.powers) == 0 {
		return nil, errors.New("there is no volume to add")
	}
	return p, nil
}

// studyDay returns a day's rows by period, zone and volume.
func (p *prober) studyDay(ctx context.Context, name schemas.Day) (*probedDay, error) {
	in, err := p.market.Input(name)
	if err != nil {
		return nil, refuse(err)
	}
	before, err := clearDay(ctx, in, nil)
	if err != nil {
		return nil, fmt.Errorf("as it was: %w", err)
	}
	probed := &probedDay{day: name, held: heldIn(before, nil, p.zones)}
	for place, zone := range p.zones {
		for volume, power := range p.powers {
			mw := in.Trading.Units.Power(power)
			after, err := clearDay(ctx, withDemand(in, zone, power), before)
			if err != nil {
				return nil, fmt.Errorf("with %s MW in %s: %w", mw, zone, err)
			}
			for period := 1; period <= len(in.Books); period++ {
				probed.rows = append(probed.rows, sensitivityRow{
					day: name, period: period, zone: zone, mw: mw, price: after.quote(zone, period),
					before: before.quote(zone, period), place: place, volume: volume,
				})
			}
		}
	}
	slices.SortStableFunc(probed.rows, func(a, b sensitivityRow) int { return a.period - b.period })
	return probed, nil
}

// withDemand returns a day with more price-independent demand in a zone, or supply if the power is negative.
func withDemand(in *day.Input, zone string, power schemas.Power) *day.Input {
	if power == 0 {
		return in
	}
	order := schemas.Order{Participant: "anonymous", ID: "sensitivity", Zone: zone, Side: schemas.Buy, Kind: schemas.KindStep}
	if power < 0 {
		order.Side = schemas.Sell
		power = -power
	}
	added := &day.Input{Books: make([]schemas.Book, len(in.Books))}
	for i := range added.Books {
		if !hasCurves(&in.Trading.Rules, &in.Books[i], zone) {
			continue
		}
		order.Steps = []schemas.Step{{Period: int32(i + 1), Quantity: power, Pricing: schemas.AnyPrice}}
		added.Books[i].Orders = []schemas.Order{order}
	}
	changed := draft(in)
	keepApart(added, in)
	addOrders(changed, added)
	joinAreas(changed, []string{zone}, power)
	return changed
}

// responses gathers each zone's prices, and their shifts by volume.
type responses struct {
	prices []mean
	shifts [][]mean
}

func newResponses(zones, volumes int) responses {
	r := responses{prices: make([]mean, zones)}
	for range zones {
		r.shifts = append(r.shifts, make([]mean, volumes))
	}
	return r
}

func (r responses) add(rows []sensitivityRow) {
	for _, row := range rows {
		if row.before != "" && row.volume == 0 {
			r.prices[row.place].add(row.before.Float())
		}
		if row.before != "" && row.price != "" {
			r.shifts[row.place][row.volume].add(row.price.Float() - row.before.Float())
		}
	}
}

func (r responses) byZone(zones []string) (all []ZoneSensitivity) {
	for i, zone := range zones {
		z := ZoneSensitivity{Zone: zone, Price: r.prices[i].value()}
		for _, shift := range r.shifts[i] {
			z.Shifts = append(z.Shifts, shift.value())
		}
		all = append(all, z)
	}
	return all
}
