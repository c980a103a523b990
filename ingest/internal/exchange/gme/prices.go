package gme

import (
	"slices"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/schemas"
)

// ReadPrices reads one auction's official prices. Curves give one for each group. Only
// without any curves are Prezzi files read, which give the same prices for each area.
func (Reader) ReadPrices(files []exchange.File, _ dialect.Options, take func(rows.Price) error) error {
	sources, err := surveyAll(files, func(err error) error { return err })
	if err != nil {
		return err
	}
	content := contentCurves
	read := readGroupPrices
	if !slices.ContainsFunc(sources, func(s source) bool { return s.Content == contentCurves }) {
		content = contentPrices
		read = readAreaPrices
		sources = withoutMeans(sources)
	}
	chosen, err := choose(sources, content)
	if err != nil {
		return err
	}
	for _, s := range sources {
		if s.Content != content || s.auction != chosen {
			continue
		}
		if err := read(&s, take); err != nil {
			return err
		}
	}
	return nil
}

// withoutMeans drops the prices by the hour that GME publishes beside those of shorter periods.
func withoutMeans(sources []source) []source {
	return slices.DeleteFunc(slices.Clone(sources), func(s source) bool {
		return slices.ContainsFunc(sources, func(finer source) bool {
			return finer.firstDay == s.firstDay && finer.auction.name == s.auction.name && finer.auction.minutes < s.auction.minutes
		})
	})
}

// readGroupPrices takes each group's price once. Every step of its curves repeats it.
func readGroupPrices(s *source, take func(rows.Price) error) error {
	type spot struct {
		exchange.Slot
		group string
	}
	seen := map[spot]schemas.Decimal{}
	return eachRecord(s.File.File, func(r *record) error {
		if r.optional(fieldOfficial) == "" {
			return nil
		}
		at := spot{Slot: s.slotOf(r), group: r.text(fieldGroup)}
		price := r.number(fieldOfficial)
		if earlier, repeated := seen[at]; repeated {
			if price.Float() != earlier.Float() {
				r.fail("%s is %s here, and was %s before", fieldOfficial, price, earlier)
			}
			return r.err
		}
		seen[at] = price
		zone := newGroup(r).zone
		if r.err != nil {
			return r.err
		}
		return take(rows.Price{Place: r.Place, Day: at.Day, Period: at.Period, Zone: zone, Price: price})
	})
}

func readAreaPrices(s *source, take func(rows.Price) error) error {
	return eachRecord(s.File.File, func(r *record) error {
		slot := s.slotOf(r)
		for _, area := range areas {
			if r.optional(area) == "" { // CALA has been a zone since 2021
				continue
			}
			price := r.number(area)
			if r.err != nil {
				break
			}
			if err := take(rows.Price{Place: r.Place, Day: slot.Day, Period: slot.Period, Zone: area, Price: price}); err != nil {
				return err
			}
		}
		return r.err
	})
}
