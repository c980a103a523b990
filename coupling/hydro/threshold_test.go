package hydro_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

// thresholdsOf returns a book's outcome, and the thresholds of all its zones.
func thresholdsOf(t *testing.T, book *schemas.Book) (*schemas.Outcome, map[string]hydro.Thresholds) {
	t.Helper()
	outcome, _, err := coupling.Clear(t.Context(), book)
	if err != nil {
		t.Fatal(err)
	}
	found, err := hydro.FindThresholds(t.Context(), hydro.Period{Book: book, Outcome: outcome}, book.AllZones())
	if err != nil {
		t.Fatal(err)
	}
	return outcome, found
}

func TestThresholds(t *testing.T) {
	const (
		offers = " sells s 100@10 50@50; "
		bids   = " buys b 120@200 60@90 20@70; "
	)
	for book, want := range map[string]string{
		"Z" + offers + "Z" + bids:                              "30 50 100 at 50",
		"Z" + offers + "Z buys b 120@200":                      "0 0 20 at 50",
		"Z" + offers + "Z buys b 150@200 10@60 10@50 10@49":    "0 20 70 at 50",
		"Z" + offers + "Z buys b 150@200 10@60; rule lowest":   "10 10 60 at 50",
		"Z" + offers + "Z buys b 170@any 5@60":                 "20 25 75 at 50",
		"Z sells s 10@any; Z buys b 30@90 5@20":                "20 25",
		"Z sells s 10@50; Z buys b 10@40":                      "none",
		"Z" + offers + "Z" + bids + "fixed Z 60":               "none",
		"Z sells s 100@0..100; Z buys b 50@any":                "0 0 0.01 at 49.99",
		"Y" + offers + "Y" + bids + "link Z Y 500; link Y Z 1": "30 50 100 at 50",
		// The link is full before the offers are reached.
		"Y" + offers + "Y" + bids + "link Z Y 40; link Y Z 1": "30 40",
		// Each order is worth 5 less here, and the volumes are what is sent.
		"Y" + offers + "Y" + bids + "Z buys c 1@any; link Z Y 500 tariff=5; link Y Z 500 tariff=5": "1 51 101 at 45",
		// A neighbour that gives is an offer, and one that takes is a bid.
		"Z buys b 30@90; fixed Y 40; link Y Z 100; link Z Y 20":  "0 0 50 at 40",
		"Z sells s 15@10; fixed Y 40; link Y Z 100; link Z Y 20": "5 5 20 at 10",
		"Z sells s 15@10; fixed Y 40; link Z Y 20 tariff=2":      "5 5 20 at 10",
		"Z sells s 15@10; Y buys b 90@50; link Z Y 200 loss=0.1": "85 85 100 at 10",
	} {
		_, found := thresholdsOf(t, booktest.Book(t, book))
		u := booktest.Day.Units
		got := "none"
		thresholds, ok := found["Z"]
		if ok {
			got = fmt.Sprintf("%s %s", u.Power(thresholds.AtPrice), u.Power(thresholds.ToOffer))
		}
		if thresholds.PastOffer.Set {
			got += fmt.Sprintf(" %s at %s", u.Power(thresholds.PastOffer.Value), u.Price(thresholds.OfferPrice.Value))
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", book, got, want)
		}
	}
}

// Clearing the orders with each threshold's volume added, and with a tick more, shows what it is said to do.
func TestThresholdsAgainstClearing(t *testing.T) {
	displaceable := 0
	for seed := range uint64(600) {
		book := booktest.Random(rand.New(rand.NewPCG(seed, 3)), booktest.Shape{Zones: 4, Orders: 20, Prices: 40, Quantity: 30})
		before, found := thresholdsOf(t, book)
		for i, z := range before.Zones {
			thresholds := found[z.Zone]
			if !thresholds.PastOffer.Set || thresholds.OfferPrice.Value == book.Limits.Floor {
				continue
			}
			displaceable++
			// with returns the highest price that clears the zone, and how much less the offers sell.
			with := func(volume schemas.Power) (high schemas.Price, displaced schemas.Power) {
				step := schemas.Step{Period: 1, Pricing: schemas.AnyPrice, Quantity: volume}
				added := book.With(schemas.Order{ID: "dam", Zone: z.Zone, Side: schemas.Sell, Steps: []schemas.Step{step}})
				after, _, err := coupling.Clear(t.Context(), &added)
				if err != nil {
					t.Fatal(err)
				}
				for k := range after.Zones {
					displaced += before.Zones[k].Sold - after.Zones[k].Sold
				}
				return after.Zones[i].High, displaced + volume
			}
			offerPrice := thresholds.OfferPrice.Value
			atPrice, _ := with(thresholds.AtPrice)
			pastPrice, _ := with(thresholds.AtPrice + 1)
			_, atOffer := with(thresholds.ToOffer)
			inOffer, displaced := with(thresholds.ToOffer + 1)
			endOfOffer, _ := with(thresholds.PastOffer.Value)
			pastOffer, _ := with(thresholds.PastOffer.Value + 1)
			for claim, holds := range map[string]bool{
				"the price holds up to the first":     atPrice >= z.Price,
				"it falls after, but for an offer":    pastPrice < z.Price || offerPrice == z.Price,
				"the second displaces nothing":        atOffer == 0,
				"a tick more displaces the offer":     displaced == 1 && inOffer == offerPrice,
				"the third ends at the offer's price": endOfOffer == offerPrice && pastOffer < offerPrice,
			} {
				if !holds {
					t.Fatalf("seed %d, zone %s, %+v: it is false that %s", seed, z.Zone, thresholds, claim)
				}
			}
		}
	}
	if displaceable < 300 {
		t.Errorf("only %d zones had an offer to displace", displaceable)
	}
}

// Free, the link would take the volume on to Y's rejected bids.
func TestThresholdsHoldAForcedFlow(t *testing.T) {
	book := booktest.Book(t, "Z sells s 50@10; Z buys b 40@90; Y buys c 90@30; link Y Z 0; link Z Y 80")
	book.Links[0].Capacity = -booktest.Power(t, "20")
	_, found := thresholdsOf(t, book)
	got := found["Z"]
	if got.AtPrice != booktest.Power(t, "10") || got.ToOffer != got.AtPrice || got.PastOffer.Value != booktest.Power(t, "60") {
		t.Errorf("got %+v", got)
	}
}

func TestThresholdsRiseBehindTransportTerms(t *testing.T) {
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 4))
		book := booktest.Random(r, booktest.Shape{Zones: 4, Orders: 20, Prices: 400, Quantity: 3000, Fixed: true, Linear: seed%2 == 0})
		for i := range book.Links {
			book.Links[i].Tariff = schemas.Price(r.IntN(9))
			book.Links[i].Slope = float64(r.IntN(2)) / 50
			book.Links[i].Loss = float64(r.IntN(2)) / 20
		}
		_, found := thresholdsOf(t, book)
		for zone, got := range found {
			if got.AtPrice < 0 || got.ToOffer < got.AtPrice || got.PastOffer.Set && got.PastOffer.Value < got.ToOffer {
				t.Errorf("seed %d, zone %s: %+v", seed, zone, got)
			}
		}
	}
}
