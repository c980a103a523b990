// Package booktest writes books and outcomes as text, and draws random books.
package booktest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/schemas"
)

// Day is a trading day under the default rules.
var Day, _ = schemas.DefaultRules().On("2025-04-01")

// Book reads a book for period 1 of [Day], a statement on each line or between
// semicolons:
//
//	A sells gas 100@30 50@any 20@40..60   zone, side, id, and steps of MW@price
//	A buys hydro 10@firm                  firm volume
//	link A B 100 tariff=2 slope=0.5       from, to, capacity, and any terms
//	fixed A 40                            a fixed price
//	rule lowest                           the price rule
func Book(t testing.TB, text string) *schemas.Book {
	t.Helper()
	book := Day.Book(1, nil, nil)
	book.FixedPrices = map[string]schemas.Price{}
	for _, line := range strings.FieldsFunc(text, func(r rune) bool { return r == ';' || r == '\n' }) {
		switch words := strings.Fields(line); {
		case len(words) == 0:
		case words[0] == "link":
			book.Links = append(book.Links, link(t, words[1:]))
		case words[0] == "fixed":
			book.FixedPrices[words[1]] = Price(t, words[2])
		case words[0] == "rule":
			book.PriceRule = schemas.PriceRule(words[1])
		default:
			order := schemas.Order{Zone: words[0], Side: schemas.Side(strings.TrimSuffix(words[1], "s")), ID: words[2], Kind: schemas.KindStep}
			for _, word := range words[3:] {
				order.Steps = append(order.Steps, step(t, word))
			}
			book.Orders = append(book.Orders, order)
		}
	}
	return &book
}

// Price returns a price in ticks.
func Price(t testing.TB, text string) schemas.Price {
	t.Helper()
	price, err := Day.Price(schemas.Decimal(text), Day.Periods[0].Limits)
	if err != nil {
		t.Fatal(err)
	}
	return price
}

// Power returns MW in ticks.
func Power(t testing.TB, text string) schemas.Power {
	t.Helper()
	power, err := Day.Power(schemas.Decimal(text))
	if err != nil {
		t.Fatal(err)
	}
	return power
}

func step(t testing.TB, word string) schemas.Step {
	t.Helper()
	quantity, price, _ := strings.Cut(word, "@")
	s := schemas.Step{Period: 1, Quantity: Power(t, quantity)}
	switch from, to, linear := strings.Cut(price, ".."); {
	case price == "any":
		s.Pricing = schemas.AnyPrice
	case price == "firm":
		s.Pricing = schemas.Firm
	case linear:
		s.Pricing = schemas.Linear
		s.Price = Price(t, from)
		s.PriceTo = Price(t, to)
	default:
		s.Price = Price(t, price)
	}
	return s
}

func link(t testing.TB, words []string) schemas.Link {
	t.Helper()
	l := schemas.Link{From: words[0], To: words[1], Capacity: Power(t, words[2])}
	for _, term := range words[3:] {
		switch key, value, _ := strings.Cut(term, "="); key {
		case "tariff":
			l.Tariff = Price(t, value)
		case "slope":
			l.Slope = Day.Units.Slope(schemas.Decimal(value).Float())
		case "loss":
			l.Loss = schemas.Decimal(value).Float()
		default:
			t.Fatalf("a link has no %s", key)
		}
	}
	return l
}

// Describe writes an outcome as statements between semicolons: each zone's price,
// with its range and status where they say more; each order's accepted MW; and
// each flow that is not zero.
//
//	A 510 (20..1000); B no_trade; gas 50; A>B 20
func Describe(book *schemas.Book, outcome *schemas.Outcome) string {
	u := Day.Units
	var parts []string
	for _, z := range outcome.Zones {
		part := z.Zone
		if z.Status != schemas.StatusNoTrade {
			part += " " + string(u.Price(z.Price))
			if z.Low != z.High {
				part += fmt.Sprintf(" (%s..%s)", u.Price(z.Low), u.Price(z.High))
			}
		}
		if z.Status != schemas.StatusOK {
			part += " " + string(z.Status)
		}
		parts = append(parts, part)
	}
	accepted := outcome.Accepted
	for _, order := range book.Orders {
		part := order.ID
		for i := range order.Steps {
			part += " " + string(u.Power(accepted[i]))
		}
		parts = append(parts, part)
		accepted = accepted[len(order.Steps):]
	}
	for i, flow := range outcome.Flows {
		if flow.Sent != 0 {
			parts = append(parts, fmt.Sprintf("%s>%s %s", book.Links[i].From, book.Links[i].To, u.Power(flow.Sent)))
		}
	}
	return strings.Join(parts, "; ")
}
