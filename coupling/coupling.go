// Package coupling clears one period of a market whose zones are tied together by links.
//
// The packages below it hold the parts. Across space, netexport has the curves that
// coupling sees, and zonal and dispersed each have a method. Across time, hydro and
// blocks decide the orders that span a day. Package day puts them all together: it clears
// a whole day, and checks the result.
//
// None of them does any I/O or changes its arguments, and all may be called from several
// goroutines at once. Prices and volumes are in ticks: see [schemas.Units].
package coupling

import (
	"context"
	"slices"

	"github.com/gridclear/gridclear/coupling/dispersed"
	"github.com/gridclear/gridclear/coupling/internal/daymodel"
	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/schemas"
)

// Clear clears a book by the method that it calls for: [zonal.Clear] if its links have
// only capacities, and [dispersed.Clear] otherwise or if it asks for balancing. It returns
// the outcome, and a curve for each of its zones.
//
// A book with a flow-based domain or a forced flow is cleared as a day of one period. One
// with a ramp is refused, since that ties it to other periods.
func Clear(ctx context.Context, book *schemas.Book) (*schemas.Outcome, []schemas.Curve, error) {
	ramped := slices.ContainsFunc(book.Links, func(link schemas.Link) bool { return link.Ramp.Set })
	if book.NeedsDayModel() && !ramped {
		return daymodel.Clear(ctx, book)
	}
	if book.Balance || !book.Plain() {
		return dispersed.Clear(ctx, book)
	}
	return zonal.Clear(ctx, book)
}
