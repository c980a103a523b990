package day

import (
	"context"

	"github.com/gridclear/gridclear/coupling/hydro"
)

// addThresholds gives each plant the thresholds of its zone, in the periods as they stand before hydro.
// Nobody trades on them, so a period in which they cannot be found has none, and keeps its prices.
func (h *Hydro) addThresholds(ctx context.Context) {
	zones := make([]string, len(h.Plants))
	for k := range h.Plants {
		zones[k] = h.Plants[k].Order.Zone
		h.Plants[k].Thresholds = make([]*hydro.Thresholds, len(h.Before))
	}
	for i := range h.Before {
		before := &h.Before[i]
		if before.Outcome == nil {
			continue
		}
		found, err := hydro.FindThresholds(ctx, hydro.Period{Book: &before.Book, Curves: before.Curves, Outcome: before.Outcome}, zones)
		if err != nil {
			continue
		}
		for k, zone := range zones {
			if thresholds, ok := found[zone]; ok {
				h.Plants[k].Thresholds[i] = &thresholds
			}
		}
	}
}
