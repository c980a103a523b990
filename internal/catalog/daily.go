package catalog

import (
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/internal/market/totals"
	"github.com/gridclear/gridclear/schemas"
)

var dailyColumns = []tabular.Column[totals.DailyPrice]{
	tabular.Date("day", func(r *totals.DailyPrice) schemas.Day { return r.Day }),
	tabular.Text("zone", func(r *totals.DailyPrice) string { return r.Zone }),
	tabular.Number("baseload", func(r *totals.DailyPrice) schemas.Decimal { return r.Baseload }),
	tabular.Number("peakload", func(r *totals.DailyPrice) schemas.Decimal { return r.Peakload }),
	tabular.Number("off_peak", func(r *totals.DailyPrice) schemas.Decimal { return r.OffPeak }),
	tabular.Number("min", func(r *totals.DailyPrice) schemas.Decimal { return r.Min }),
	tabular.Number("max", func(r *totals.DailyPrice) schemas.Decimal { return r.Max }),
}

func dailyRows(day dayBodies, write func(*totals.DailyPrice)) {
	for _, row := range totals.DailyPrices(final[schemas.Prices](day)) {
		write(&row)
	}
}
