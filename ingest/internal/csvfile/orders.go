package csvfile

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/schemas"
)

const (
	orderDay = iota
	orderPeriod
	orderZone
	orderSide
	orderPrice
	orderQuantity
	orderParticipant
	orderID
	orderNode
	orderKind
	orderPriceTo
	orderType
	// orderTerms is the first of the terms' columns.
	orderTerms
)

var orderColumns = withTerms([]table.Column{
	orderDay:    {Name: "day", Aliases: dayNames, Required: true},
	orderPeriod: {Name: "period", Aliases: periodNames, Required: true},
	orderZone:   {Name: "zone", Aliases: zoneNames, Required: true},
	orderSide: {Name: "side", Required: true, Aliases: []string{
		"buy/sell", "sell/buy", "bid/offer", "offer/bid", "bid/ask", "demand/supply", "supply/demand",
		"b/s", "direction", "purpose", "type", "order type",
	}},
	orderPrice: {Name: "price", Aliases: []string{"limit price", "price limit", "limit"}, Required: true, Numeric: true},
	orderQuantity: {Name: "quantity", Required: true, Numeric: true, Aliases: []string{
		"volume", "qty", "vol", "mw", "power", "energy", "mwh",
	}},
	orderParticipant: {Name: "participant", Aliases: []string{"participant id", "market participant", "bidder"}},
	orderID:          {Name: "id", Aliases: []string{"order id", "bid id"}},
	orderNode:        {Name: "node", Aliases: []string{"bus"}},
	orderKind:        {Name: "kind", Aliases: []string{"order kind"}},
	orderPriceTo:     {Name: "price_to", Numeric: true},
	// People keep sides, kinds and fuels under this name. It counts if it holds a kind.
	orderType: {Name: "type", Aliases: []string{"order type"}},
})

// readOrders reads a table whose rows must also pass a check.
func readOrders(t *table.Reader, file string, sink exchange.Sink, check func(*table.Reader, *rows.Order)) error {
	declare(t, file, sink, orderPeriod, orderPrice, orderQuantity)
	terms := termsIn(t)
	declareTerms(t, file, sink, terms)
	declareSpellings(t, file, sink, terms)
	var row rows.Order
	isWarned := false
	for t.Next() {
		readOrder(t, &row)
		check(t, &row)
		row.Terms = readTerms(t, terms, row.Kind)
		if t.Err() != nil {
			break
		}
		row.Place = rows.Place{File: file, Line: t.Line()}
		if !isWarned && hasUnreadType(t, row.Kind) {
			isWarned = true
			sink.Warn(fmt.Sprintf("%s: the column type holds values that are not read, as %.40q", row.Place, t.Text(orderType)))
		}
		if err := sink.Order(&row); err != nil {
			return err
		}
	}
	return t.Err()
}

func needDay(t *table.Reader, row *rows.Order) {
	if row.Day == "" {
		t.Fail("day is missing")
	}
}

func readOrder(t *table.Reader, row *rows.Order) {
	row.Day = t.Day(orderDay)
	row.Period = period(t, orderPeriod)
	row.Side = side(t)
	row.Kind = kind(t)
	row.Participant = t.Text(orderParticipant)
	row.ID = t.Text(orderID)
	row.Zone = t.Text(orderZone)
	row.Node = t.Text(orderNode)
	row.Step = schemas.StepSpec{Price: t.Number(orderPrice), Quantity: t.Number(orderQuantity), PriceTo: t.Number(orderPriceTo)}
}

var sides = map[string]schemas.Side{
	"buy": schemas.Buy, "bid": schemas.Buy, "demand": schemas.Buy, "purchase": schemas.Buy, "b": schemas.Buy, "d": schemas.Buy,
	"sell": schemas.Sell, "offer": schemas.Sell, "supply": schemas.Sell, "sale": schemas.Sell, "ask": schemas.Sell, "s": schemas.Sell,
}

// side returns a word that it does not know as it is, for validation to refuse.
func side(t *table.Reader) schemas.Side {
	text := schemas.Side(t.Text(orderSide))
	if text == schemas.Buy || text == schemas.Sell {
		return text
	}
	if known, ok := sides[table.Key(string(text))]; ok {
		return known
	}
	return text
}

// hasUnreadType reports whether the column type says something other than the row's side or kind.
func hasUnreadType(t *table.Reader, kind schemas.Kind) bool {
	text := t.Text(orderType)
	return text != "" && text != t.Text(orderSide) && !strings.EqualFold(text, string(cmp.Or(kind, schemas.KindStep)))
}

func kind(t *table.Reader) schemas.Kind {
	if text := t.Text(orderKind); text != "" || t.Text(orderType) == "" {
		return schemas.Kind(strings.ToLower(text))
	}
	// Not hydro or storage with a period, which is the source of a plain step.
	switch named := schemas.Kind(strings.ToLower(t.Text(orderType))); {
	case named == schemas.KindLinear, named == schemas.KindBlock, named == schemas.KindComplex:
		return named
	case (named == schemas.KindHydro || named == schemas.KindFlexible || named == schemas.KindStorage) && t.Text(orderPeriod) == "":
		return named
	}
	return ""
}
