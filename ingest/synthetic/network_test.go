package synthetic_test

import (
	"slices"
	"testing"

	"github.com/gridclear/gridclear/clearing/locational"
	"github.com/gridclear/gridclear/ingest/matpower"
	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/internal/testing/daytest"
	"github.com/gridclear/gridclear/schemas"
)

func TestTheGridServesItsLoadWithSomeCongestion(t *testing.T) {
	markets := []synthetic.Market{{Seed: 1}, {Seed: 2, Zones: 1}, {Seed: 3, Zones: 8}}
	if testing.Short() {
		markets = markets[:1]
	}
	for _, market := range markets {
		market.Network = true
		day := daytest.Fold(t, market)[0]
		network, err := matpower.Parse("the network", []byte(market.Setup().Network))
		if err != nil {
			t.Fatal(err)
		}
		for _, model := range []schemas.NodalModel{schemas.NodalDC, schemas.NodalLossy, schemas.NodalAC} {
			day.Trading.Rules.NodalModel = model
			grid, err := locational.NewMarket(day.Trading, network)
			if err != nil {
				t.Fatal(err)
			}
			const night, noon, evening = 2, 12, 19
			for _, hour := range []int{night, noon, evening} {
				period, err := grid.Clear(t.Context(), &day.Books[hour])
				if err != nil {
					t.Fatalf("%+v, %s, hour %d: %v", market, model, hour, err)
				}
				if period.Prices.Status != schemas.StatusOK {
					t.Errorf("%+v, %s: hour %d is %s", market, model, hour, period.Prices.Status)
				}
				congested := slices.ContainsFunc(period.Lines, func(l schemas.LineFlow) bool { return l.ShadowPrice > 1 })
				if hour == noon && !congested && market.Zones != 1 {
					t.Errorf("%+v, %s: no line is full at noon", market, model)
				}
			}
		}
	}
}
