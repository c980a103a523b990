// Package nordpool reads Nord Pool's curves for the Nordic system price, and its
// official prices.
//
// The system price is that of the whole Nordic market without limits on the flows within
// it, so there is one zone. Its curves are straight lines between points, and become
// linear orders. The accepted blocks and the net flow become price-independent ones.
package nordpool

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// The market's time zone, and its one zone.
const (
	timezone = "Europe/Oslo"
	system   = "SYSTEM"
)

// Reader reads mcp_data_report and elspot-prices files.
type Reader struct{}

var (
	curves = exchange.Identity{Role: exchange.Input, Content: "Nord Pool's system price curves"}
	prices = exchange.Identity{Role: exchange.Prices, Content: "Nord Pool's official prices"}

	reportName = regexp.MustCompile(`^mcp_data_report_(\d\d)-(\d\d)-(\d{4})`)
	pricesName = regexp.MustCompile(`^elspot-prices_\d{4}_([a-z]+)`)

	tableExtensions = []string{".xls", ".xlsx", ".xlsm", ".csv", ".tsv", ".txt"}
)

// Recognise goes by a file's name, or else by its first labels.
func (Reader) Recognise(file input.File) exchange.Identity {
	if !file.Named && !slices.Contains(tableExtensions, filepath.Ext(file.Name)) {
		return exchange.Identity{}
	}
	if parts := reportName.FindStringSubmatch(file.Name); parts != nil {
		identity := curves
		if day, err := schemas.ParseDay(parts[3] + "-" + parts[2] + "-" + parts[1]); err == nil {
			identity.Day = day
		}
		return identity
	}
	switch parts := pricesName.FindStringSubmatch(file.Name); {
	case parts != nil && parts[1] != "hourly":
		return exchange.Identity{Role: exchange.Unread, Content: "Nord Pool's mean prices"}
	case parts != nil, strings.Contains(file.HeadText(), pricesTitle):
		return prices
	case table.Lacks(file, []table.Column{{Name: labelTime, Required: true}}) == 0:
		return curves
	}
	return exchange.Identity{}
}

// Rules returns the exchange's rules. The limits are the ends of the curves, and have
// changed over the years: those of the first day hold, but for the days that have others.
func (Reader) Rules(files []exchange.File) (map[string]any, error) {
	rules := map[string]any{"id": "nordpool", "timezone": timezone, "price_unit": "EUR/MWh"}
	var reports []*report
	for _, file := range files {
		if r, err := readReport(file, dialect.Options{}, untilLimits); err == nil { // Read names a fault
			r.columns = nil
			reports = append(reports, r)
		}
	}
	if len(reports) == 0 {
		return rules, nil
	}
	slices.SortStableFunc(reports, func(a, b *report) int { return strings.Compare(string(a.day), string(b.day)) })
	first := reports[0]
	var changes []schemas.LimitRule
	for i, r := range reports[1:] {
		if r.length != first.length || r.currency != first.currency {
			return nil, fmt.Errorf("%s is in %s and periods of %s, and %s in %s and %s: replay them apart",
				first.path, first.currency, first.length, r.path, r.currency, r.length)
		}
		if before := reports[i]; r.floor != before.floor || r.cap != before.cap {
			changes = append(changes, schemas.LimitRule{From: r.day, PriceFloor: r.floor, PriceCap: r.cap})
		}
	}
	rules["period"] = first.length
	rules["price_unit"] = first.currency + "/MWh"
	rules["price_floor"] = first.floor
	rules["price_cap"] = first.cap
	if len(changes) > 0 {
		rules["price_limits"] = changes
	}
	return rules, nil
}

// Read reads each report, which is one day's.
func (Reader) Read(files []exchange.File, options dialect.Options, sink exchange.Sink) error {
	seen := map[schemas.Day]string{}
	for _, file := range files {
		r, err := readReport(file, options, whole)
		switch {
		case err != nil:
		case seen[r.day] != "":
			err = fmt.Errorf("%s and %s both have the curves of %s, which would count twice: remove one", seen[r.day], r.path, r.day)
		default:
			seen[r.day] = r.path
			err = r.emit(sink)
		}
		if err != nil {
			if err := sink.Fault(err); err != nil {
				return err
			}
		}
	}
	return nil
}

// emit gives the sink a report's orders, and its account of the rest.
func (r *report) emit(sink exchange.Sink) error {
	sink.Units(rows.Units{Place: r.header, Price: r.currency + "/MWh", Hours: r.length == hourly})
	for _, warning := range r.warnings {
		sink.Warn(warning)
	}
	for _, c := range r.columns {
		if err := c.emit(sink, r.path, r.day); err != nil {
			return err
		}
	}
	return nil
}
