package tables

import (
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// EncodeBook writes orders as a book table: a row for each order, with its steps
// in list columns, in ticks. Only a book with day-wide orders has the columns of
// their terms.
func EncodeBook(orders []schemas.Order) ([]byte, error) {
	count := schemas.StepCount(orders)
	offsets := make([]int32, 1, len(orders)+1)
	price := make([]int64, 0, count)
	priceTo := make([]int64, 0, count)
	quantity := make([]int64, 0, count)
	period := make([]int8, 0, count)
	pricing := make([]int8, 0, count)
	hasTerms := false
	for i := range orders {
		for _, s := range orders[i].Steps {
			price = append(price, int64(s.Price))
			priceTo = append(priceTo, int64(s.PriceTo))
			quantity = append(quantity, int64(s.Quantity))
			period = append(period, int8(s.Period))
			pricing = append(pricing, int8(s.Pricing))
		}
		offsets = append(offsets, int32(len(price)))
		hasTerms = hasTerms || orders[i].Terms != nil
	}
	columns := []column{
		texts("participant", len(orders), func(i int) string { return orders[i].Participant }),
		texts("id", len(orders), func(i int) string { return orders[i].ID }),
		texts("zone", len(orders), func(i int) string { return orders[i].Zone }),
		texts("node", len(orders), func(i int) string { return orders[i].Node }),
		texts("side", len(orders), func(i int) string { return string(orders[i].Side) }),
		texts("kind", len(orders), func(i int) string { return string(orders[i].Kind) }),
		lists("period", offsets, int8s("", period)),
		lists("pricing", offsets, int8s("", pricing)),
		lists("price", offsets, int64s("", price)),
		lists("price_to", offsets, int64s("", priceTo)),
		lists("quantity", offsets, int64s("", quantity)),
	}
	if hasTerms {
		columns = append(columns, termColumns(orders)...)
	}
	return encode("book", nil, columns...)
}

// DecodeBook reads what [EncodeBook] wrote.
func DecodeBook(data []byte) ([]schemas.Order, error) {
	d, err := decode("book", data)
	if err != nil {
		return nil, err
	}
	participant := columnOf[*array.String](d, "participant")
	id := columnOf[*array.String](d, "id")
	zone := columnOf[*array.String](d, "zone")
	node := columnOf[*array.String](d, "node")
	side := columnOf[*array.String](d, "side")
	kind := columnOf[*array.String](d, "kind")
	offsets, period := listOf[*array.Int8](d, "period")
	_, pricing := listOf[*array.Int8](d, "pricing")
	_, price := listOf[*array.Int64](d, "price")
	_, priceTo := listOf[*array.Int64](d, "price_to")
	_, quantity := listOf[*array.Int64](d, "quantity")
	if d.err != nil {
		return nil, d.err
	}

	steps := make([]schemas.Step, quantity.Len())
	for i := range steps {
		steps[i] = schemas.Step{
			Price: schemas.Price(price.Value(i)), PriceTo: schemas.Price(priceTo.Value(i)),
			Quantity: schemas.Power(quantity.Value(i)),
			Period:   int32(period.Value(i)), Pricing: schemas.Pricing(pricing.Value(i)),
		}
	}
	orders := make([]schemas.Order, d.rows)
	for i := range orders {
		orders[i] = schemas.Order{
			Participant: participant.Value(i), ID: id.Value(i), Zone: zone.Value(i), Node: node.Value(i),
			Side: schemas.Side(side.Value(i)), Kind: schemas.Kind(kind.Value(i)),
			Steps: steps[offsets[i]:offsets[i+1]:offsets[i+1]],
		}
	}
	if d.record.Schema().HasField(term.All[0].Column) {
		return orders, decodeTerms(d, orders)
	}
	return orders, nil
}
