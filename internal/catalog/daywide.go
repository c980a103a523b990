package catalog

import (
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
)

// dayWide declares the results of the daily optimiser.
var dayWide = []Result{
	{
		Topic:  schemas.TopicHydro,
		Scope:  PerDay,
		Body:   jsonBody[schemas.Hydro](),
		Fields: finalIn("Hydro"),
		Live:   true,
		Tables: []Table{newTable("hydro", hydroColumns, hydroRows).onceEndedWith("displaced")},
	},
	{
		Topic:  schemas.TopicConstraints,
		Scope:  PerPeriod,
		Body:   jsonBody[schemas.Constraints](),
		Fields: finalIn("Constraints"),
		Bulky:  true,
		Tables: []Table{newTable("constraints", constraintColumns, constraintRows)},
	},
	{
		Topic:  schemas.TopicStorage,
		Scope:  PerParticipant,
		Body:   jsonBody[schemas.Storage](),
		Fields: finalIn("Storage"),
		Tables: []Table{newTable("storage", storageColumns, storageRows)},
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
	tabular.Number("threshold_at_price", func(r *hydroRow) schemas.Decimal { return r.ThresholdAtPrice }),
	tabular.Number("threshold_to_offer", func(r *hydroRow) schemas.Decimal { return r.ThresholdToOffer }),
	tabular.Number("threshold_past_offer", func(r *hydroRow) schemas.Decimal { return r.ThresholdPastOffer }),
	tabular.Number("offer_price", func(r *hydroRow) schemas.Decimal { return r.OfferPrice }),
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

type constraintRow struct {
	dayPeriod
	region string
	*schemas.ConstraintFlow
}

var constraintColumns = afterDayAndPeriod(
	tabular.Text("region", func(r *constraintRow) string { return r.region }),
	tabular.Text("name", func(r *constraintRow) string { return r.Name }),
	tabular.Number("flow", func(r *constraintRow) schemas.Decimal { return r.Flow }),
	tabular.Number("ram", func(r *constraintRow) schemas.Decimal { return r.RAM }),
	tabular.Number("shadow_price", func(r *constraintRow) schemas.Decimal { return r.ShadowPrice }),
)

func constraintRows(day dayBodies, write func(*constraintRow)) {
	for _, c := range final[schemas.Constraints](day) {
		for _, region := range c.Regions {
			for i := range region.Constraints {
				write(&constraintRow{dayPeriod{c.Day, c.Period}, region.Region, &region.Constraints[i]})
			}
		}
	}
}

type storageRow struct {
	dayPeriod
	participant string
	store       *schemas.Store
	*schemas.StorePeriod
}

var storageColumns = afterDayAndPeriod(
	tabular.Text("participant", func(r *storageRow) string { return r.participant }),
	tabular.Text("id", func(r *storageRow) string { return r.store.ID }),
	tabular.Text("zone", func(r *storageRow) string { return r.store.Zone }),
	tabular.Number("bought", func(r *storageRow) schemas.Decimal { return r.Bought }),
	tabular.Number("sold", func(r *storageRow) schemas.Decimal { return r.Sold }),
	tabular.Number("level", func(r *storageRow) schemas.Decimal { return r.Level }),
)

func storageRows(day dayBodies, write func(*storageRow)) {
	for _, own := range final[schemas.Storage](day) {
		for _, store := range own.Stores {
			for _, p := range store.Periods {
				write(&storageRow{dayPeriod{own.Day, p.Period}, own.Participant, &store, &p})
			}
		}
	}
}
