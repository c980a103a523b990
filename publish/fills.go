package publish

import (
	"github.com/go-faster/jx"

	"github.com/gridclear/gridclear/internal/arena"
	"github.com/gridclear/gridclear/schemas"
)

// decodeFills does what encoding/json would, several times faster. Fills are by
// far the largest JSON of a day.
func decodeFills(body []byte, rows int) (*schemas.Fills, error) {
	d := &fillDecoder{Decoder: jx.DecodeBytes(body)}
	f := &schemas.Fills{Fills: make([]schemas.Fill, 0, max(0, min(rows, len(body)/64)))}
	return f, d.ObjBytes(func(_ *jx.Decoder, key []byte) (err error) {
		switch string(key) {
		case "version":
			f.Version, err = d.Int()
			return err
		case "market":
			return d.name(&f.Market)
		case "day":
			return d.name((*string)(&f.Day))
		case "participant":
			return d.name(&f.Participant)
		case "bought":
			return d.number(&f.Bought)
		case "sold":
			return d.number(&f.Sold)
		case "paid":
			return d.number(&f.Paid)
		case "received":
			return d.number(&f.Received)
		case "fills":
			return d.Arr(func(*jx.Decoder) error {
				f.Fills = append(f.Fills, schemas.Fill{})
				return d.fill(&f.Fills[len(f.Fills)-1])
			})
		}
		return d.Skip()
	})
}

type fillDecoder struct {
	*jx.Decoder
	texts arena.Text
	names arena.Names
}

func (d *fillDecoder) fill(f *schemas.Fill) error {
	return d.ObjBytes(func(_ *jx.Decoder, key []byte) (err error) {
		switch string(key) {
		case "period":
			f.Period, err = d.Int()
			return err
		case "id":
			id, err := d.StrBytes()
			f.ID = d.texts.String(id)
			return err
		case "zone":
			return d.name(&f.Zone)
		case "side":
			return d.name((*string)(&f.Side))
		case "limit":
			return d.number(&f.Limit)
		case "quantity":
			return d.number(&f.Quantity)
		case "accepted":
			return d.number(&f.Accepted)
		case "price":
			return d.number(&f.Price)
		case "amount":
			return d.number(&f.Amount)
		case "status":
			return d.name((*string)(&f.Status))
		case "missed_surplus":
			return d.number(&f.MissedSurplus)
		case "steps":
			return d.Arr(func(*jx.Decoder) error {
				f.Steps = append(f.Steps, [4]schemas.Decimal{})
				return d.step(f.Steps[len(f.Steps)-1][:])
			})
		}
		return d.Skip()
	})
}

func (d *fillDecoder) step(parts []schemas.Decimal) error {
	return d.Arr(func(*jx.Decoder) error {
		if len(parts) == 0 {
			return d.Skip()
		}
		part := &parts[0]
		parts = parts[1:]
		return d.number(part)
	})
}

func (d *fillDecoder) name(to *string) error {
	text, err := d.StrBytes()
	*to = d.names.String(text)
	return err
}

func (d *fillDecoder) number(to *schemas.Decimal) error {
	if d.Next() == jx.Null {
		return d.Null()
	}
	text, err := d.Num()
	*to = schemas.Decimal(d.texts.String(text))
	return err
}
