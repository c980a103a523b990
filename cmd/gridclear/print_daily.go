package main

import (
	"fmt"
	"io"

	"github.com/gridclear/gridclear/internal/market/totals"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// longReplay is the number of days from which a replay prints daily prices, and not every period.
const longReplay = 8

// dayPrinter returns the way to print each of so many days.
func (f *streamFlags) dayPrinter(days int) func(io.Writer, *publish.Results) {
	if days < longReplay || f.everyPeriod {
		return printDay
	}
	return printDayBriefly
}

// printDayBriefly prints a finished day's rows of daily_prices, its totals, and whatever went wrong.
func printDayBriefly(w io.Writer, day *publish.Results) {
	s := day.Summary
	fmt.Fprintf(w, "%s, %s: prices in %s\n", s.Market, s.Day, s.PriceUnit)
	table := newTable(w)
	fmt.Fprintln(table, "baseload\tpeakload\toff_peak\tmin\tmax\t  zone")
	for _, r := range totals.DailyPrices(day.Prices) {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t  %s\n",
			centsCell(r.Baseload), centsCell(r.Peakload), centsCell(r.OffPeak), padded(r.Min, 2), padded(r.Max, 2), printable(r.Zone))
	}
	_ = table.Flush() // the caller's writer reports errors

	printFailures(w, day.Prices)
	for _, n := range day.Nodal {
		if n.Error != "" {
			fmt.Fprintf(w, "The nodal prices of period %d failed: %s\n", n.Period, printable(n.Error))
		}
	}
	if curtailed := totals.CurtailedPeriods(day.Prices); curtailed > 0 {
		fmt.Fprintf(w, "Orders at any price were curtailed in %s.\n", counted(curtailed, "period"))
	}
	fmt.Fprintln(w, describeSummary(s))
	printSearch(w, s)
	fmt.Fprintln(w)
}

// centsCell returns a mean to the cent.
func centsCell(mean schemas.Decimal) string { return padded(schemas.Round(mean.Float(), 2), 2) }
