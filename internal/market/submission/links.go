package submission

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

func validateLinks(day *schemas.TradingDay, links []schemas.LinkSpec, standing bool) error {
	return rowChecks[schemas.LinkSpec, direction]{
		topic: schemas.TopicLinks,
		keyOf: keyOfLink,
		check: func(link schemas.LinkSpec) *schemas.RejectedError { return checkLink(day, link, standing) },
		twice: Reject("to", "is given twice for the same day and period: give one row for each direction, or parallel links a name each"),
		describe: func(link schemas.LinkSpec, _ int) string {
			return fmt.Sprintf("link %.40s to %.40s", link.From, link.To)
		},
	}.validate(links)
}

func checkLink(day *schemas.TradingDay, link schemas.LinkSpec, standing bool) *schemas.RejectedError {
	fault := cmp.Or(
		checkZone(day, "zone", link.From),
		checkZone(day, "zone", link.To),
		checkSignedPower(day, "capacity", link.Capacity),
	)
	switch {
	case fault != nil:
		return fault
	case link.From == link.To:
		return Reject("to", "is the zone that the link leaves")
	}
	return cmp.Or(checkPeriod(day, link.Period, standing), checkCosts(day, link), checkOptionalName("name", link.Name), checkRamp(day, link))
}

func checkCosts(day *schemas.TradingDay, link schemas.LinkSpec) *schemas.RejectedError {
	tariff, err := day.Units.PriceTick.Count(cmp.Or(link.Tariff, "0"), int64(schemas.MaxPrice))
	slope := orZero(link.Slope)
	loss := orZero(link.Loss)
	switch {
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

func checkRamp(day *schemas.TradingDay, link schemas.LinkSpec) *schemas.RejectedError {
	if _, err := day.Power(cmp.Or(link.Ramp, "0")); err != nil {
		return Reject("ramp", "%v", err)
	}
	return checkSignedPower(day, "flow_before", cmp.Or(link.FlowBefore, "0"))
}

func orZero(d schemas.Decimal) float64 { return cmp.Or(d, "0").Float() }

// A direction is one way of one link.
type direction struct{ from, to, name string }

func (d direction) compare(e direction) int {
	return cmp.Or(strings.Compare(d.from, e.from), strings.Compare(d.to, e.to), strings.Compare(d.name, e.name))
}

func keyOfLink(link schemas.LinkSpec) rowKey[direction] {
	return rowKey[direction]{direction{link.From, link.To, link.Name}, link.Period}
}

// ResolveLinks returns each period's links, in order of their zones and names. Of the
// rows for one direction, the most specific wins: see [rowsInForce].
//
// The links were valid when they came, but the rules may have changed since. So
// those of a zone that is gone are left out, and numbers move to the nearest tick.
func ResolveLinks(day *schemas.TradingDay, standing, dated []schemas.LinkSpec) [][]schemas.Link {
	links := make([][]schemas.Link, len(day.Periods))
	for i, specs := range rowsInForce(day, standing, dated, keyOfLink) {
		for _, spec := range specs {
			if day.HasZone(spec.From) && day.HasZone(spec.To) {
				links[i] = append(links[i], linkOf(day, spec, i+1))
			}
		}
	}
	return links
}

func linkOf(day *schemas.TradingDay, spec *schemas.LinkSpec, period int) schemas.Link {
	tariff := math.Round(day.Units.PriceTick.Ticks(orZero(spec.Tariff)))
	link := schemas.Link{
		From: spec.From, To: spec.To, Name: spec.Name,
		Capacity: nearestPower(day, spec.Capacity),
		Tariff:   schemas.Price(min(tariff, float64(schemas.MaxPrice))),
		Slope:    day.Units.Slope(orZero(spec.Slope)),
		Loss:     orZero(spec.Loss),
	}
	if spec.Ramp != "" {
		link.Ramp = schemas.Some(nearestPower(day, spec.Ramp))
	}
	if spec.Ramp != "" && spec.FlowBefore != "" && period == 1 {
		link.FlowBefore = schemas.Some(nearestPower(day, spec.FlowBefore))
	}
	return link
}
