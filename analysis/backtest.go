package analysis

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/schemas"
)

// A Backtest clears each of a market's days as it was, and again with changes. Each run is
// what a replay of the same orders, links and rules would give.
type Backtest struct {
	// Changes holds the added orders, the links that replace or join the market's, and the changed rules.
	Changes folder.Changes
	// Options say how the files of the changes are read.
	Options folder.Options
	// Capacity is added to the links, after those of Changes.
	Capacity []Capacity
	// Without lists the participants whose orders are taken away.
	Without []string
	// Scales are the sizes at which the added orders and capacity are tried. None is 1 alone.
	Scales []schemas.Decimal
}

// A Capacity is more room, or less if it is negative, from one zone to another in every period.
type Capacity struct {
	From, To string
	MW       schemas.Decimal
}

// A BacktestResult sums up a back-test.
type BacktestResult struct {
	Market, PriceUnit string
	// Days lists those that count, and Failures the others.
	Days     []schemas.Day
	Failures []Failure
	// Totals has an entry for each scale.
	Totals []BacktestFigures
	// Notes say in sentences what was held as it was, and what else the figures rest on.
	Notes []string
}

// BacktestFigures are those of one scale, over a day or over all days. Money is in the
// currency of the price unit, and exact but for PriceTakerProfit.
type BacktestFigures struct {
	Scale schemas.Decimal
	// Profit is the added orders' surplus over their own limits, at the new prices.
	// PriceTakerProfit is the most that they could make if the old prices stood.
	Profit, PriceTakerProfit schemas.Decimal
	// Income is what the added orders receive less what they pay, and Bought and Sold their MWh.
	Income, Bought, Sold schemas.Decimal

	WelfareBefore, WelfareAfter, WelfareGain schemas.Decimal
	// These are changes, and leave out the added orders. With Profit they add up to WelfareGain.
	BuyersSurplus, SellersSurplus, CongestionIncome schemas.Decimal
}

// mostScale keeps every scaled size far from overflow.
const mostScale = 1e6

// A backtester is a back-test whose changes have been read and checked.
type backtester struct {
	Backtest
	market  *folder.Market
	variant *folder.Variant
	// zones lists those that the changes name, and places those that the report follows.
	zones, places []string
	// powers has an entry for each of Capacity.
	powers []schemas.Power
	units  schemas.Units
}

// Run clears the market's days. With a folder for output, it writes the tables backtest and
// backtest_days, and the report backtest.html.
func (b Backtest) Run(ctx context.Context, market *folder.Market, out Output) (*BacktestResult, error) {
	variant, err := market.Vary(b.Changes, b.Options)
	if err != nil {
		return nil, refuse(err)
	}
	defer func() { _ = variant.Close() }() // it holds only temporary files
	t := &backtester{Backtest: b, market: market, variant: variant, zones: variant.Zones()}
	if err := t.prepare(); err != nil {
		return nil, refuse(err)
	}
	files, err := out.start()
	if err != nil {
		return nil, err
	}
	defer files.abort()
	record, err := t.newRecord(files)
	if err != nil {
		return nil, err
	}
	failures, err := eachDay(ctx, market.Days(), out, t.studyDay, record.add)
	if err != nil {
		return nil, err
	}
	for _, participant := range b.Without {
		if !record.removed[participant] && len(record.days) > 0 {
			return nil, refuse(fmt.Errorf("participant %.40q has no orders on the days that cleared", participant))
		}
	}
	result := record.result(failures)
	if err := record.writeReport(files, result); err != nil {
		return nil, err
	}
	return result, files.commit()
}

// prepare checks the changes that are not in files.
func (t *backtester) prepare() error {
	if err := t.market.NeedOrders(); err != nil {
		return err
	}
	rules := t.market.Setup().Rules
	trading, err := rules.On(t.market.Days()[0])
	if err != nil {
		return err
	}
	t.units = trading.Units
	for _, c := range t.Capacity {
		power, err := t.checkCapacity(c)
		if err != nil {
			return fmt.Errorf("the capacity from %.40s to %.40s: %w", c.From, c.To, err)
		}
		t.powers = append(t.powers, power)
		t.zones = append(t.zones, c.From, c.To)
	}
	t.zones = slices.Compact(slices.Sorted(slices.Values(t.zones)))
	t.places = slices.Compact(slices.Sorted(slices.Values(slices.Concat(t.zones, placesOf(&rules, t.market.Zones())))))
	switch {
	case len(t.Changes.Orders)+len(t.Changes.Links)+len(t.Changes.Set)+len(t.Capacity)+len(t.Without) == 0:
		return errors.New("nothing is changed: give orders, links, capacity, a participant to leave out, or a rule")
	case len(t.zones) > 1 && slices.Contains(t.zones, rules.SystemZone):
		return fmt.Errorf("%s holds the whole market, of which the other zones repeat parts: make the changes in it or in them", rules.SystemZone)
	}
	return t.checkScales()
}

func (t *backtester) checkCapacity(c Capacity) (schemas.Power, error) {
	if c.From == c.To {
		return 0, errors.New("a link joins two different zones")
	}
	for _, zone := range []string{c.From, c.To} {
		if err := t.variant.CheckZone(zone); err != nil {
			return 0, err
		}
	}
	power, err := t.units.VolumeTick.Count(c.MW, int64(schemas.MaxPower))
	return schemas.Power(power), err
}

func (t *backtester) checkScales() error {
	if len(t.Scales) == 0 {
		t.Scales = []schemas.Decimal{"1"}
	}
	for i, scale := range t.Scales {
		isSame := func(other schemas.Decimal) bool { return other.Float() == scale.Float() }
		switch {
		case !(0 < scale.Float() && scale.Float() <= mostScale):
			return fmt.Errorf("the scale %.40s is not above 0 and at most %.0f", scale, mostScale)
		case slices.ContainsFunc(t.Scales[:i], isSame):
			return fmt.Errorf("the scale %s is given twice", scale)
		case scale.Float() != 1 && len(t.Changes.Orders)+len(t.Capacity) == 0:
			return errors.New("a scale multiplies added orders and added capacity, and there are none")
		}
	}
	return nil
}
