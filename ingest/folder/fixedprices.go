package folder

import (
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/schemas"
)

func (s *store) FixedPrice(p *rows.Price) error {
	wanted, err := s.begin(storeKey{p.Day, fixedPriceRows}, p.Place)
	if !wanted {
		return err
	}
	s.zone(p.Zone, p.Place)
	s.buffer.numbers(p.Period)
	s.buffer.texts(p.Zone, string(p.Price))
	return nil
}

func unpackFixedPrice(u *unpacker) schemas.FixedPriceSpec {
	return schemas.FixedPriceSpec{Period: u.number(), Zone: u.text(), Price: u.decimal()}
}
