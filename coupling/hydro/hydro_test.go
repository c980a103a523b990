package hydro_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

// readDay reads a day whose periods each have some common statements and their own.
// A plant is "id zone MWh", then optionally its limit in MW.
func readDay(t *testing.T, common string, periods []string, plants ...string) (d day) {
	t.Helper()
	for i, own := range periods {
		book := booktest.Book(t, common+";"+own)
		book.Period = i + 1
		d.books = append(d.books, *book)
	}
	for _, text := range plants {
		words := strings.Fields(text)
		d.plants = append(d.plants, plant(words[0], words[1], booktest.Power(t, words[2]), booktest.Power(t, words[len(words)-1])))
	}
	return d
}

// String gives each plant's MW@price by period, and what is unplaced.
func (s spread) String() string {
	u := booktest.Day.Units
	var plants []string
	for _, p := range s.plants {
		var parts []string
		for i, volume := range p.Volumes {
			part := string(u.Power(volume))
			if price, ok := published(s.outcomes[i], p.Order.Zone); ok {
				part += "@" + string(u.Price(price))
			}
			parts = append(parts, part)
		}
		if p.Unplaced > 0 {
			parts = append(parts, "unplaced", string(u.Power(p.Unplaced)))
		}
		plants = append(plants, strings.Join(parts, " "))
	}
	return strings.Join(plants, "; ")
}

const ladder = "rule lowest; Z sells s 100@10 50@40 50@70 50@100"

func demands(volumes ...int) (periods []string) {
	for _, volume := range volumes {
		periods = append(periods, fmt.Sprintf("Z buys d %d@any", volume))
	}
	return periods
}

func TestExamples(t *testing.T) {
	for _, c := range []struct {
		name, common    string
		periods, plants []string
		// want is by rule, or under "all".
		want map[schemas.HydroRule]string
	}{
		{"the four rules", ladder, demands(120, 190, 230), []string{"h Z 100"}, map[schemas.HydroRule]string{
			"level": "0@40 40@40 60@70", "equal": "0@40 35@70 65@70",
			"proportional": "0@40 31.111@70 68.889@70", "welfare": "0@40 30@70 70@70"}},
		{"a midpoint falls at the edge of a step", ladder + "; rule midpoint", demands(120, 190, 230), []string{"h Z 100"},
			map[schemas.HydroRule]string{"level": "0@40 40@55 60@70", "welfare": "0@40 30@70 70@70"}},
		{"the highest price falls one tick past it", ladder + "; rule highest", demands(120, 190, 230), []string{"h Z 100"},
			map[schemas.HydroRule]string{"level": "0@40 40.001@40 59.999@70", "welfare": "0@40 30@70 70@70"}},
		{"the cheapest goes below first, and the earliest on ties", ladder, demands(240, 220, 220, 220), []string{"h Z 50"},
			map[schemas.HydroRule]string{"level": "5@100 20@70 20@70 5@100"}},
		{"a full period leaves the group", ladder, demands(120, 190, 230), []string{"h Z 60 20"},
			map[schemas.HydroRule]string{"all": "20@10 20@70 20@100"}},
		{"a period that falls past its target leaves the group", "rule lowest",
			[]string{"Z sells s 100@50 10@100; Z buys d 110@any", "Z sells s 100@70; Z buys d 90@any", "Z sells s 100@20; Z buys d 50@any"},
			[]string{"h Z 30"}, map[schemas.HydroRule]string{"all": "10@50 20@70 0@20"}},
		{"a step's need may be more than all the energy", "rule lowest; Z sells s 100@10 900@70", demands(50, 140, 460), []string{"h Z 20"},
			map[schemas.HydroRule]string{"proportional": "0@10 2@70 18@70"}},
		{"equal parts stop at the limit", ladder, demands(120, 190, 230), []string{"h Z 85 50"},
			map[schemas.HydroRule]string{"equal": "0@40 35@70 50@70"}},
		{"limits too tight", ladder, demands(120, 190), []string{"h Z 100 10"},
			map[schemas.HydroRule]string{"all": "10@40 10@70 unplaced 80"}},
		{"nobody to buy", "rule lowest; Z sells wind 30@any", demands(40, 20), []string{"h Z 100", "lost Y 5"},
			map[schemas.HydroRule]string{"all": "10@-600 0@-600 unplaced 90; 0 0 unplaced 5"}},
		{"a shortage is the highest price", ladder, demands(230, 260), []string{"h Z 10"},
			map[schemas.HydroRule]string{"all": "0@100 10@100"}},
		{"a period without trade has no price to lower", "rule lowest",
			[]string{"Z sells s 50@30; Z buys d 20@any", "Z buys d 50@90"}, []string{"h Z 10"},
			map[schemas.HydroRule]string{"level": "10@30 0", "equal": "10@30 0", "welfare": "0@30 10@90"}},
		{"it takes what the others cannot", "rule lowest",
			[]string{"Z sells s 50@30; Z buys d 20@any", "Z buys d 15@90 50@5"}, []string{"h Z 25"},
			map[schemas.HydroRule]string{"level": "10@30 15@5"}},
		{"the only seller", "rule highest", []string{"Z buys d 50@20", "Z buys d 50@90"}, []string{"h Z 60"},
			map[schemas.HydroRule]string{"all": "10@20 50@90"}},
		{"level gives a price to as few as it must", "rule highest", []string{"Z buys d 50@20", "Z buys d 50@90"}, []string{"h Z 40"},
			map[schemas.HydroRule]string{"level": "40@20 0", "equal": "0 40@90", "welfare": "0 40@90"}},
		{"firm demand comes first", ladder, []string{"Z buys d 230@any", "Z buys block 265@firm"}, []string{"h Z 15"},
			map[schemas.HydroRule]string{"all": "0@100 15@100"}},
		{"the coupled price counts", ladder + "; link Y Z 25", demands(120, 190, 230), []string{"h Y 40"},
			map[schemas.HydroRule]string{"welfare": "0@40 15@70 25@-600"}},
		{"two plants fill what the other cannot reach", "rule lowest; link Y Z 100",
			[]string{"Z buys d 10@any", "Y buys d 10@any"}, []string{"b Z 10", "a Y 10"},
			map[schemas.HydroRule]string{"all": "0@-600 10@-600; 10@-600 0@-600"}},
		{"linear offers", "Z sells s 200@0..100", demands(60, 100, 180), []string{"h Z 100"},
			map[schemas.HydroRule]string{"level": "0@30 10@45 90@45", "welfare": "0@30 10@45 90@45"}},
		{"a tariff", "rule lowest; link Y Z 1000 tariff=5; Y sells y 1000@45; Z sells z 100@10 1000@90", demands(80, 160), []string{"h Y 70"},
			map[schemas.HydroRule]string{"level": "5@5 65@5", "welfare": "0@5 70@5"}},
		{"a transport curve", "link Y Z 200 slope=0.5; Z sells s 1000@50", []string{"Z buys d 100@any", "Z buys d 100@any; Z sells cheap 200@40"},
			[]string{"h Y 60"}, map[schemas.HydroRule]string{"welfare": "40@30 20@30", "level": "40@30 20@30"}},
		{"a loss", "rule lowest; link Y Z 200 loss=0.1", demands(10, 18), []string{"h Y 50"},
			map[schemas.HydroRule]string{"all": "11.111@3600 20@-540 unplaced 18.889"}},
		{"supply behind a tariff is not undercut", "rule lowest; link W Z 100 tariff=5; W sells wind 30@any", demands(40), []string{"h Z 50"},
			map[schemas.HydroRule]string{"all": "10@-595 unplaced 40"}},
		{"firm demand behind a loss", "rule lowest; link Y Z 200 loss=0.1; Z buys d 5@3", []string{"Z buys block 10@firm", "Z buys e 90@50"}, []string{"h Y 20"},
			map[schemas.HydroRule]string{"level": "11.112@2.7 8.888@45"}},
		{"a fixed price takes all", "fixed Z 40", demands(5, 9), []string{"h Z 1000"},
			map[schemas.HydroRule]string{"all": "500@40 500@40"}},
		{"a fixed price behind a link", ladder + "; fixed W 50; link Z W 30", demands(120, 230), []string{"h Z 100"},
			map[schemas.HydroRule]string{"level": "0@40 100@50"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			d := readDay(t, c.common, c.periods, c.plants...)
			for _, rule := range allRules {
				got := d.spread(t, rule).String()
				if want := c.want[rule] + c.want["all"]; want != "" && got != want {
					t.Errorf("%s: got %s, want %s", rule, got, want)
				}
			}
		})
	}
}

