package rows

import "github.com/gridclear/gridclear/schemas"

// A DomainHeader is the header of a file of a flow-based domain.
type DomainHeader struct {
	Place
	// Columns are the names of the columns of factors, and Zones the zone that each names.
	Columns, Zones []string
}

// A Constraint is one row of a flow-based domain.
type Constraint struct {
	Place
	// Day is empty for all days, and Period 0 for all periods.
	Day          schemas.Day
	Period       int
	Name, Region string
	RAM          schemas.Decimal
	// Header is the same for all rows of a file, and a sink may keep it.
	Header *DomainHeader
	// Factors has a cell, which may be empty, for each of the header's zones.
	Factors []schemas.Decimal
}
