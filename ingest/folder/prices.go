package folder

import (
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/csvfile"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// A Price is a row of a table of prices, such as an exchange's official ones.
type Price struct {
	Line   int
	Day    schemas.Day
	Period int
	// Either Zone or Node is set.
	Zone, Node string
	// Price is empty where the table has none.
	Price schemas.Decimal
}

// ReadPrices calls take for each row of a table with the columns day, period, zone
// or node, and price. A row with both is the node's.
func ReadPrices(path string, options dialect.Options, take func(Price) error) error {
	file, err := input.Find(path)
	if err != nil {
		return err
	}
	return csvfile.ReadPrices(file, options, func(p rows.Price) error {
		return take(Price{p.Line, p.Day, p.Period, p.Zone, p.Node, p.Price})
	})
}
