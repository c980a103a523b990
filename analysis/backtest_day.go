package analysis

import (
	"context"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/analysis/internal/taker"
	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/schemas"
)

// A studiedDay is all that is kept of a day's runs.
type studiedDay struct {
	day schemas.Day
	// trials has an entry for each scale.
	trials []trial
	// removed lists those of the participants to leave out that had orders.
	removed []string
	held    held
}

// A trial is a changed day, beside the day as it was.
type trial struct {
	amounts
	rows   []backtestRow
	shifts []shift
	// gap is the most by which a better choice of blocks, in either run, could move the gain in welfare.
	gap schemas.Money
}

// amounts are [BacktestFigures] in ticks.
type amounts struct {
	profit, priceTaker, income  schemas.Money
	welfareBefore               schemas.Money
	buyers, sellers, congestion schemas.Money
	bought, sold                schemas.Power
}

// A backtestRow is a zone in a period. Its volumes are those of the added orders.
type backtestRow struct {
	day           schemas.Day
	period        int
	zone          string
	before, after schemas.Decimal
	bought, sold  schemas.Decimal
	scale         schemas.Decimal
}

// A shift is the change in the price of one of the back-test's places, in a period that starts in a local hour.
type shift struct {
	place, hour int
	change      float64
}

// studyDay clears a day as it was, and changed at each scale.
func (t *backtester) studyDay(ctx context.Context, name schemas.Day) (*studiedDay, error) {
	studied := &studiedDay{day: name}
	original, err := t.market.Input(name)
	if err != nil {
		return nil, refuse(err)
	}
	base, added, err := t.changes(original)
	if err != nil {
		return nil, refuse(err)
	}
	for _, participant := range t.Without {
		if removeParticipant(base, participant) {
			studied.removed = append(studied.removed, participant)
		}
	}
	keepApart(added, base)
	before, err := clearDay(ctx, original, nil)
	if err != nil {
		return nil, fmt.Errorf("as it was: %w", err)
	}
	studied.held = heldIn(before, added, t.zones)
	studied.held.addUnlinked(original.Books, t.Capacity)
	for _, scale := range t.Scales {
		tried, err := t.try(ctx, before, base, added, scale)
		if err != nil {
			return nil, fmt.Errorf("with the changes, at the scale %s: %w", scale, err)
		}
		studied.trials = append(studied.trials, tried)
	}
	return studied, nil
}

// changes returns drafts of a day under the changed rules, and of what is added to it.
func (t *backtester) changes(original *day.Input) (base, added *day.Input, err error) {
	name := original.Trading.Day
	base = draft(original)
	if len(t.Changes.Set) > 0 {
		base, err = t.variant.Input(name)
		if err != nil {
			return nil, nil, fmt.Errorf("under the changed rules: %w", err)
		}
	}
	added, err = t.variant.Added(name)
	return base, added, err
}

// apply returns the day with what is added at some size, and the added orders at that size.
func (t *backtester) apply(base, added *day.Input, f factor) (changed, scaled *day.Input, err error) {
	changed = draft(base)
	scaled = draft(added)
	if err := scaleOrders(scaled, f); err != nil {
		return nil, nil, err
	}
	addOrders(changed, scaled)
	most := mostMoved(scaled)
	for i := range changed.Books {
		setLinks(&changed.Books[i], added.Books[i].Links...)
	}
	for j, c := range t.Capacity {
		power := f.of(t.powers[j])
		most += min(max(0, power), schemas.MaxPower)
		for i := range changed.Books {
			if err := addCapacity(&changed.Books[i], c.From, c.To, power); err != nil {
				return nil, nil, err
			}
		}
	}
	joinAreas(changed, t.zones, most)
	return changed, scaled, nil
}

// try clears the changed day at one scale.
func (t *backtester) try(ctx context.Context, before *run, base, added *day.Input, scale schemas.Decimal) (tried trial, err error) {
	changed, scaled, err := t.apply(base, added, factor(scale.Float()))
	if err != nil {
		return tried, refuse(err)
	}
	after, err := clearDay(ctx, changed, before)
	if err != nil {
		return tried, err
	}
	priceTaker, err := taker.Market{Books: changed.Books, Price: before.price}.Profit(ctx, allOrders(scaled))
	if err != nil {
		return tried, fmt.Errorf("at the old prices: %w", err)
	}
	names := namesOf(scaled)
	tried.amounts = t.account(before, after, names)
	tried.priceTaker = moneyOf(priceTaker)
	for _, r := range []*run{before, after} {
		if r.Search != nil && r.Search.Gap.Compare(tried.gap) > 0 {
			tried.gap = r.Search.Gap
		}
	}
	for period := 1; period <= len(after.Periods); period++ {
		tried.addRows(before, after, period, names, scale)
		tried.addShifts(before, after, period, t.places)
	}
	return tried, nil
}

// account tells who gains from the changes.
func (t *backtester) account(before, after *run, added map[orderName]bool) amounts {
	rules := &before.in.Trading.Rules
	counts := countedZones(rules, t.zones)
	was := before.shares(nil, counts)
	is := after.shares(added, counts)
	whole := was
	if rules.SystemZone != "" {
		whole = before.shares(nil, countedZones(rules, nil))
	}
	return amounts{
		profit: is.added, income: is.income, welfareBefore: whole.welfare(),
		buyers: is.buyers.Sub(was.buyers), sellers: is.sellers.Sub(was.sellers), congestion: is.congestion.Sub(was.congestion),
	}
}

// addRows adds a row for each zone that either run has in a period.
func (t *trial) addRows(before, after *run, period int, added map[orderName]bool, scale schemas.Decimal) {
	trading := after.in.Trading
	bought := map[string]schemas.Power{}
	sold := map[string]schemas.Power{}
	eachTrade(&after.Periods[period-1], func(order *schemas.Order, volume schemas.Power, _ schemas.Money) {
		switch {
		case !added[nameOf(order)]:
		case order.Side == schemas.Buy:
			bought[order.Zone] += volume
			t.bought += volume
		default:
			sold[order.Zone] += volume
			t.sold += volume
		}
	})
	zones := slices.Collect(zonesOf(before.Periods[period-1].Outcome))
	zones = slices.AppendSeq(zones, zonesOf(after.Periods[period-1].Outcome))
	slices.Sort(zones)
	for _, zone := range slices.Compact(zones) {
		t.rows = append(t.rows, backtestRow{
			day: trading.Day, period: period, zone: zone, before: before.quote(zone, period), after: after.quote(zone, period),
			bought: trading.Units.Power(bought[zone]), sold: trading.Units.Power(sold[zone]), scale: scale,
		})
	}
}

func (t *trial) addShifts(before, after *run, period int, places []string) {
	trading := after.in.Trading
	hour := trading.Periods[period-1].Start.Hour()
	for i, place := range places {
		was, hadPrice := before.price(place, period)
		is, hasPrice := after.price(place, period)
		if hadPrice && hasPrice {
			t.shifts = append(t.shifts, shift{place: i, hour: hour, change: trading.Units.PriceTick.Float(int64(is - was))})
		}
	}
}