func TestSteps(t *testing.T) {
	d := readDay(t, ladder, append(demands(120, 190, 230), "Z buys block 255@firm"), "h Z 150")
	got := fmt.Sprint(d.spread(t, schemas.HydroLevel).plants[0].Steps)
	want := fmt.Sprint([]hydro.Step{
		{Periods: []int{4}, Volume: 5_000, Kind: hydro.Forced},
		{Periods: []int{3, 4}, From: 100_00, To: 70_00, Volume: 80_000, Kind: hydro.Whole},
		{Periods: []int{2, 3, 4}, From: 70_00, To: 70_00, Volume: 65_000, Kind: hydro.Rest},
	})
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestAHigherFloorDisplacesNothing(t *testing.T) {
	d := readDay(t, "rule lowest", []string{"Z sells wind 30@any; Z buys d 40@any", "Z sells s 50@-20; Z buys d 30@any"}, "h Z 35")
	d.books[0].Limits.Floor = 0
	for _, rule := range allRules {
		if got, want := d.spread(t, rule).String(), "10@0 25@-20"; got != want {
			t.Errorf("%s: got %s, want %s", rule, got, want)
		}
	}
}

func TestErrors(t *testing.T) {
	short := []string{"Z buys block 8@firm", "Z buys block 8@firm"}
	for _, plants := range [][]string{{"h Z 15"}, {"h Z 20 7"}, {"a Z 7", "b Z 8"}} {
		d := readDay(t, "", short, plants...)
		for _, rule := range allRules {
			if _, err := hydro.Spread(t.Context(), d.by(rule)); !errors.Is(err, netexport.ErrFirmVolume) {
				t.Errorf("%s with %v: %v", rule, plants, err)
			}
		}
	}

	d := readDay(t, ladder, demands(120, 190), "h Z 10")
	if _, err := hydro.Spread(t.Context(), d.by("fair")); err == nil {
		t.Error("an unknown rule was taken")
	}
	if _, err := hydro.Spread(t.Context(), day{books: d.books, plants: d.books[0].Orders}.by(schemas.HydroLevel)); err == nil {
		t.Error("step orders were taken as hydro")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, rule := range allRules {
		if _, err := hydro.Spread(ctx, d.by(rule)); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: %v", rule, err)
		}
		if r, err := hydro.Spread(t.Context(), hydro.Day{Orders: d.plants, Rule: rule}); err != nil || r.Plants[0].Unplaced != 10_000 {
			t.Errorf("%s, with no period: %+v, %v", rule, r, err)
		}
	}
}
