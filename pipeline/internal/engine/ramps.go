package engine

import (
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// A corridor names a link in any period.
type corridor struct{ name, from, to string }

func corridorOf(link schemas.Link) corridor { return corridor{link.Name, link.From, link.To} }

func (c corridor) back() corridor { return corridor{c.name, c.to, c.from} }

// netFlows holds a period's flows, each less that on its way back.
type netFlows map[corridor]schemas.Power

func (n netFlows) add(link schemas.Link, sent schemas.Power) {
	n[corridorOf(link)] += sent
	n[corridorOf(link).back()] -= sent
}

func netFlowsOf(links []schemas.Link, flows []schemas.Flow) netFlows {
	net := netFlows{}
	for i, link := range links {
		net.add(link, flows[i].Sent)
	}
	return net
}

// flowsBefore gives the net flow from which a link's ramp counts, if there is one.
type flowsBefore func(corridor) schemas.Optional[schemas.Power]

// openingFlows returns the net flows before the day, as far as period 1's links give them.
func openingFlows(links []schemas.Link) flowsBefore {
	return func(c corridor) schemas.Optional[schemas.Power] {
		at := slices.IndexFunc(links, func(link schemas.Link) bool { return corridorOf(link) == c })
		if at < 0 {
			return schemas.Optional[schemas.Power]{}
		}
		return links[at].FlowBefore
	}
}

func (n netFlows) of(c corridor) schemas.Optional[schemas.Power] { return schemas.Some(n[c]) }

// live reports whether a final book has orders. No ramp applies in one that has none, and
// the first that has some follows the flows before the day.
func live(book *schemas.Book) bool { return schemas.StepCount(book.Orders) > 0 }
