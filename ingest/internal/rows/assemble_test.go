package rows

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

func row(line int, id string, period int, price schemas.Decimal) Order {
	return Order{Place: Place{"f", line}, ID: id, Period: period, Zone: "N", Side: schemas.Sell, Step: schemas.StepSpec{Price: price, Quantity: "1"}}
}

func assemble(t rapid.TB, rows ...Order) *Portfolio {
	t.Helper()
	portfolios, err := new(Assembler).Assemble(rows)
	if err != nil || len(portfolios) != 1 {
		t.Fatalf("got %v and %v", portfolios, err)
	}
	return portfolios[0]
}

func TestOrdersDoNotDependOnTheOrderOfRows(t *testing.T) {
	rows := []Order{row(1, "a", 1, "9"), row(2, "a", 1, "10"), row(3, "a", 2, "5"), row(4, "", 1, "5"), row(5, "", 1, "5"), row(6, "", 2, "")}
	byID := func(p *Portfolio) []schemas.OrderSpec {
		return slices.SortedFunc(slices.Values(p.Orders), func(a, b schemas.OrderSpec) int { return strings.Compare(a.ID, b.ID) })
	}
	want := byID(assemble(t, rows...))
	if len(want) != 4 {
		t.Fatalf("equal rows are not separate orders: %v", want)
	}
	rapid.Check(t, func(t *rapid.T) {
		if got := byID(assemble(t, rapid.Permutation(rows).Draw(t, "rows")...)); !reflect.DeepEqual(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

// Ids break ties, so a new recipe or a new spelling must not change them.
func TestMadeIDsAreFixed(t *testing.T) {
	for _, price := range []schemas.Decimal{"45.5", "45.50", "4.55e1", "45.499999999999993"} {
		if got := assemble(t, row(1, "", 1, price)).Orders[0].ID; got != "3tg0si15n629r-1" {
			t.Errorf("%s gives the id %s", price, got)
		}
	}
}

func TestParentsComeFirst(t *testing.T) {
	child := row(1, "child", 1, "5")
	child.Terms = &Terms{term.Parent: "parent"}
	if orders := assemble(t, child, row(2, "parent", 1, "5")).Orders; orders[0].ID != "parent" || orders[1].Parent != "parent" {
		t.Errorf("got %v", orders)
	}
}

func TestFaultsNameTheRow(t *testing.T) {
	other := row(7, "a", 1, "5")
	other.Zone = "S"
	_, err := new(Assembler).Assemble([]Order{row(2, "a", 1, "9"), other})
	if want := `f line 7: order a: its rows disagree on the zone: "S" here, and "N", from f line 2 on`; fmt.Sprint(err) != want {
		t.Errorf("got %v", err)
	}
	fault := &schemas.RejectedError{}
	fault.Order = "a"
	fault.Step = 2
	fault.Reason = "too dear"
	if err := assemble(t, row(2, "a", 1, "9"), row(3, "a", 1, "5")).Explain(fault); !strings.HasPrefix(err.Error(), "f line 2: ") {
		t.Errorf("the dearer step is on line 2: %v", err)
	}
}

func TestMadeIDsOfOrdersWithTermsAreFixed(t *testing.T) {
	all := row(1, "", 1, "5")
	all.Terms = &Terms{term.MaxMW: "1.0", term.MinRatio: "0.50", term.FixedCost: "3", term.MinVolume: "4", term.Parent: "p", term.Group: "g"}
	if got := assemble(t, all).Orders[0].ID; got != "3ufpc7e16aqsw-1" {
		t.Errorf("the id is %s", got)
	}
}
