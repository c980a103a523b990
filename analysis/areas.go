package analysis

import (
	"iter"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/schemas"
)

// Some exchanges publish curves for groups of areas, and the groups change from period to
// period. A plant stands in an area, so this file makes an area a zone of its own, joined to
// its group of the moment by a link that is never full. The two then have one price.

// groupOf returns the zone whose name lists an area among others. It is empty if there is none.
func groupOf(rules *schemas.Rules, area string, zones iter.Seq[string]) string {
	if !slices.Contains(rules.Areas, area) {
		return ""
	}
	for zone := range zones {
		if zone != area && slices.Contains(strings.Split(zone, "+"), area) {
			return zone
		}
	}
	return ""
}

func zonesOf(outcome *schemas.Outcome) iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := range outcome.Zones {
			if !yield(outcome.Zones[i].Zone) {
				return
			}
		}
	}
}

// hasCurves reports whether a book tells anything of a zone. Where the zones are groups, an area
// that is in none has bids that are not known, and is not a zone without any.
func hasCurves(rules *schemas.Rules, book *schemas.Book, zone string) bool {
	if len(rules.Areas) == 0 {
		return true
	}
	zones := book.AllZones()
	return slices.Contains(zones, zone) || groupOf(rules, zone, slices.Values(zones)) != ""
}

// joinAreas links each of these zones that is an area to its group, in each period that has
// one. The links can carry the most that the changes could move.
func joinAreas(in *day.Input, zones []string, most schemas.Power) {
	rules := &in.Trading.Rules
	capacity := min(most+1, schemas.MaxPower)
	for i := 0; len(rules.Areas) > 0 && i < len(in.Books); i++ {
		book := &in.Books[i]
		groups := book.AllZones()
		for _, area := range zones {
			if group := groupOf(rules, area, slices.Values(groups)); group != "" {
				setLinks(book, schemas.Link{From: area, To: group, Capacity: capacity}, schemas.Link{From: group, To: area, Capacity: capacity})
			}
		}
	}
}

// placesOf lists what has a price through all of a market's days: its areas and its system zone
// if it has areas, and else its zones.
func placesOf(rules *schemas.Rules, zones []string) []string {
	if len(rules.Areas) == 0 {
		return zones
	}
	places := slices.Clone(rules.Areas)
	for _, zone := range zones {
		if first, _, _ := strings.Cut(zone, "+"); !slices.Contains(rules.Areas, first) {
			places = append(places, zone)
		}
	}
	slices.Sort(places)
	return places
}
