package rowstest

import (
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/files/input"
)

// A PriceReader reads both an exchange's input and its official prices.
type PriceReader interface {
	exchange.Reader
	exchange.PriceReader
}

// Prices returns the files' official prices with | between them, or else the error.
func Prices(reader PriceReader, files ...input.File) string {
	var lines Sink
	err := reader.ReadPrices(Recognised(reader, files...), dialect.Options{}, func(p rows.Price) error {
		return lines.add(p.Day, p.Period, p.Zone, p.Price)
	})
	if err != nil {
		return err.Error()
	}
	return strings.Join(lines, "|")
}
