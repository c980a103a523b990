package explain

import "github.com/gridclear/gridclear/publish/internal/linename"

// LineName is [linename.Of], for the desk's view.
var LineName = linename.Of
