package folder

import (
	"github.com/gridclear/gridclear/ingest/internal/csvfile"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/exchange/gme"
	"github.com/gridclear/gridclear/ingest/internal/exchange/jepx"
	"github.com/gridclear/gridclear/ingest/internal/exchange/nordpool"
	"github.com/gridclear/gridclear/ingest/internal/exchange/omie"
)

// readers lists the exchanges, and then Gridclear's own tables. A file belongs to the
// first that recognises it.
var readers = []exchange.Reader{
	gme.Reader{},
	jepx.Reader{},
	nordpool.Reader{},
	omie.Reader{},
	csvfile.Links{},
	csvfile.Orders{},
	csvfile.Domain{},
	csvfile.FixedPrices{}, // last, so that it can tell the zones that only it names
}
