package schemas

import "slices"

// With returns the book with more orders after its own: of each, its steps in the
// book's period, if it has any.
func (b *Book) With(orders ...Order) Book {
	var added []Order
	for _, order := range orders {
		order.Steps = order.StepsIn(b.Period)
		if len(order.Steps) > 0 {
			added = append(added, order)
		}
	}
	book := *b
	if len(added) > 0 {
		book.Orders = slices.Concat(b.Orders, added)
	}
	return book
}

// Plain reports whether the book's links have only capacities.
func (b *Book) Plain() bool {
	return !slices.ContainsFunc(b.Links, func(link Link) bool { return !link.Plain() })
}
