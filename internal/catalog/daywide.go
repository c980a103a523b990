package catalog

import (
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
)

// dayWide declares the results of orders that span periods.
var dayWide = []Result{
	{
		Topic:  schemas.TopicHydro,
		Scope:  PerDay,
		Body:   jsonBody[schemas.Hydro](),
		Fields: finalIn("Hydro"),
		Live:   true,
		Tables: []Table{newTable("hydro", hydroColumns, hydroRows)},
	},
}

type hydroRow struct {
	dayPeriod
	plant *schemas.HydroPlant
	*schemas.HydroPeriod
}

var hydroColumns = afterDayAndPeriod(
	tabular.Text("id", func(r *hydroRow) string { return r.plant.ID }),
	tabular.Text("zone", func(r *hydroRow) string { return r.plant.Zone }),
	tabular.Number("allocated", func(r *hydroRow) schemas.Decimal { return r.Allocated }),
	tabular.Number("price_before", func(r *hydroRow) schemas.Decimal { return r.PriceBefore }),
	tabular.Number("price_after", func(r *hydroRow) schemas.Decimal { return r.PriceAfter }),
	tabular.Number("new_demand", func(r *hydroRow) schemas.Decimal { return r.NewDemand }),
	tabular.Number("displaced", func(r *hydroRow) schemas.Decimal { return r.Displaced }),
)

func hydroRows(day dayBodies, write func(*hydroRow)) {
	for _, hydro := range final[schemas.Hydro](day) {
		for _, plant := range hydro.Plants {
			for _, p := range plant.Periods {
				write(&hydroRow{dayPeriod{hydro.Day, p.Period}, &plant, &p})
			}
		}
	}
}
