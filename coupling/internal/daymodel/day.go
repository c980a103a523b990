package daymodel

import (
	"slices"
	"sort"

	"github.com/gridclear/gridclear/schemas"
)

// A Day is some books and their day-wide orders, with the zone-periods numbered.
type Day struct {
	// Books are in order of period. Each names, in order, every zone that it can come to hold.
	Books []schemas.Book
	// Orders enter the final books in this order.
	Orders []schemas.Order
	// The zone-periods of book i count from First[i], in the order of its zones.
	First []int
	// Tied is set if some book or order needs this model for more than a bound.
	Tied bool
	// Live marks the books in which anything can happen. A tied day is at rest in a
	// period in which no order has a step.
	Live []bool
}

// NewDay numbers a day's zone-periods.
func NewDay(books []schemas.Book, orders []schemas.Order) *Day {
	d := &Day{Books: slices.Clone(books), Orders: orders, First: []int{0}, Tied: Needed(books, orders)}
	for i := range d.Books {
		d.Books[i].Zones = slices.Clip(books[i].Zones)
		d.Live = append(d.Live, !d.Tied || len(books[i].Orders) > 0)
	}
	for i := range orders {
		for _, step := range orders[i].Steps {
			first, end := d.covered(&orders[i], step)
			for book := first; book < end; book++ {
				d.Books[book].Zones = append(d.Books[book].Zones, orders[i].Zone)
				d.Live[book] = d.Live[book] || step.Period != 0
			}
		}
	}
	for i := range d.Books {
		d.Books[i].Zones = d.Books[i].AllZones()
		d.First = append(d.First, d.First[i]+len(d.Books[i].Zones))
	}
	return d
}

// Needed reports whether a day has a term that only this model can clear.
func Needed(books []schemas.Book, orders []schemas.Order) bool {
	return slices.ContainsFunc(books, func(book schemas.Book) bool { return book.NeedsDayModel() }) ||
		slices.ContainsFunc(orders, func(order schemas.Order) bool { return order.NeedsDayModel() })
}

// covered returns the books in which a step may trade, from first to before end.
func (d *Day) covered(order *schemas.Order, step schemas.Step) (first, end int) {
	if step.Period == 0 {
		return 0, len(d.Books)
	}
	from := func(period int) int {
		return sort.Search(len(d.Books), func(i int) bool { return d.Books[i].Period >= period })
	}
	return from(int(step.Period)), from(int(step.Period) + max(1, order.Terms.Span))
}

// ZonePeriods returns the number of zone-periods.
func (d *Day) ZonePeriods() int { return d.First[len(d.Books)] }

// ZonePeriod returns the number of a zone that a book names.
func (d *Day) ZonePeriod(book int, zone string) int {
	at, _ := slices.BinarySearch(d.Books[book].Zones, zone)
	return d.First[book] + at
}

// bookOf returns the book to which a zone-period belongs.
func (d *Day) bookOf(zonePeriod int) int { return sort.SearchInts(d.First, zonePeriod+1) - 1 }

// Ramped reports whether ramps tie a book to the one before: whether it is live, and not
// the first that is.
func (d *Day) Ramped(book int) bool { return d.Live[book] && slices.Index(d.Live, true) < book }
