package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/gridclear/gridclear/internal/market/totals"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// printDay prints a finished day.
func printDay(w io.Writer, day *publish.Results) {
	s := day.Summary
	fmt.Fprintf(w, "%s, %s: prices in %s\n", s.Market, s.Day, s.PriceUnit)
	printPrices(w, day.Prices)
	printCongestion(w, day.Prices)
	fmt.Fprintln(w, describeSummary(s))
	if s.CongestionIncome != "" && s.CongestionIncome != "0" {
		fmt.Fprintf(w, "Congestion income %s %s\n", moneyCell(s.CongestionIncome), currency(s.PriceUnit))
	}
	printSearch(w, s)
	if day.Hydro != nil {
		printHydro(w, day.Hydro)
	}
	if len(day.Nodal) > 0 {
		printNodal(w, day)
	}
	fmt.Fprintln(w)
}

// printSearch prints how the search for the orders to accept ended, if there was one.
func printSearch(w io.Writer, s *schemas.Summary) {
	if search := s.Search; search != nil {
		fmt.Fprintf(w, "Block, complex and flexible orders: %d accepted, %d rejected (%d of them paradoxically); proven gap %.2f %s\n",
			search.Accepted, search.Rejected, search.ParadoxicallyRejected, search.Gap.Float(), currency(s.PriceUnit))
	}
}

// newTable returns a writer that aligns cells to the right. End each with a tab.
func newTable(w io.Writer) *tabwriter.Writer {
	return tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
}

// printRow prints the cells of a row of a table.
func printRow(w io.Writer, cells ...string) { fmt.Fprintln(w, strings.Join(cells, "\t")+"\t") }

// widest is the most characters of zone names that still go across the page.
const widest = 100

func printPrices(w io.Writer, periods []*schemas.Prices) {
	periods, idle := withTrade(periods)
	zones, places := zonesAndPlaces(periods)
	if len(strings.Join(zones, "    ")) <= widest {
		printPricesAcross(w, periods, zones, places)
	} else {
		printPricesDown(w, periods, places)
	}
	if idle > 0 {
		fmt.Fprintf(w, "Nothing traded in %s.\n", counted(idle, "other period"))
	}
	printFailures(w, periods)
}

// printFailures gives the cause once for each run of periods that share it.
func printFailures(w io.Writer, periods []*schemas.Prices) {
	for len(periods) > 0 {
		first := periods[0]
		run := 1
		for run < len(periods) && periods[run].Error == first.Error && periods[run].Period == first.Period+run {
			run++
		}
		switch {
		case first.Status != schemas.StatusFailed:
		case run == 1:
			fmt.Fprintf(w, "Period %d failed: %s\n", first.Period, printable(first.Error))
		default:
			fmt.Fprintf(w, "Periods %d to %d failed: %s\n", first.Period, first.Period+run-1, printable(first.Error))
		}
		periods = periods[run:]
	}
}

// zonesAndPlaces returns the zones in order, and the decimals that show all their prices.
func zonesAndPlaces(periods []*schemas.Prices) (zones []string, places int) {
	names := map[string]bool{}
	places = 2
	for _, p := range periods {
		for _, z := range p.Zones {
			_, fraction, _ := strings.Cut(string(z.Price), ".")
			names[z.Zone] = true
			places = max(places, len(fraction))
		}
	}
	return slices.Sorted(maps.Keys(names)), places
}

// printPricesAcross prints a row for each period, with a column for each zone.
func printPricesAcross(w io.Writer, periods []*schemas.Prices, zones []string, places int) {
	table := newTable(w)
	printRow(table, append([]string{"period", "start"}, zones...)...)
	for _, p := range periods {
		if len(p.Zones) == 0 {
			continue
		}
		cells := make([]string, len(zones))
		for _, z := range p.Zones {
			at, _ := slices.BinarySearch(zones, z.Zone)
			cells[at] = priceCell(z, places)
		}
		printRow(table, append([]string{fmt.Sprint(p.Period), p.Start.Format("15:04")}, cells...)...)
	}
	_ = table.Flush() // the caller's writer reports errors
}

// printPricesDown prints a row for each period and zone.
func printPricesDown(w io.Writer, periods []*schemas.Prices, places int) {
	table := newTable(w)
	fmt.Fprintln(table, "period\tstart\tprice\t  zone")
	for _, p := range periods {
		for _, z := range p.Zones {
			fmt.Fprintf(table, "%d\t%s\t%s\t  %s\n", p.Period, p.Start.Format("15:04"), priceCell(z, places), z.Zone)
		}
	}
	_ = table.Flush() // the caller's writer reports errors
}

// withTrade leaves out the periods in which no zone traded, unless that is all of them.
func withTrade(periods []*schemas.Prices) (traded []*schemas.Prices, idle int) {
	trades := func(z schemas.ZonePrice) bool { return z.Status != schemas.StatusNoTrade }
	for _, p := range periods {
		if p.Status != schemas.StatusOK || slices.ContainsFunc(p.Zones, trades) {
			traded = append(traded, p)
		}
	}
	if len(traded) == 0 {
		return periods, 0
	}
	return traded, len(periods) - len(traded)
}

func priceCell(z schemas.ZonePrice, places int) string {
	switch z.Status {
	case schemas.StatusOK:
		if z.Multiplier != "" {
			return "limit " + padded(z.Price, places)
		}
		return padded(z.Price, places)
	case schemas.StatusCurtailed:
		return "curtailed " + padded(z.Price, places)
	default:
		return string(z.Status)
	}
}

// padded returns a number with at least so many decimals.
func padded(d schemas.Decimal, places int) string {
	if d == "" {
		return "-"
	}
	whole, fraction, _ := strings.Cut(string(d), ".")
	return whole + "." + fraction + strings.Repeat("0", max(0, places-len(fraction)))
}

// printCongestion names the borders and constraints that were full most often.
func printCongestion(w io.Writer, periods []*schemas.Prices) {
	const shown = 5
	var links []string
	for _, link := range totals.CongestedPeriods(periods) {
		links = append(links, fmt.Sprintf("%s %d", printable(link.Name), link.Total))
	}
	if len(links) > shown {
		links = append(links[:shown], fmt.Sprintf("and %d more links", len(links)-shown))
	}
	if len(links) > 0 {
		fmt.Fprintf(w, "Congested periods: %s\n", strings.Join(links, ", "))
	}
}

func describeSummary(s *schemas.Summary) string {
	if s.Withheld != "" {
		return "failed: " + s.Withheld
	}
	text := fmt.Sprintf("%s, %s MWh traded, peak price %s, welfare %.2f %s",
		counted(s.Steps, "step"), s.Volume, padded(s.PeakPrice, 2), s.Welfare.Float(), currency(s.PriceUnit))
	if len(s.LostSequences) > 0 {
		text += fmt.Sprintf("; cleared without the lost log entries %v", s.LostSequences)
	}
	return text
}

func currency(priceUnit string) string {
	name, _, _ := strings.Cut(priceUnit, "/")
	return name
}

// moneyCell returns an amount to the cent.
func moneyCell(amount schemas.Decimal) string { return fmt.Sprintf("%.2f", amount.Float()) }

// counted returns a number with its noun, as "1 step" or "2 steps".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
