package submission

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

// maxLinks bounds the rows of one links event.
const maxLinks = 1_000_000

// A LinkError says which of a list of links is wrong, and why.
type LinkError struct {
	Index int
	schemas.Rejection
}

func (e *LinkError) Error() string { return e.Reason }

// ValidateLinks checks links for one day. With standing set they are for all
// days, and may name any period that some day has. The error is a [*LinkError].
func ValidateLinks(day *schemas.TradingDay, links []schemas.LinkSpec, standing bool) error {
	periods := len(day.Periods)
	if standing {
		periods = 25 * day.Units.PerHour
	}
	type key struct {
		direction
		period int
	}
	seen := make(map[key]bool, len(links))
	for i, link := range links {
		fault := checkLink(day, link, periods)
		k := key{direction{link.From, link.To}, link.Period}
		switch {
		case fault != nil:
		case seen[k]:
			fault = Reject("to", "is given twice for the same day and period: give one row for each direction")
		case i == maxLinks:
			fault = Reject("links", "number more than %d", maxLinks)
		}
		if fault != nil {
			fault.Reason = fmt.Sprintf("link %.40s to %.40s: %s", link.From, link.To, fault.Reason)
			return &LinkError{i, fault.Rejection}
		}
		seen[k] = true
	}
	return nil
}

func checkLink(day *schemas.TradingDay, link schemas.LinkSpec, periods int) *schemas.RejectedError {
	if fault := cmp.Or(checkZone(day, "zone", link.From), checkZone(day, "zone", link.To)); fault != nil {
		return fault
	}
	if _, err := day.Power(link.Capacity); err != nil {
		return Reject("capacity", "%v", err)
	}
	tariff, err := day.Units.PriceTick.Count(cmp.Or(link.Tariff, "0"), int64(schemas.MaxPrice))
	switch slope, loss := orZero(link.Slope), orZero(link.Loss); {
	case link.From == link.To:
		return Reject("to", "is the zone that the link leaves")
	case link.Period < 0 || link.Period > periods:
		return Reject("period", "%d does not exist: the periods are 1 to %d", link.Period, periods)
	case err != nil:
		return Reject("tariff", "%v", err)
	case tariff < 0:
		return Reject("tariff", "%s is negative", link.Tariff)
	case slope < 0:
		return Reject("slope", "%.40s is negative", link.Slope)
	case !(day.Units.Slope(slope) <= float64(schemas.MaxPrice)):
		return Reject("slope", "%.40s is too large", link.Slope)
	case !(0 <= loss && loss < 1):
		return Reject("loss", "%.40s is outside [0, 1)", link.Loss)
	}
	return nil
}

func orZero(d schemas.Decimal) float64 { return cmp.Or(d, "0").Float() }

type direction struct{ from, to string }

// ResolveLinks returns each period's links, in order of their zones. The most
// specific row wins: a day's own over a standing one, and then a period's own
// over one for all periods.
//
// The links were valid when they came, but the rules may have changed since. So
// those of a zone that is gone are left out, and numbers move to the nearest tick.
func ResolveLinks(day *schemas.TradingDay, standing, dated []schemas.LinkSpec) [][]schemas.Link {
	byDirection := map[direction][]schemas.Link{}
	lay := func(specs []schemas.LinkSpec, specific bool) {
		for _, spec := range specs {
			if (spec.Period != 0) != specific || spec.Period > len(day.Periods) || !day.HasZone(spec.From) || !day.HasZone(spec.To) {
				continue
			}
			d := direction{spec.From, spec.To}
			if byDirection[d] == nil {
				byDirection[d] = make([]schemas.Link, len(day.Periods))
			}
			link := linkOf(day, spec)
			periods := byDirection[d]
			if specific {
				periods = periods[spec.Period-1 : spec.Period]
			}
			for i := range periods {
				periods[i] = link
			}
		}
	}
	for _, specs := range [][]schemas.LinkSpec{standing, dated} {
		lay(specs, false)
		lay(specs, true)
	}

	links := make([][]schemas.Link, len(day.Periods))
	for _, d := range slices.SortedFunc(maps.Keys(byDirection), func(a, b direction) int {
		return cmp.Or(strings.Compare(a.from, b.from), strings.Compare(a.to, b.to))
	}) {
		for i, link := range byDirection[d] {
			if link.From != "" {
				links[i] = append(links[i], link)
			}
		}
	}
	return links
}

func linkOf(day *schemas.TradingDay, spec schemas.LinkSpec) schemas.Link {
	capacity := math.Round(day.Units.VolumeTick.Ticks(spec.Capacity.Float()))
	tariff := math.Round(day.Units.PriceTick.Ticks(orZero(spec.Tariff)))
	return schemas.Link{
		From: spec.From, To: spec.To,
		Capacity: schemas.Power(min(capacity, float64(schemas.MaxPower))),
		Tariff:   schemas.Price(min(tariff, float64(schemas.MaxPrice))),
		Slope:    day.Units.Slope(orZero(spec.Slope)),
		Loss:     orZero(spec.Loss),
	}
}
