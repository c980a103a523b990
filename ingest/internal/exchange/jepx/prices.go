package jepx

import (
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
)

// A summary has the day and the slot, the system price, and then each area's price.
const columnSystemPrice = columnSlot + 1

var summaryColumns = func() []table.Column {
	columns := []table.Column{
		columnDay:         dayColumn,
		columnSlot:        slotColumn,
		columnSystemPrice: {Name: "システムプライス(円/kWh)", Required: true, Numeric: true},
	}
	for _, a := range areas {
		columns = append(columns, table.Column{Name: "エリアプライス" + a.japanese + "(円/kWh)", Required: true, Numeric: true})
	}
	return columns
}()

// ReadPrices reads the system price and each area's from summaries, which hold a year each.
func (Reader) ReadPrices(files []exchange.File, options dialect.Options, take func(rows.Price) error) error {
	zones := append([]string{systemZone}, areaNames()...)
	for _, file := range files {
		err := table.Each(file.File, summaryColumns, options, func(t *table.Reader) error {
			day, slot := slotOf(t)
			for i, zone := range zones {
				price := t.Number(columnSystemPrice + i)
				if t.Err() != nil {
					return t.Err()
				}
				place := rows.Place{File: file.Path, Line: t.Line()}
				if err := take(rows.Price{Place: place, Day: day, Period: slot, Zone: zone, Price: price}); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
