package folder

import (
	"github.com/gridclear/gridclear/ingest/csvfile"
	"github.com/gridclear/gridclear/ingest/jepx"
	"github.com/gridclear/gridclear/ingest/omie"
	"github.com/gridclear/gridclear/ingest/rows"
)

// formats lists the formats of rows. A file belongs to the first that claims it.
var formats = []*rows.Format{&jepx.Format, &omie.Format, &csvfile.Links, &csvfile.Orders}
