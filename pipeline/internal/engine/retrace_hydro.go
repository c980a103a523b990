package engine

import (
	"errors"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/schemas"
)

// hydroRecord reads back what [hydroEvent] wrote.
func (d *Day) hydroRecord(stored *schemas.Hydro) (*day.HydroRecord, error) {
	record := &day.HydroRecord{Fits: func(before []day.Period, fixedCosts schemas.Money) bool {
		return dayFigures(d.Trading, before, fixedCosts) == stored.Before
	}}
	for i := range stored.Plants {
		plant, err := plantRecord(d.Trading.Units, &stored.Plants[i], len(d.Books))
		if err != nil {
			return nil, fmt.Errorf("hydro order %s: %w", stored.Plants[i].ID, err)
		}
		record.Plants = append(record.Plants, plant)
	}
	return record, nil
}

func plantRecord(u schemas.Units, stored *schemas.HydroPlant, periods int) (day.PlantRecord, error) {
	plant := day.PlantRecord{
		Volumes:      make([]schemas.Power, periods),
		NewDemand:    make([]schemas.Power, periods),
		PricesBefore: make([]schemas.Optional[schemas.Price], periods),
	}
	r := tickReader{units: u}
	for _, row := range stored.Periods {
		if row.Period < 1 || row.Period > periods {
			return plant, fmt.Errorf("the day has no period %d", row.Period)
		}
		plant.Volumes[row.Period-1] = r.power(row.Allocated)
		plant.NewDemand[row.Period-1] = r.power(row.NewDemand)
		plant.PricesBefore[row.Period-1] = r.price(row.PriceBefore)
	}
	for _, row := range stored.Steps {
		step := hydro.Step{
			Kind: hydro.Whole, Periods: row.Periods, Volume: r.energy(row.Volume),
			From: r.price(row.PriceFrom).Value, To: r.price(row.PriceTo).Value,
		}
		switch {
		case row.Forced:
			step.Kind = hydro.Forced
		case row.Rest:
			step.Kind = hydro.Rest
		}
		plant.Steps = append(plant.Steps, step)
	}
	return plant, r.err
}

// A tickReader reads published figures as ticks, and keeps its errors.
type tickReader struct {
	units schemas.Units
	err   error
}

func (r *tickReader) power(figure schemas.Decimal) schemas.Power {
	ticks, err := r.units.VolumeTick.Count(figure, int64(schemas.MaxDayPower))
	r.err = errors.Join(r.err, err)
	return schemas.Power(ticks)
}

func (r *tickReader) price(figure schemas.Decimal) schemas.Optional[schemas.Price] {
	if figure == "" {
		return schemas.Optional[schemas.Price]{}
	}
	ticks, err := r.units.PriceTick.Count(figure, int64(schemas.MaxPrice))
	r.err = errors.Join(r.err, err)
	return schemas.Optional[schemas.Price]{Value: schemas.Price(ticks), Set: true}
}

// energy rounds to a tick. A figure that lies between ticks then differs from the one that is recomputed.
func (r *tickReader) energy(figure schemas.Decimal) schemas.Power {
	return schemas.Power(math.Round(figure.Float() / r.units.Energy(1).Float()))
}
