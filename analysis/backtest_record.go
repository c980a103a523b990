package analysis

import (
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
)

var backtestColumns = []tabular.Column[backtestRow]{
	tabular.Date("day", func(r *backtestRow) schemas.Day { return r.day }),
	tabular.Integer("period", func(r *backtestRow) int { return r.period }),
	tabular.Text("zone", func(r *backtestRow) string { return r.zone }),
	tabular.Number("price_before", func(r *backtestRow) schemas.Decimal { return r.before }),
	tabular.Number("price_after", func(r *backtestRow) schemas.Decimal { return r.after }),
	tabular.Number("bought", func(r *backtestRow) schemas.Decimal { return r.bought }),
	tabular.Number("sold", func(r *backtestRow) schemas.Decimal { return r.sold }),
	tabular.Number("scale", func(r *backtestRow) schemas.Decimal { return r.scale }),
}

type dayRow struct {
	day schemas.Day
	BacktestFigures
}

var dayColumns = []tabular.Column[dayRow]{
	tabular.Date("day", func(r *dayRow) schemas.Day { return r.day }),
	tabular.Number("profit", func(r *dayRow) schemas.Decimal { return r.Profit }),
	tabular.Number("price_taker_profit", func(r *dayRow) schemas.Decimal { return r.PriceTakerProfit }),
	tabular.Number("welfare_before", func(r *dayRow) schemas.Decimal { return r.WelfareBefore }),
	tabular.Number("welfare_after", func(r *dayRow) schemas.Decimal { return r.WelfareAfter }),
	tabular.Number("buyers_surplus_change", func(r *dayRow) schemas.Decimal { return r.BuyersSurplus }),
	tabular.Number("sellers_surplus_change", func(r *dayRow) schemas.Decimal { return r.SellersSurplus }),
	tabular.Number("congestion_income_change", func(r *dayRow) schemas.Decimal { return r.CongestionIncome }),
	tabular.Number("scale", func(r *dayRow) schemas.Decimal { return r.Scale }),
}

func (a *amounts) add(b amounts) {
	a.profit = a.profit.Add(b.profit)
	a.priceTaker = a.priceTaker.Add(b.priceTaker)
	a.income = a.income.Add(b.income)
	a.welfareBefore = a.welfareBefore.Add(b.welfareBefore)
	a.buyers = a.buyers.Add(b.buyers)
	a.sellers = a.sellers.Add(b.sellers)
	a.congestion = a.congestion.Add(b.congestion)
	a.bought += b.bought
	a.sold += b.sold
}

func (a *amounts) figures(u schemas.Units, scale schemas.Decimal) BacktestFigures {
	gain := a.profit.Add(a.buyers).Add(a.sellers).Add(a.congestion)
	return BacktestFigures{
		Scale: scale, Profit: u.Money(a.profit), PriceTakerProfit: u.Money(a.priceTaker),
		Income: u.Money(a.income), Bought: u.Energy(a.bought), Sold: u.Energy(a.sold),
		WelfareBefore: u.Money(a.welfareBefore), WelfareAfter: u.Money(a.welfareBefore.Add(gain)), WelfareGain: u.Money(gain),
		BuyersSurplus: u.Money(a.buyers), SellersSurplus: u.Money(a.sellers), CongestionIncome: u.Money(a.congestion),
	}
}

// A record takes a back-test's days in order. It writes their rows, and keeps a few numbers of each.
type record struct {
	*backtester
	addRows func(...backtestRow)
	addDays func(...dayRow)

	days    []schemas.Day
	series  []series // by scale
	removed map[string]bool
	held    held
}

// A series is one scale through the days.
type series struct {
	total amounts
	gap   schemas.Money
	daily []BacktestFigures
	// shifts holds the changes in price, by place and local hour.
	shifts [][hoursOnClock]mean
}

const hoursOnClock = 24

func (t *backtester) newRecord(f *files) (r *record, err error) {
	r = &record{backtester: t, removed: map[string]bool{}, held: newHeld()}
	for range t.Scales {
		r.series = append(r.series, series{shifts: make([][hoursOnClock]mean, len(t.places))})
	}
	r.addRows, err = addTable(f, "backtest", backtestColumns)
	if err != nil {
		return nil, err
	}
	r.addDays, err = addTable(f, "backtest_days", dayColumns)
	return r, err
}

func (r *record) add(studied *studiedDay) {
	r.days = append(r.days, studied.day)
	r.held.add(studied.held)
	for _, participant := range studied.removed {
		r.removed[participant] = true
	}
	for i, tried := range studied.trials {
		figures := tried.figures(r.units, r.Scales[i])
		r.addRows(tried.rows...)
		r.addDays(dayRow{studied.day, figures})
		s := &r.series[i]
		s.total.add(tried.amounts)
		s.gap = s.gap.Add(tried.gap)
		s.daily = append(s.daily, figures)
		for _, shifted := range tried.shifts {
			s.shifts[shifted.place][shifted.hour].add(shifted.change)
		}
	}
}

func (r *record) result(failures []Failure) *BacktestResult {
	rules := r.market.Setup().Rules
	result := &BacktestResult{
		Market: rules.ID, PriceUnit: rules.PriceUnit, Days: r.days, Failures: failures, Notes: r.held.notes(r.market, r.zones),
	}
	for i := range r.series {
		result.Totals = append(result.Totals, r.series[i].total.figures(r.units, r.Scales[i]))
	}
	widest := slices.MaxFunc(r.series, func(a, b series) int { return a.gap.Compare(b.gap) })
	if widest.gap.Sign() > 0 {
		result.Notes = append(result.Notes, fmt.Sprintf(
			"The choice of blocks is not proven best on every day. A better one could move the gain in welfare by up to %.2f.",
			r.units.Money(widest.gap).Float()))
	}
	if slices.ContainsFunc(r.Changes.Set, changesLimits) {
		result.Notes = append(result.Notes, "Orders with no limit count at the floor or the cap, so a change in those moves welfare by itself.")
	}
	return result
}
