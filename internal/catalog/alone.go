package catalog

import (
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
)

type aloneRow struct {
	dayPeriod
	*schemas.ZoneAlone
}

var aloneColumns = afterDayAndPeriod(
	tabular.Text("zone", func(r *aloneRow) string { return r.Zone }),
	tabular.Number("price", func(r *aloneRow) schemas.Decimal { return r.Price }),
	tabular.Number("volume", func(r *aloneRow) schemas.Decimal { return r.Volume }),
	tabular.Text("status", func(r *aloneRow) schemas.Status { return r.Status }),
)

func aloneRows(day dayBodies, write func(*aloneRow)) {
	for _, alone := range final[schemas.ZonesAlone](day) {
		for i := range alone.Zones {
			write(&aloneRow{dayPeriod{alone.Day, alone.Period}, &alone.Zones[i]})
		}
	}
}
