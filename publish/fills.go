package publish

import (
	"errors"
	"strconv"

	"github.com/gridclear/gridclear/internal/jsonscan"
	"github.com/gridclear/gridclear/schemas"
)

// decodeFills does what encoding/json would, several times faster. Fills are by
// far the largest JSON of a day.
func decodeFills(body []byte, rows int) (*schemas.Fills, error) {
	d := &fillDecoder{Scanner: jsonscan.New(string(body))}
	f := &schemas.Fills{Fills: make([]schemas.Fill, 0, max(0, min(rows, len(body)/64)))}
	for key := range d.Members() {
		switch key {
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
				f.Fills = append(f.Fills, schemas.Fill{})
				d.fill(&f.Fills[len(f.Fills)-1])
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
	err error
}

func (d *fillDecoder) fill(f *schemas.Fill) {
	for key := range d.Members() {
		switch key {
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
