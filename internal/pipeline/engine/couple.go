package engine

import (
	"context"

	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/schemas"
)

// couple clears a book by the method that its links call for.
func couple(_ context.Context, book *schemas.Book) (*schemas.Outcome, []schemas.Curve, error) {
	return zonal.Clear(book)
}
