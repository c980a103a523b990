package desk

import (
	"github.com/gridclear/gridclear/internal/market/interval"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// intervals writes a curve's stretches of one interval each: the price at which it begins, and its number.
func (v *view) intervals(u schemas.Units, curve *schemas.Curve) {
	sides := interval.Of(curve)
	v.FieldStart("intervals")
	v.ArrStart()
	previous := int8(-1)
	for _, point := range curve.Points[:len(curve.Points)-1] {
		number := sides.After(point.Price)
		if number == previous {
			continue
		}
		v.ArrStart()
		v.decimal(u.Price(point.Price))
		v.Int8(number)
		v.ArrEnd()
		previous = number
	}
	v.ArrEnd()
}

// alone writes how one of a period's zones would clear with no links, if the period has that result.
func (v *view) alone(period *publish.Results, zone int) {
	if len(period.ZonesAlone) == 0 {
		return
	}
	alone := &period.ZonesAlone[0].Zones[zone]
	v.FieldStart("alone")
	v.ObjStart()
	v.number("price", alone.Price)
	v.text("status", string(alone.Status))
	v.ObjEnd()
}
