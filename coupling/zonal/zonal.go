// Package zonal couples zones through links that have only capacities, on any meshed
// graph, in exact integers. Its method is splitting: it finds the one price of a set of
// zones, and divides the set wherever the links cannot carry the result.
//
// [Clear] is the whole of a period, from orders to fills. [Couple] sees only curves.
// Both refuse a link with a tariff, a slope or a loss, which package dispersed takes.
// Of the flows that carry the net positions, they give those with the least sum. If the
// market's firm volume cannot be balanced, the error is [netexport.ErrFirmVolume].
//
// [Alone] gives the price that a zone would have with no links.
package zonal

import (
	"context"
	"fmt"

	"github.com/gridclear/gridclear/coupling/internal/graph"
	"github.com/gridclear/gridclear/coupling/internal/splitting"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/schemas"
)

// Clear clears a book. It returns the outcome, and a curve for each of its zones.
func Clear(ctx context.Context, book *schemas.Book) (*schemas.Outcome, []schemas.Curve, error) {
	if err := checkPlain(book.Links); err != nil {
		return nil, nil, err
	}
	return graph.Clear(ctx, book, splitting.Clear)
}

// Couple finds the zones' prices and net positions, and the flows between them.
func Couple(ctx context.Context, market netexport.Market) (*netexport.Equilibrium, error) {
	if err := checkPlain(market.Links); err != nil {
		return nil, err
	}
	return graph.Couple(ctx, market, splitting.Route)
}

func checkPlain(links []schemas.Link) error {
	for _, link := range links {
		if !link.Plain() {
			return fmt.Errorf("link %s to %s has a tariff, slope or loss, which splitting cannot treat", link.From, link.To)
		}
	}
	return nil
}
