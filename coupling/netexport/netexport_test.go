package netexport_test

import (
	"slices"
	"testing"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

func zone(t *testing.T, book string) *schemas.Curve {
	t.Helper()
	curves, err := auction.Curves(booktest.Book(t, book))
	if err != nil {
		t.Fatal(err)
	}
	return &curves[0]
}

func TestAt(t *testing.T) {
	curve := zone(t, "Z sells s 1@any 10@20 10@50..60; Z buys d 5@20 2@any")
	for price, want := range map[schemas.Price]schemas.Power{
		-60_001: -6000, -60_000: -6000, 1999: -6000, 2000: 4000, 2001: 9000, 5250: 11_500, 400_000: 19_000, 400_001: 19_000,
	} {
		if got := netexport.At(curve, price); got != want {
			t.Errorf("at %d the net export is %d, want %d", price, got, want)
		}
	}
}

func TestIntervals(t *testing.T) {
	type want = map[string]netexport.Interval
	for book, prices := range map[string]want{
		"Z sells s 1@10 1@30; Z buys d 1@20 1@40":    {"9.99": 1, "10": 2, "20": 6, "30": 6, "30.01": 4, "40": 4, "40.01": 5},
		"Z sells s 1@20 1@40; Z buys d 1@10 1@30":    {"5": 1, "10": 7, "25": 6, "35": 8, "45": 5},
		"Z sells s 1@10 1@20; Z buys d 1@30 1@40":    {"15": 2, "25": 3, "35": 4},
		"Z sells s 1@30 1@40; Z buys d 1@10 1@20":    {"15": 7, "25": 0, "35": 8},
		"Z sells s 9@10..30; Z buys d 9@40..20":      {"9": 1, "15": 2, "25": 6, "35": 4, "41": 5},
		"Z sells s 1@any 1@10; Z buys d 1@any 1@900": {"-600": 2, "50": 3, "4000": 4},
		"Z sells s 1@10 1@30":                        {"5": 0, "20": 0, "35": 0},
		"Z buys d 1@10 1@30":                         {"5": 0, "20": 0, "35": 0},
	} {
		interval := netexport.Intervals(zone(t, book))
		for price, want := range prices {
			if got := interval(booktest.Price(t, price)); got != want {
				t.Errorf("%s: %s is in interval %d, want %d", book, price, got, want)
			}
		}
	}
}

func TestIntervalsAfter(t *testing.T) {
	for book, want := range map[string][]netexport.Interval{
		"Z sells s 9@10..30; Z buys d 9@90..60":   {1, 2, 3, 4, 5, 5},
		"Z sells s 9@60..90; Z buys d 9@30..10":   {1, 7, 0, 8, 5, 5},
		"Z sells s 1@10 1@30; Z buys d 1@20 1@40": {1, 2, 6, 4, 5, 5},
		"Z sells s 1@10; Z buys d 1@10.01":        {1, 3, 5, 5},
		"Z sells s 1@any; Z buys d 1@any":         {3, 5},
		"Z sells s 1@10":                          {0, 0, 0},
	} {
		curve := zone(t, book)
		after := netexport.IntervalsAfter(curve)
		var got []netexport.Interval
		for _, point := range curve.Points {
			got = append(got, after(point.Price))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", book, got, want)
		}
	}
}
