package totals_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/gridclear/gridclear/internal/market/totals"
	"github.com/gridclear/gridclear/schemas"
)

func TestAnEquilibriumsPricesAreWeightedByConsumption(t *testing.T) {
	period := func(price, consumption schemas.Figure) schemas.EquilibriumPeriod {
		return schemas.EquilibriumPeriod{
			Nodes:     []schemas.EquilibriumNode{{Price: price, Consumption: consumption}, {Price: price}, {Price: schemas.Figure(math.NaN())}},
			Companies: []schemas.EquilibriumCompany{{Generation: 30}, {Generation: 10}},
		}
	}
	sum := totals.OfEquilibrium(period(10, 30), period(50, 10))
	got := fmt.Sprintf("%.2f", []schemas.Figure{sum.Price.Value(), sum.Nodes[1].Price.Value(), sum.Nodes[2].Price.Value(), sum.HHI(1), sum.HHI(2)})
	if want := "[20.00 30.00 NaN 6250.00 3125.00]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestRentsAreRankedByTotalAndThenByName(t *testing.T) {
	period := &schemas.LineFlows{Lines: []schemas.LineFlow{
		{Kind: schemas.LineSection, Name: "cut", ShadowPrice: 1, Rent: 5},
		{Kind: schemas.LineBranch, From: "1", To: "2", ShadowPrice: 1, Rent: 5},
		{Kind: schemas.LineBranch, From: "2", To: "3", ShadowPrice: 1, Rent: 7},
		{Kind: schemas.LineBranch, From: "1", To: "3", ShadowPrice: 1e-9, Rent: 1e-7},
	}}
	got := fmt.Sprint(totals.Rents([]*schemas.LineFlows{period, period}))
	if want := "[{line 2-3 14} {line 1-2 10} {section cut 10}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
