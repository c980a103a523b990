package statement_test

import (
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/internal/testing/markettest"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/statement"
	"github.com/gridclear/gridclear/schemas"
)

// A variant is a generated market with other borders.
type variant struct {
	synthetic.Market
	change func(*schemas.Setup)
}

func (v variant) Setup() schemas.Setup {
	setup := v.Market.Setup()
	v.change(&setup)
	return setup
}

func (v variant) clear(t *testing.T) (day *publish.Results) {
	t.Helper()
	err := pipeline.Replay(t.Context(), brokertest.Connect(t), v, pipeline.ReplayOptions{Everything: true}, func(events []publish.Event) (err error) {
		day, err = publish.Decode(events)
		return err
	})
	if err != nil || day.Summary.Failed() {
		t.Fatalf("the day did not clear: %v", err)
	}
	return day
}

func costly(s *schemas.Setup) {
	for i := range s.Links {
		s.Links[i].Tariff = schemas.Round(0.37*float64(1+i%3), 2)
		s.Links[i].Loss = schemas.Round(0.013*float64(i%4), 3)
	}
}

func sloped(s *schemas.Setup) {
	costly(s)
	s.Links[1].Slope = "0.0013"
}

func fixed(s *schemas.Setup) {
	s.FixedPrices = []schemas.FixedPriceSpec{{Zone: s.Links[0].From, Price: "41.37"}, {Zone: s.Links[0].From, Period: 18, Price: "-3.11"}}
}

func all(s *schemas.Setup) {
	costly(s)
	fixed(s)
}

func TestEachDayAddsUpAndRoundingIsOnlyRounding(t *testing.T) {
	for name, v := range map[string]variant{
		"plain":            {synthetic.Market{}, func(*schemas.Setup) {}},
		"slopes":           {synthetic.Market{}, sloped},
		"fixed prices":     {synthetic.Market{Period: "15m"}, all},
		"prices per kWh":   {synthetic.Market{Period: "30m"}, func(s *schemas.Setup) { all(s); s.Rules.PriceUnit = "JPY/kWh" }},
		"blocks and hydro": {synthetic.Market{Blocks: 12, Hydro: true}, all},
		"storage":          {synthetic.Market{Storage: true}, all},
		"all of those":     {synthetic.Market{Storage: true, Region: true, Blocks: 6}, all},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			v.Steps = 1 // the fewest
			day := v.clear(t)
			lines := markettest.Must(statement.Whole(day))
			want := worth(day)
			sum := new(big.Rat)
			for _, line := range lines {
				amount, _ := new(big.Rat).SetString(string(line.Amount))
				sum.Add(sum, amount)
				bound := halfCent
				if line.Kind == statement.Rounding {
					bound *= float64(len(lines) - 1)
				}
				key := fmt.Sprint(line.Kind, line.Name)
				if math.Abs(line.Amount.Float()-want[key]) > bound+slack(day, line.Kind) {
					t.Errorf("%s has %s, want %f", key, line.Amount, want[key])
				}
				delete(want, key)
			}
			if sum.Sign() != 0 || len(want) > 0 {
				t.Errorf("the lines add up to %s, and lack %v", sum.FloatString(4), want)
			}
			t.Logf("%d lines, and a rounding of %s", len(lines), lines[len(lines)-1].Amount)
		})
	}
}

const halfCent = 0.005

// slack allows for the floats of this test, and for the market's rounding of a slope's cost to its tick of money.
func slack(day *publish.Results, kind statement.Kind) float64 {
	if kind == statement.Rounding {
		return 0
	}
	return 1e-5*float64(len(day.Prices)) + 1e-13*math.Abs(day.Summary.Welfare.Float())
}

// worth works each line out by its definition, from single fills and from the links' terms.
func worth(day *publish.Results) map[string]float64 {
	scale := day.Prices[0].End.Sub(day.Prices[0].Start).Hours()
	if strings.HasSuffix(day.Summary.PriceUnit, "/kWh") {
		scale *= 1000
	}
	figure := func(d schemas.Decimal) float64 {
		if d == "" {
			return 0
		}
		return d.Float()
	}
	sums := map[string]float64{}
	add := func(kind statement.Kind, name string, value float64) { sums[fmt.Sprint(kind, name)] += scale * value }
	for _, fills := range day.Fills {
		for _, fill := range fills.Fills {
			sign := map[schemas.Side]float64{schemas.Sell: 1, schemas.Buy: -1}[fill.Side]
			add(statement.Participant, fills.Participant, sign*figure(fill.Price)*figure(fill.Accepted))
		}
	}
	for _, period := range day.Prices {
		prices := map[string]float64{}
		for _, z := range period.Zones {
			prices[z.Zone] = figure(z.Price)
			if z.Fixed {
				add(statement.FixedPriceZone, z.Zone, prices[z.Zone]*(figure(z.NetExport)-figure(z.Sold)+figure(z.Bought)))
			}
		}
		for _, f := range period.Flows {
			sent := figure(f.Flow)
			received := sent
			if f.Received != "" {
				received = figure(f.Received)
			}
			cost := figure(f.Tariff)*sent + figure(f.Slope)*sent*sent/2
			add(statement.TransportCosts, "", cost)
			add(statement.CongestionIncome, "", prices[f.To]*received-prices[f.From]*sent-cost)
		}
		for _, region := range period.Regions {
			for i, zone := range region.Zones {
				add(statement.CongestionIncome, "", -prices[zone]*figure(region.Exports[i]))
			}
		}
	}
	return sums
}

func TestNoDiscrepancyPassesForRounding(t *testing.T) {
	day := variant{synthetic.Market{Steps: 1}, costly}.clear(t)
	day.Fills[0].Paid = schemas.Round(day.Fills[0].Paid.Float()+0.001, 6)
	if _, err := statement.Whole(day); err == nil || !strings.Contains(err.Error(), "an amount of -0.001,") {
		t.Errorf("a tenth of a cent too much gives %v", err)
	}
}

func TestTotalsAddUpEachPartysRoundedLines(t *testing.T) {
	totals := statement.Totals([]statement.Line{
		{Day: "2025-04-01", Kind: statement.Rounding, Bought: "0", Sold: "0", Amount: "-0.01"},
		{Day: "2025-04-01", Kind: statement.Participant, Name: "a", Bought: "1.25", Sold: "0", Amount: "-10.10"},
		{Day: "2025-04-02", Kind: statement.Participant, Name: "a", Bought: "0.25", Sold: "3", Amount: "10.11"},
	})
	if got := fmt.Sprint(totals); got != "[{ participant a 1.5 3 0.01 0} { rounding  0 0 -0.01 0}]" {
		t.Errorf("the totals are %s", got)
	}
}
