package engine

import (
	"context"
	"slices"

	"github.com/gridclear/gridclear/coupling/dispersed"
	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/schemas"
)

// couple clears a book by the method that its links call for: exact splitting
// where they have only capacities, and balancing otherwise or if the rules say so.
func couple(ctx context.Context, book *schemas.Book) (*schemas.Outcome, []schemas.Curve, error) {
	if book.Balance || slices.ContainsFunc(book.Links, func(link schemas.Link) bool { return !link.Plain() }) {
		return dispersed.Clear(ctx, book)
	}
	return zonal.Clear(book)
}
