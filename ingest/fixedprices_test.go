package ingest_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/schemas"
)

// A fixed price is an endless offer and an endless bid at that price. So on each solver's path,
// a market has the same welfare with either. Some periods have no fixed price.
func TestAFixedPriceInAPeriodActsAsEndlessOrders(t *testing.T) {
	const (
		block = `{"id":"x","kind":"block","zone":"A","side":"sell","periods":[{"period":1,"steps":[[40,30]]},{"period":2,"steps":[[40,30]]}]},`
		hydro = `{"id":"x","kind":"hydro","zone":"A","side":"sell","steps":[[null,70]],"max_mw":40},`
		store = `{"id":"x","kind":"storage","zone":"A","steps":[[1,60]],"max_mw":30,"efficiency":0.9},`
	)
	for _, c := range []struct {
		name, dayWide string
		link          schemas.LinkSpec
	}{
		{name: "splitting"},
		{name: "balancing", link: schemas.LinkSpec{Tariff: "2", Slope: "0.1", Loss: "0.05"}},
		{name: "hydro", dayWide: hydro},
		{name: "hydro at the boundary", dayWide: strings.Replace(hydro, `"A"`, `"B"`, 1)},
		{name: "storage", dayWide: store},
		{name: "a ramp", link: schemas.LinkSpec{Ramp: "20"}},
		{name: "blocks", dayWide: block},
		{name: "blocks and a tariff", dayWide: block, link: schemas.LinkSpec{Tariff: "2"}},
	} {
		setup := schemas.Setup{Rules: schemas.DefaultRules()}
		setup.Rules.HydroRule = "welfare"
		for _, ends := range [][2]string{{"A", "B"}, {"B", "A"}} {
			link := c.link
			link.From = ends[0]
			link.To = ends[1]
			link.Capacity = "50"
			setup.Links = append(setup.Links, link)
		}
		for seed := range uint64(10) {
			fixed, endless := withBoundary(rand.New(rand.NewPCG(seed, 0)), c.dayWide)
			got := welfareOf(t, setup, fixed)
			want := welfareOf(t, setup, endless)
			const rounding = 1 // EUR: a few volume ticks at prices near 100, on lossy links
			if math.Abs(got-want) > rounding {
				t.Errorf("%s, seed %d: welfare %v, and with endless orders %v", c.name, seed, got, want)
			}
		}
	}
}

// withBoundary returns one random market twice: with fixed prices in zone B, and with orders in their place.
func withBoundary(r *rand.Rand, dayWide string) (fixed, endless ingest.Recording) {
	step := func(period int, zone, side string, price, quantity int) string {
		const order = `{"id":"%[1]d%[2]s%[3]s%[4]d","period":%[1]d,"zone":%[2]q,"side":%[3]q,"steps":[[%[4]d,%[5]d]]},`
		return fmt.Sprintf(order, period, zone, side, price, quantity)
	}
	orders := dayWide
	boundary := ""
	for period := 1; period <= 4; period++ {
		orders += step(period, "A", "sell", 10+r.IntN(20), 40) + step(period, "A", "sell", 60+r.IntN(20), 200)
		orders += step(period, "A", "buy", 100, 20+r.IntN(120))
		if r.IntN(4) == 0 {
			continue
		}
		price := r.IntN(90)
		boundary += step(period, "B", "sell", price, 1000) + step(period, "B", "buy", price, 1000)
		row := schemas.FixedPriceSpec{Zone: "B", Period: period, Price: schemas.Decimal(fmt.Sprint(price))}
		fixed.FixedPrices = append(fixed.FixedPrices, row)
	}
	submit := func(orders string) []ingest.Encoded {
		return []ingest.Encoded{{Participant: "p", Body: []byte(`{"orders":[` + strings.TrimSuffix(orders, ",") + `]}`)}}
	}
	fixed.Submissions = submit(orders)
	endless.Submissions = submit(orders + boundary)
	return fixed, endless
}

// welfareOf clears a day, which checks it too.
func welfareOf(t *testing.T, setup schemas.Setup, recording ingest.Recording) float64 {
	t.Helper()
	in, err := recording.Input(setup, inputDay)
	if err != nil {
		t.Fatal(err)
	}
	result, err := day.Clear(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	for _, period := range result.Periods {
		if period.Err != nil {
			t.Fatal(period.Err)
		}
	}
	return in.Trading.Units.Money(result.Welfare).Float()
}
