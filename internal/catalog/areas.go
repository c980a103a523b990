package catalog

import (
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
)

type areaRow struct {
	dayPeriod
	*schemas.AreaPrice
}

var areaColumns = afterDayAndPeriod(
	tabular.Text("area", func(r *areaRow) string { return r.Area }),
	tabular.Number("price", func(r *areaRow) schemas.Decimal { return r.Price }),
)

func areaRows(day dayBodies, write func(*areaRow)) {
	for _, p := range final[schemas.Prices](day) {
		for i := range p.Areas {
			write(&areaRow{dayPeriod{p.Day, p.Period}, &p.Areas[i]})
		}
	}
}
