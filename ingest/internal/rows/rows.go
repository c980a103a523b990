// Package rows is what the readers of order files have in common: the rows that
// they yield, the interface of a format, and the assembly of rows into orders.
package rows

import (
	"fmt"

	"github.com/gridclear/gridclear/schemas"
)

// A Place is a line of a file.
type Place struct {
	File string
	Line int
}

func (p Place) String() string { return fmt.Sprintf("%s line %d", p.File, p.Line) }

// An Order is one row of an order file: one step, in one period. Rows with the
// same participant, day and ID form one order.
type Order struct {
	Place
	Day schemas.Day
	// Period is 0 for none.
	Period          int
	Participant, ID string
	Zone, Node      string
	Side            schemas.Side
	Kind            schemas.Kind
	Step            schemas.StepSpec
	// Terms is nil if the row has none.
	Terms *Terms
	// Optional marks a row that is left out, and not refused, if the day lacks its period.
	Optional bool
	// Settled marks a trade that the files give as an outcome, and not as a bid.
	Settled bool
}

// A Link is one row of a links file.
type Link struct {
	Place
	// Day is empty for all days.
	Day schemas.Day
	schemas.LinkSpec
}
