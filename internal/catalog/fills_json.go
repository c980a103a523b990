package catalog

import (
	"errors"
	"slices"
	"strconv"

	"github.com/gridclear/gridclear/internal/codec/jsonscan"
	"github.com/gridclear/gridclear/schemas"
)

// decodeFills does what encoding/json would, several times faster. Fills are by
// far the largest JSON of a day.
func decodeFills(body []byte, rows int) (*schemas.Fills, error) {
	d := &fillDecoder{Scanner: jsonscan.New(string(body))}
	f := &schemas.Fills{Fills: make([]schemas.Fill, 0, max(0, min(rows, len(body)/64)))}
	for i := 0; ; i++ {
		member := d.Member(&d.outer, i)
		if member == nil {
			break
		}
		switch member.Key {
		case "version":
			f.Version = d.integer()
		case "market":
			f.Market = d.String()
		case "day":
			f.Day = schemas.Day(d.String())
		case "participant":
			f.Participant = d.String()
		case "bought":
			f.Bought = d.decimal()
		case "sold":
			f.Sold = d.decimal()
		case "paid":
			f.Paid = d.decimal()
		case "received":
			f.Received = d.decimal()
		case "fills":
			for i := 0; d.Item(i); i++ {
				at := len(f.Fills)
				f.Fills = slices.Grow(f.Fills, 1)[:at+1]
				d.fill(&f.Fills[at])
			}
		default:
			d.Skip()
		}
	}
	if !d.Done() {
		return nil, errors.New("the body is not the JSON of fills")
	}
	return f, d.err
}

type fillDecoder struct {
	jsonscan.Scanner
	outer, inner jsonscan.Layout
	err          error
}

func (d *fillDecoder) fill(f *schemas.Fill) {
	for i := 0; ; i++ {
		member := d.Member(&d.inner, i)
		if member == nil {
			return
		}
		switch member.Key {
		case "period":
			f.Period = d.integer()
		case "id":
			f.ID = d.String()
		case "zone":
			f.Zone = d.String()
		case "side":
			f.Side = schemas.Side(d.String())
		case "limit":
			f.Limit = d.decimal()
		case "quantity":
			f.Quantity = d.decimal()
		case "accepted":
			f.Accepted = d.decimal()
		case "price":
			f.Price = d.decimal()
		case "amount":
			f.Amount = d.decimal()
		case "status":
			f.Status = schemas.FillStatus(d.String())
		case "missed_surplus":
			f.MissedSurplus = d.decimal()
		case "steps":
			for i := 0; d.Item(i); i++ {
				f.Steps = append(f.Steps, d.step())
			}
		default:
			d.Skip()
		}
	}
}

func (d *fillDecoder) step() (parts [4]schemas.Decimal) {
	for i := 0; d.Item(i); i++ {
		if i < len(parts) {
			parts[i] = d.decimal()
		} else {
			d.Skip()
		}
	}
	return parts
}

func (d *fillDecoder) decimal() schemas.Decimal { return schemas.Decimal(d.Number()) }

func (d *fillDecoder) integer() int {
	n, err := strconv.Atoi(d.Number())
	if err != nil {
		d.err = err
	}
	return n
}
