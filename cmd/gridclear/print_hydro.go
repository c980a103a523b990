package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

// printHydro tells what the hydro volume did: each plant's periods and steps, and
// then the day without the volume and with it.
func printHydro(w io.Writer, h *schemas.Hydro) {
	for i := range h.Plants {
		plant := &h.Plants[i]
		fmt.Fprintf(w, "\nHydro order %s in %s: %s of %s MWh placed", printable(plant.ID), plant.Zone, plant.Placed, plant.Offered)
		if plant.Unplaced.Float() > 0 {
			fmt.Fprintf(w, ", and %s MWh unplaced, which no period can take", plant.Unplaced)
		}
		fmt.Fprintln(w)
		printHydroPeriods(w, plant.Periods)
		printHydroSteps(w, plant.Steps, h.Rule)
	}

	fmt.Fprintf(w, "\nThe day before and after hydro, by the rule %s:\n", h.Rule)
	table := newTable(w)
	money := currency(h.PriceUnit)
	printRow(table, "", "peak price", "traded MWh", "buyers pay "+money, "welfare "+money)
	row := func(name string, f schemas.DayFigures) {
		printRow(table, name, padded(f.PeakPrice, 2), string(f.Volume), moneyCell(f.Payments), moneyCell(f.Welfare))
	}
	row("before", h.Before)
	row("after", h.After)
	_ = table.Flush() // the caller's writer reports errors
}

// printHydroPeriods prints the periods in which a plant runs or its price moves.
func printHydroPeriods(w io.Writer, periods []schemas.HydroPeriod) {
	table := newTable(w)
	headed := false
	for _, p := range periods {
		if p.Allocated.Float() == 0 && p.PriceBefore == p.PriceAfter {
			continue
		}
		if !headed {
			printRow(table, "period", "MW", "price before", "price after", "new demand", "displaced")
			headed = true
		}
		printRow(table, fmt.Sprint(p.Period), string(p.Allocated), padded(p.PriceBefore, 2), padded(p.PriceAfter, 2),
			string(p.NewDemand), string(p.Displaced))
	}
	_ = table.Flush()
}

func printHydroSteps(w io.Writer, steps []schemas.HydroStep, rule schemas.HydroRule) {
	for i, step := range steps {
		name := fmt.Sprint("Step ", i+1)
		effect := fmt.Sprintf("from %s towards %s", padded(step.PriceFrom, 2), padded(step.PriceTo, 2))
		switch {
		case step.Forced:
			effect = "to meet firm demand"
		case step.PriceFrom == step.PriceTo:
			effect = "with the highest price still at " + padded(step.PriceTo, 2)
		}
		if step.Rest {
			name = fmt.Sprint("The rest, by ", rule)
		}
		fmt.Fprintf(w, "  %s: %s MWh into %s, %s\n", name, step.Volume, describePeriods(step.Periods), effect)
	}
}

// describePeriods names periods that are in order, as "periods 7, 18-21".
func describePeriods(periods []int) string {
	if len(periods) == 1 {
		return fmt.Sprint("period ", periods[0])
	}
	var runs []string
	for len(periods) > 0 {
		length := 1
		for length < len(periods) && periods[length] == periods[0]+length {
			length++
		}
		run := fmt.Sprint(periods[0])
		if length > 1 {
			run += fmt.Sprint("-", periods[length-1])
		}
		runs = append(runs, run)
		periods = periods[length:]
	}
	return "periods " + strings.Join(runs, ", ")
}
