package schemas

import "slices"

// With returns the book with more orders after its own: of each, its steps in the
// book's period, if it has any.
func (b *Book) With(orders ...Order) Book {
	book := *b
	book.Orders = slices.Clip(book.Orders)
	for _, order := range orders {
		if order.Steps = order.StepsIn(book.Period); len(order.Steps) > 0 {
			book.Orders = append(book.Orders, order)
		}
	}
	return book
}

// Plain reports whether the book's links have only capacities.
func (b *Book) Plain() bool {
	return !slices.ContainsFunc(b.Links, func(link Link) bool { return !link.Plain() })
}
