package schemas

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"
)

// A TradingDay is a market's rules applied to one delivery day.
type TradingDay struct {
	Day   Day
	Rules Rules
	Units Units
	// Periods holds the day's periods in order; period n is Periods[n-1].
	Periods []Period
	// Gate is when the clock closes the gate. It is zero if only a command does.
	Gate time.Time
	// FixedPrices holds the rules' fixed prices in ticks.
	FixedPrices map[string]Price
	// Nodes holds those that orders may name, as [Network.Nodes] gives them. It is
	// nil without a network, and orders may then name any.
	Nodes map[string]int

	zones map[string]bool
}

// A Period is one delivery period.
type Period struct {
	Number int       // from 1
	Start  time.Time // in the market's time zone
	Limits Limits
}

// On applies the rules to a delivery day.
func (r Rules) On(day Day) (*TradingDay, error) {
	if _, err := ParseDay(string(day)); err != nil {
		return nil, err
	}
	t := &TradingDay{Day: day, Rules: r}
	for _, step := range []func() error{
		r.checkChoices, r.checkSections, r.checkOutages, r.checkAreas, t.setUnits, t.setCalendar, t.setLimits, t.setZones, t.setFixedPrices,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// HasZone reports whether orders and links may name the zone.
func (t *TradingDay) HasZone(zone string) bool { return len(t.zones) == 0 || t.zones[zone] }

// HasNode reports whether orders may name the node. They may always name none.
func (t *TradingDay) HasNode(node string) bool {
	if node == "" || t.Nodes == nil {
		return true
	}
	_, known := t.Nodes[node]
	return known
}

// Late reports whether the clock had closed the gate at that time.
func (t *TradingDay) Late(at time.Time) bool { return !t.Gate.IsZero() && at.After(t.Gate) }

var periodsPerHour = map[string]int{"60m": 1, "30m": 2, "15m": 4}

func (t *TradingDay) setUnits() (err error) {
	r := &t.Rules
	t.Units, err = NewUnits(r.PriceUnit, r.PriceTick, r.VolumeTick, periodsPerHour[r.Period])
	return err
}

func (t *TradingDay) setCalendar() error {
	zone, err := loadTimeZone(t.Rules.Timezone)
	if err != nil {
		return &RuleError{"timezone", err}
	}
	start, end := t.Day.span(zone)
	length := time.Hour / time.Duration(t.Units.PerHour)
	if end.Sub(start)%length != 0 || end.Sub(start) < 23*time.Hour || end.Sub(start) > 25*time.Hour {
		return badRule("period", "%s lasts %s in %s, which is not 23 to 25 hours of whole periods", t.Day, end.Sub(start), zone)
	}
	t.Periods = make([]Period, end.Sub(start)/length)
	for i := range t.Periods {
		t.Periods[i] = Period{Number: i + 1, Start: start.Add(time.Duration(i) * length)}
	}
	if t.Rules.GateClosure == "" {
		return nil
	}
	for _, layout := range []string{"15:04", time.TimeOnly} {
		if clock, err := time.Parse(layout, t.Rules.GateClosure); err == nil {
			t.Gate = t.Day.Add(-1).reaches(clock, zone)
			return nil
		}
	}
	return badRule("gate_closure", "%.40q is not a time of day: write it as 12:00", t.Rules.GateClosure)
}

func (t *TradingDay) setLimits() error {
	if t.Rules.PriceFloor == "" || t.Rules.PriceCap == "" {
		return badRule("price_cap", "a market needs a price_floor and a price_cap")
	}
	base := LimitRule{PriceFloor: t.Rules.PriceFloor, PriceCap: t.Rules.PriceCap}
	for _, rule := range append([]LimitRule{base}, t.Rules.PriceLimits...) {
		if err := t.applyLimits(rule); err != nil {
			return err
		}
	}
	for _, p := range t.Periods {
		if p.Limits.Floor >= p.Limits.Cap {
			return badRule("price_cap", "%s is not above the floor of %s", t.Units.Price(p.Limits.Cap), t.Units.Price(p.Limits.Floor))
		}
	}
	return nil
}

func (t *TradingDay) applyLimits(rule LimitRule) error {
	floor, err := t.Units.PriceTick.Count(rule.PriceFloor, int64(MaxPrice))
	if err != nil && rule.PriceFloor != "" {
		return &RuleError{"price_floor", err}
	}
	ceiling, err := t.Units.PriceTick.Count(rule.PriceCap, int64(MaxPrice))
	if err != nil && rule.PriceCap != "" {
		return &RuleError{"price_cap", err}
	}
	if slices.ContainsFunc(rule.Hours, func(hour int) bool { return hour < 0 || hour > 23 }) {
		return badRule("price_limits", "hours %v are not all between 0 and 23", rule.Hours)
	}
	if rule.To != "" && rule.To < rule.From {
		return badRule("price_limits", "to %s is before from %s", rule.To, rule.From)
	}
	if t.Day < rule.From || rule.To != "" && t.Day > rule.To {
		return nil
	}
	for i := range t.Periods {
		p := &t.Periods[i]
		if len(rule.Hours) > 0 && !slices.Contains(rule.Hours, p.Start.Hour()) {
			continue
		}
		if rule.PriceFloor != "" {
			p.Limits.Floor = Price(floor)
		}
		if rule.PriceCap != "" {
			p.Limits.Cap = Price(ceiling)
		}
	}
	return nil
}

func (t *TradingDay) setZones() error {
	t.zones = make(map[string]bool, len(t.Rules.Zones))
	for _, zone := range t.Rules.Zones {
		if err := CheckName(zone); err != nil {
			return badRule("zones", "a zone %w", err)
		}
		if t.zones[zone] {
			return badRule("zones", "%s is listed twice", zone)
		}
		t.zones[zone] = true
	}
	return nil
}

func (t *TradingDay) setFixedPrices() error {
	t.FixedPrices = make(map[string]Price, len(t.Rules.FixedPrices))
	for _, zone := range slices.Sorted(maps.Keys(t.Rules.FixedPrices)) {
		if CheckName(zone) != nil || !t.HasZone(zone) {
			return badRule("fixed_prices", "%.40q is not a zone of this market", zone)
		}
		for _, p := range t.Periods {
			price, err := t.Price(t.Rules.FixedPrices[zone], p.Limits)
			if err != nil {
				return badRule("fixed_prices", "zone %s: price %w", zone, err)
			}
			t.FixedPrices[zone] = price
		}
	}
	return nil
}

// Price converts d to ticks, and refuses it if it is beyond the limits.
func (t *TradingDay) Price(d Decimal, limits Limits) (Price, error) {
	n, err := t.Units.PriceTick.Count(d, int64(MaxPrice))
	price := Price(n)
	if err != nil && d.Float() != 0 {
		// A price that is both out of range and off the tick is out of range.
		price = Price(max(-2*float64(MaxPrice), min(2*float64(MaxPrice), t.Units.PriceTick.Ticks(d.Float()))))
	}
	switch {
	case err != nil && !isJSONNumber(string(d)):
		return 0, err
	case price > limits.Cap:
		return 0, fmt.Errorf("%.40s is above the cap of %s", d, t.Units.Price(limits.Cap))
	case price < limits.Floor:
		return 0, fmt.Errorf("%.40s is below the floor of %s", d, t.Units.Price(limits.Floor))
	}
	return price, err
}

// Power converts d to ticks, and refuses it if it is negative.
func (t *TradingDay) Power(d Decimal) (Power, error) {
	if d == "" {
		return 0, errors.New("is missing")
	}
	n, err := t.Units.VolumeTick.Count(d, int64(MaxPower))
	if n < 0 {
		return 0, fmt.Errorf("%.40s is negative", d)
	}
	return Power(n), err
}
