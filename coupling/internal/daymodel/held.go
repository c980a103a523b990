package daymodel

import (
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// Apart returns the live books without their hydro volume, as periods that each stand alone.
// What ties them is held, as firm orders: the other day-wide orders, the forced flows, and
// the flows and exports under a ramp or a domain. Unless all is set, a ramp or a domain that
// does not bind holds nothing, and is dropped.
func (s *Solution) Apart(all bool) []schemas.Book {
	books := s.FinalBooks()
	for i, book := range books {
		book.Orders = slices.DeleteFunc(slices.Clone(book.Orders), func(o schemas.Order) bool { return o.Kind == schemas.KindHydro })
		book.Links = nil
		book.Regions = nil
		for j, l := range s.links[i] {
			flow := s.Outcomes[i].Flows[j]
			free := schemas.Link{From: l.From, To: l.To, Capacity: l.Capacity - l.least, Tariff: l.Tariff, Slope: l.Slope, Loss: l.Loss}
			switch {
			case l.variable == none || flow.Closed:
			case l.heldByRamp(s.model, s.chosen), all && l.ramped(), l.least > 0 && !l.Plain():
				holdExport(&book, l.From, flow.Sent)
				holdExport(&book, l.To, -flow.Received)
			default:
				holdExport(&book, l.From, l.least)
				holdExport(&book, l.To, -l.least)
				book.Links = append(book.Links, free)
			}
		}
		books[i] = book
	}
	for _, r := range s.regions {
		book := &books[r.book]
		held := all || r.congested(s.exports(&r))
		wide := schemas.Power(min(r.endless, float64(schemas.MaxPower)))
		for i, zone := range r.Zones {
			if held {
				holdExport(book, zone, s.exports(&r)[i])
			} else if i > 0 {
				book.Links = append(book.Links,
					schemas.Link{From: r.Zones[0], To: zone, Capacity: wide}, schemas.Link{From: zone, To: r.Zones[0], Capacity: wide})
			}
		}
	}
	var live []schemas.Book
	for i := range books {
		if s.Live[i] {
			live = append(live, books[i])
		}
	}
	return live
}

// holdExport makes a zone of a book give a firm volume, or take it if it is negative.
func holdExport(book *schemas.Book, zone string, volume schemas.Power) {
	if volume == 0 {
		return
	}
	side := schemas.Buy
	if volume < 0 {
		side = schemas.Sell
	}
	step := schemas.Step{Period: int32(book.Period), Pricing: schemas.Firm, Quantity: max(volume, -volume)}
	book.Orders = append(book.Orders, schemas.Order{Zone: zone, Side: side, Kind: schemas.KindStep, Steps: []schemas.Step{step}})
}
