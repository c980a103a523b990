package engine

import (
	"slices"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/schemas"
)

// counted returns the zones of a period that the day's totals count, and their welfare.
// Where the rules name a system zone, the others repeat parts of it and are left out.
func counted(rules *schemas.Rules, period *day.Period) ([]schemas.ZoneOutcome, schemas.Money) {
	if rules.SystemZone == "" {
		return period.Outcome.Zones, period.Welfare
	}
	isOther := func(z schemas.ZoneOutcome) bool { return z.Zone != rules.SystemZone }
	book := schemas.Book{Limits: period.Book.Limits}
	outcome := schemas.Outcome{Zones: slices.DeleteFunc(slices.Clone(period.Outcome.Zones), isOther)}
	accepted := period.Outcome.Accepted
	for _, order := range period.Book.Orders {
		if order.Zone == rules.SystemZone {
			book.Orders = append(book.Orders, order)
			outcome.Accepted = append(outcome.Accepted, accepted[:len(order.Steps)]...)
		}
		accepted = accepted[len(order.Steps):]
	}
	return outcome.Zones, outcome.Welfare(&book)
}
