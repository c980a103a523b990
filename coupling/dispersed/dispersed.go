// Package dispersed finds the equilibrium of a network of local markets, whose links
// may have a tariff, a slope and a loss. Its method is node-by-node balancing, in
// floats; the volumes that it returns balance to the tick.
//
// [Clear] is the whole of a period, from orders to fills. [Couple] sees only curves.
// Where it would pay to burn power in a loop of lossy links, both close links until it
// does not. If the market's firm volume cannot be balanced, the error is
// [netexport.ErrFirmVolume].
package dispersed

import (
	"context"

	"github.com/gridclear/gridclear/coupling/internal/balancing"
	"github.com/gridclear/gridclear/coupling/internal/graph"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/schemas"
)

// ErrNoConvergence means that balancing did not reach an equilibrium within its
// budget of sweeps.
var ErrNoConvergence = balancing.ErrNoConvergence

// Clear clears a book. It returns the outcome, and a curve for each of its zones.
func Clear(ctx context.Context, book *schemas.Book) (*schemas.Outcome, []schemas.Curve, error) {
	return graph.Clear(ctx, book, balancing.Clear)
}

// Couple finds the zones' prices and net positions, and the flows between them.
// Prices are rounded to the nearest tick, and one beyond the limits is given as the limit.
func Couple(ctx context.Context, market netexport.Market) (*netexport.Equilibrium, error) {
	return graph.Couple(ctx, market, balancing.Couple)
}
