package schemas

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A RuleError says which market rule is wrong, and why.
type RuleError struct {
	Key string
	Err error
}

func (e *RuleError) Error() string { return e.Key + ": " + e.Err.Error() }
func (e *RuleError) Unwrap() error { return e.Err }

func badRule(key, format string, args ...any) error {
	return &RuleError{key, fmt.Errorf(format, args...)}
}

func isPriceUnit(unit string) bool {
	currency, per, _ := strings.Cut(unit, "/")
	return CheckName(currency) == nil && (per == "MWh" || per == "kWh")
}

// Validate returns a [*RuleError] for the first rule that is wrong.
func (r Rules) Validate() error {
	// The limits change only where a limit rule begins or ends.
	days := []Day{OrdinaryDay}
	for _, rule := range r.PriceLimits {
		for _, day := range []Day{rule.From, rule.To} {
			if day == "" {
				continue
			}
			if _, err := ParseDay(string(day)); err != nil {
				return &RuleError{"price_limits", err}
			}
			days = append(days, day.Add(-1), day, day.Add(1))
		}
	}
	for _, day := range days {
		if _, err := r.On(day); err != nil {
			return err
		}
	}
	return nil
}

func oneOf[T ~string](key string, value T, choices ...T) error {
	if slices.Contains(choices, value) {
		return nil
	}
	return badRule(key, "%.40q is not one of %q", value, choices)
}

// maxSearchBudget is some weeks of work, and a number that JSON holds exactly.
const maxSearchBudget = 1_000_000_000_000_000

func (r Rules) checkChoices() error {
	switch {
	case CheckMarketID(r.ID) != nil:
		return &RuleError{"id", CheckMarketID(r.ID)}
	case !isPriceUnit(r.PriceUnit):
		return badRule("price_unit", "%.40q is not a price unit: write it as EUR/MWh or JPY/kWh", r.PriceUnit)
	case r.MaxSteps < 0:
		return badRule("max_steps", "%d is negative", r.MaxSteps)
	case r.MaxOrders < 1:
		return badRule("max_orders", "%d is not positive", r.MaxOrders)
	case r.MaxDaysAhead < 0:
		return badRule("max_days_ahead", "%d is negative", r.MaxDaysAhead)
	case r.MaxOpenDays < 0:
		return badRule("max_open_days", "%d is negative", r.MaxOpenDays)
	case r.SearchBudget < 0 || r.SearchBudget > maxSearchBudget:
		return badRule("search_budget", "%d is not from 0 to %d", r.SearchBudget, int64(maxSearchBudget))
	case r.MaxRate < 0:
		return badRule("max_rate", "%d is negative", r.MaxRate)
	}
	return errors.Join(
		oneOf("period", r.Period, "60m", "30m", "15m"),
		oneOf("price_rule", r.PriceRule, Midpoint, Lowest, Highest),
		oneOf("coupling", r.Coupling, CouplingAuto, CouplingBalancing),
		oneOf("hydro_rule", r.HydroRule, HydroLevel, HydroWelfare, HydroEqual, HydroProportional),
		oneOf("income_rule", cmp.Or(r.IncomeRule, IncomeWelfare), IncomeWelfare, IncomeRemoval),
		oneOf("nodal_model", r.NodalModel, NodalDC, NodalLossy, NodalAC),
	)
}

func (r Rules) checkSections() error {
	seen := map[string]bool{}
	for _, s := range r.Sections {
		switch err := CheckName(s.Name); {
		case err != nil:
			return badRule("sections", "name %w", err)
		case seen[s.Name]:
			return badRule("sections", "%s is listed twice", s.Name)
		case len(s.Lines) == 0:
			return badRule("sections", "%s has no lines", s.Name)
		case s.Min.Float() > s.Max.Float():
			return badRule("sections", "%s has a min of %s above its max of %s", s.Name, s.Min, s.Max)
		}
		seen[s.Name] = true
	}
	return nil
}
