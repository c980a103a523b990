package rows

import "github.com/gridclear/gridclear/schemas"

// A Sink takes rows. It does not keep the pointers.
type Sink interface {
	Order(*Order) error
	Link(*Link) error
	Constraint(*Constraint) error
	// FixedPrice takes a zone's price. An empty day is all days, and period 0 all periods.
	FixedPrice(*Price) error
	// Units takes what a file says of its figures, to hold that against the market's rules.
	Units(Units)
}

// Units are what a file's header says of its figures. Each is empty if it says nothing.
type Units struct {
	// Place is the header's.
	Place
	Price, Quantity string
	// Hours is set if the periods are called hours.
	Hours bool
}

// A Price is a row of a table of prices, such as an exchange's official ones.
type Price struct {
	Place
	Day    schemas.Day
	Period int
	// Either Zone or Node is set.
	Zone, Node string
	// Price is empty where the table has none.
	Price schemas.Decimal
	// Start is the period's start as the table spells it, if it gives one.
	Start string
}
