package folder

import (
	"fmt"
	"io"

	"github.com/gridclear/gridclear/ingest/internal/csvfile"
	"github.com/gridclear/gridclear/schemas"
)

// WriteOrders writes a book as an order file, which gives the same orders when it is read.
func WriteOrders(w io.Writer, book *schemas.Standing) error { return csvfile.WriteOrders(w, book) }

// OrderRows calls use with the header of that file, and then with each row. Each call overwrites the last one's cells.
func OrderRows(book *schemas.Standing, use func(cells []string)) { csvfile.OrderRows(book, use) }

// Doubling returns a warning if the portfolio's rows without ids would come to stand beside earlier orders that are
// not cancelled, or else nothing. Such a row's id is made of its content, so a row that was edited adds to the old one.
func (p *Portfolio) Doubling(book *schemas.Standing, cancelled []string) string {
	stands := make(map[string]bool, len(book.Orders))
	for i := range book.Orders {
		stands[book.Orders[i].ID] = true
	}
	for _, id := range cancelled {
		delete(stands, id)
	}
	added := 0
	for _, id := range p.Unnamed {
		if !stands[id] {
			added++
		}
	}
	for i := range p.Orders {
		delete(stands, p.Orders[i].ID)
	}
	if added == 0 || len(stands) == 0 {
		return ""
	}
	return fmt.Sprintf("%s %s: rows without an id are new orders (%d), and earlier orders stay beside them (%d)",
		book.Day, book.Participant, added, len(stands))
}
