// Package explain says in a sentence or two why a zone or a node has its price.
// For that it reads public results only, so it cannot name an order or a participant.
// [Orders] tells a participant, from its own orders and fills, why one was rejected.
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
	Version int         `json:"version"`
	Day     schemas.Day `json:"day"`
	Period  int         `json:"period"`
	// One of Zone and Node is set, or neither if the period has no zones.
	Zone string `json:"zone,omitempty"`
	Node string `json:"node,omitempty"`
	// Price is empty if there is none.
	Price schemas.Decimal `json:"price"`
	// Text is for people. Its wording may change in any release.
	Text string `json:"text"`
}

// ErrNotFinal means that the period has no final results.
var ErrNotFinal = errors.New("has no final results")

// ErrUnknown means that the period has no such zone or node, or the participant no such order.
var ErrUnknown = errors.New("is unknown")

// Of explains a node if one is named, else the zone, and else all zones in the order
// of their prices event. The results must be those of one period, as
// [publish.Reader.Period] returns them. An error may wrap [ErrNotFinal] or [ErrUnknown].
func Of(results *publish.Results, zone, node string) ([]Explanation, error) {
	if len(results.Prices) > 1 {
		return nil, fmt.Errorf("an explanation takes the results of one period, not of %d", len(results.Prices))
	}
	if len(results.Prices) == 0 || len(results.Curves) == 0 && results.Prices[0].Status != schemas.StatusFailed {
		return nil, ErrNotFinal
	}
	if node == "" {
		return ofZones(results, zone)
	}
	e, err := ofNode(results, node)
	if err != nil {
		return nil, err
	}
	return []Explanation{e}, nil
}

// blank returns an explanation of nothing yet, in the period of the prices.
func blank(prices *schemas.Prices) Explanation {
	return Explanation{Version: schemas.Version, Day: prices.Day, Period: prices.Period}
}

func ofZones(results *publish.Results, zone string) (found []Explanation, err error) {
	var names []string
	p := newPeriod(results)
	e := blank(p.Prices)
	for i, z := range p.Zones {
		names = append(names, z.Zone)
		if zone == "" || zone == z.Zone {
			e.Zone = z.Zone
			e.Price = z.Price
			e.Text = p.explain(i)
			found = append(found, e)
		}
	}
	switch {
	case found != nil:
		return found, nil
	case zone != "":
		return nil, fmt.Errorf("zone %.60q %w in period %d: the zones are %.200s", zone, ErrUnknown, p.Period, fmt.Sprint(names))
	}
	e.Text = "There are no prices, because there are no orders."
	return []Explanation{e}, nil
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
