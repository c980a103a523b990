package synthetic_test

import (
	"slices"
	"testing"

	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/internal/testing/daytest"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/publish"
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
		books := []schemas.Book{day.Books[2], day.Books[12], day.Books[19]}
		for _, model := range []schemas.NodalModel{schemas.NodalDC, schemas.NodalLossy, schemas.NodalAC} {
			day.Trading.Rules.NodalModel = model
			_, events, err := pipeline.NodalRun(t.Context(), day.Trading, market.Setup().Network, books, "")
			if err != nil {
				t.Fatal(err)
			}
			results, err := publish.Decode(events)
			if err != nil {
				t.Fatal(err)
			}
			for _, p := range results.Nodal {
				if p.Status != schemas.StatusOK {
					t.Errorf("%+v, %s: period %d is %s %s", market, model, p.Period, p.Status, p.Error)
				}
			}
			congested := slices.ContainsFunc(results.Lines[1].Lines, func(l schemas.LineFlow) bool { return l.ShadowPrice > 1 })
			if !congested && market.Zones != 1 {
				t.Errorf("%+v, %s: no line is full at noon", market, model)
			}
		}
	}
}
