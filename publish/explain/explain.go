// Package explain says in a sentence or two why a zone or a node has its price.
// It reads public results only, so it cannot name an order or a participant.
package explain

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// An Explanation is why one zone or node has its price in one period.
type Explanation struct {
	Version int             `json:"version"`
	Day     schemas.Day     `json:"day"`
	Period  int             `json:"period"`
	Zone    string          `json:"zone,omitempty"`
	Node    string          `json:"node,omitempty"`
	Price   schemas.Decimal `json:"price"`
	Text    string          `json:"text"`
}

// ErrNotFinal means that the period has no final results.
var ErrNotFinal = errors.New("has no final results")

// ErrUnknown means that the period has no such zone or node.
var ErrUnknown = errors.New("is unknown")

// Of explains a node if one is named, else the zone, and else all zones. The
// results are those of one period.
func Of(results *publish.Results, zone, node string) ([]Explanation, error) {
	if len(results.Prices) == 0 || len(results.Curves) == 0 && results.Prices[0].Status != schemas.StatusFailed {
		return nil, ErrNotFinal
	}
	prices := results.Prices[0]
	if node != "" {
		e, err := ofNode(results, node)
		return []Explanation{e}, err
	}
	var found []Explanation
	var names []string
	p := newPeriod(results)
	for i, z := range prices.Zones {
		if names = append(names, z.Zone); zone == "" || zone == z.Zone {
			found = append(found, Explanation{schemas.Version, prices.Day, prices.Period, z.Zone, "", z.Price, p.explain(i)})
		}
	}
	if zone != "" && found == nil {
		return nil, fmt.Errorf("zone %.60q %w in period %d: the zones are %.200s", zone, ErrUnknown, prices.Period, fmt.Sprint(names))
	}
	if found == nil {
		found = append(found, Explanation{Version: schemas.Version, Day: prices.Day, Period: prices.Period, Text: "There are no prices, because there are no orders."})
	}
	return found, nil
}

// list joins the first few items as a sentence would, and counts the rest.
func list(items []string) string {
	const shown = 3
	if len(items) > shown+1 {
		items = append(items[:shown:shown], fmt.Sprintf("%d more", len(items)-shown))
	}
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

// cents writes a price with at least two decimals.
func cents(price schemas.Decimal) string {
	whole, fraction, _ := strings.Cut(string(price), ".")
	return whole + "." + fraction + "00"[min(2, len(fraction)):]
}
