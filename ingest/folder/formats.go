package folder

import (
	"github.com/gridclear/gridclear/ingest/internal/csvfile"
	"github.com/gridclear/gridclear/ingest/internal/exchange/jepx"
	"github.com/gridclear/gridclear/ingest/internal/exchange/omie"
	"github.com/gridclear/gridclear/ingest/internal/rows"
)

// formats lists the formats of rows. A file belongs to the first that claims it.
var formats = []*rows.Format{&jepx.Format, &omie.Format, &csvfile.Links, &csvfile.Orders}
