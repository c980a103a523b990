package results

import (
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/internal/codec/tablefile"
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
)

func (f *Folder) readTable(g *gatherer) error {
	switch filepath.Ext(f.Table) {
	case ".jsonl", ".parquet", ".arrow":
		return f.readAsWritten(g)
	}
	return f.readAsSaved(g)
}

// readAsSaved reads a table that a spreadsheet may have saved again, as the input's tables are read.
func (f *Folder) readAsSaved(g *gatherer) error {
	return folder.ReadPrices(f.Table, f.options, func(row folder.Price) error {
		if err := g.add(row); err != nil {
			return fmt.Errorf("%s line %d: %w", f.Table, row.Line, err)
		}
		return nil
	})
}

var priceColumns = []tabular.Heading{
	{Name: "day", Type: tabular.TypeDate}, {Name: "period", Type: tabular.TypeInteger}, {Name: "start", Type: tabular.TypeInstant},
	{Name: "zone", Type: tabular.TypeText}, {Name: "price", Type: tabular.TypeNumber},
}

// readAsWritten reads a table in a format that only programs write.
func (f *Folder) readAsWritten(g *gatherer) error {
	return tablefile.Read(f.Table, priceColumns, func(cells []string) error {
		period, err := strconv.Atoi(cells[1])
		if err != nil || period < 1 {
			return fmt.Errorf("%.40q is not a period", cells[1])
		}
		row := folder.Price{Day: schemas.Day(cells[0]), Period: period, Start: cells[2], Zone: cells[3]}
		if cells[4] != "" {
			row.Price, err = schemas.ParseDecimal(cells[4])
		}
		if err != nil {
			return err
		}
		return g.add(row)
	})
}

// add takes a row of a table.
func (g *gatherer) add(row folder.Price) error {
	if err := g.begin(row.Day); err != nil {
		return err
	}
	start, err := parseStart(row.Start)
	if err != nil {
		return err
	}
	if g.day.Start.IsZero() || start.Before(g.day.Start) {
		g.day.Start = start
	}
	if start.After(g.day.End) {
		g.day.End = start
	}
	if row.Zone == "" {
		return errors.New("the zone is missing")
	}
	if row.Price != "" {
		g.day.Prices = append(g.day.Prices, Price{Period: row.Period, Zone: row.Zone, Start: start, Price: row.Price})
	}
	return nil
}

// parseStart reads a time as it is exported, or as pandas and strftime write it again: with a
// space before the hour, or with no colon in the offset.
func parseStart(text string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700"} {
		start, err := time.Parse(layout, strings.Replace(text, " ", "T", 1))
		if err == nil {
			return start, nil
		}
	}
	return time.Time{}, fmt.Errorf("the start %.40q is not a time with its offset, as 2025-04-01T00:00:00+02:00", text)
}
