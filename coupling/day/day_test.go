package day_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/internal/testing/daytest"
	"github.com/gridclear/gridclear/schemas"
)

// twoHours has a dear first hour and a cheap second one.
const twoHours = `
town,t,1,buy,step,100,100,
town,t,2,buy,step,100,100,
gas,g,1,sell,step,20,50,
gas,g,1,sell,step,80,100,
gas,g,2,sell,step,20,150,`

// load reads the rows of an order file, all in zone A. It adds the period to the id of a step order.
func load(t *testing.T, rows string) *day.Input {
	t.Helper()
	text := "day,zone,participant,id,period,side,kind,price,quantity,max_mw\n"
	for _, row := range strings.Fields(rows) {
		participant, rest, _ := strings.Cut(row, ",")
		id, rest, _ := strings.Cut(rest, ",")
		period, _, _ := strings.Cut(rest, ",")
		if strings.Contains(rest, ",step,") {
			id += period
		}
		text += fmt.Sprintf("2025-04-01,A,%s,%s,%s\n", participant, id, rest)
	}
	path := filepath.Join(t.TempDir(), "orders.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return &daytest.Load(t, []string{path})[0]
}

// describe writes a participant's fills as "id/period status MW@price".
func describe(in *day.Input, result *day.Result, participant string) string {
	u := in.Trading.Units
	var all []string
	for _, fill := range result.Fills(participant) {
		var accepted schemas.Power
		for _, part := range fill.Accepted {
			accepted += part
		}
		text := fmt.Sprintf("%s/%d %s %s", fill.Order.ID, fill.Period, fill.Status, u.Power(accepted))
		if fill.Priced {
			text += "@" + string(u.Price(fill.Price))
		}
		if fill.Missed.Sign() != 0 {
			text += " missing " + string(u.Money(fill.Missed))
		}
		all = append(all, text)
	}
	return strings.Join(all, "; ")
}

func TestEachKindOfOrderIsFilled(t *testing.T) {
	for name, c := range map[string]struct{ rows, fills, welfare string }{
		"steps":    {"x,s,1,sell,step,10,10, x,s,2,sell,step,90,10,", "s1/1 filled 10@80; s2/2 unfilled 0@20", "13700"},
		"block":    {"x,b,1,sell,block,40,10, x,b,2,sell,block,40,10,", "b/1 filled 10@80; b/2 filled 10@20", "13200"},
		"paradox":  {"x,b,1,sell,block,30,90,", "b/1 paradoxically_rejected 0@80 missing 4500", "13000"},
		"flexible": {"x,f,,sell,flexible,30,10, x,g,,sell,flexible,90,10,", "g/0 unfilled 0; f/1 filled 10@80", "13500"},
		"hydro":    {"x,h,,sell,hydro,,50,10", "h/0 unplaced 0; h/1 filled 10@80; h/2 filled 10@20", "26000"},
	} {
		t.Run(name, func(t *testing.T) {
			in := load(t, twoHours+" "+c.rows)
			result, err := day.Clear(t.Context(), in)
			if err != nil {
				t.Fatal(err)
			}
			if got := describe(in, result, "x"); got != c.fills {
				t.Errorf("got  %s\nwant %s", got, c.fills)
			}
			if got := string(in.Trading.Units.Money(result.Welfare)); got != c.welfare {
				t.Errorf("the welfare is %s, want %s", got, c.welfare)
			}
			if got := result.Participants(); !slices.Equal(got, []string{"gas", "town", "x"}) {
				t.Errorf("the participants are %v", got)
			}
		})
	}
}

const mixed = twoHours + " x,b,1,sell,block,15,5, x,b,2,sell,block,15,5, x,h,,sell,hydro,,60,60"

// spoil gives a period firm demand that nothing can meet.
func spoil(in *day.Input, period int) {
	step := schemas.Step{Period: int32(period), Pricing: schemas.Firm, Quantity: schemas.MaxPower}
	book := &in.Books[period-1]
	book.Orders = append(book.Orders, schemas.Order{Participant: "z", ID: "z", Zone: "A", Side: schemas.Buy, Steps: []schemas.Step{step}})
}

func TestAFailedPeriodIsLoudAndStopsNoOther(t *testing.T) {
	in := load(t, mixed)
	spoil(in, 1)
	result, err := day.Clear(t.Context(), in)
	if !errors.Is(err, day.ErrFailed) || !errors.Is(err, result.Periods[0].Err) || !strings.Contains(err.Error(), "period 1:") {
		t.Fatalf("got %v", err)
	}
	for participant, want := range map[string]string{
		"town": "t1/1 failed 0; t2/2 filled 100@20",
		"x":    "b/1 failed 0; b/2 unfilled 0@20; h/2 filled 60@20",
	} {
		if got := describe(in, result, participant); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
	if volumes := result.Hydro.Plants[0].Volumes; volumes[0] != 0 || in.Trading.Units.Power(volumes[1]) != "60" {
		t.Errorf("the plant's volumes are not by period: %v", volumes)
	}
}

func TestAFailedOptimiserLeavesNoPrice(t *testing.T) {
	in := load(t, mixed)
	in.Trading.Rules.HydroRule = "none"
	failed, err := day.Clear(t.Context(), in)
	if !errors.Is(err, day.ErrFailed) || !strings.Contains(err.Error(), "the daily optimiser failed") {
		t.Fatalf("got %v", err)
	}
	for _, result := range []*day.Result{failed, day.Abandon(in, errors.New("it crashed"))} {
		if slices.ContainsFunc(result.Periods, func(p day.Period) bool { return p.Outcome != nil || p.Err == nil }) {
			t.Error("a period has not failed")
		}
		const want = "h/0 failed 0; b/1 failed 0; b/2 failed 0"
		if got := describe(in, result, "x"); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

// A worker that hands on a wrong outcome must not get it into the final results.
func TestFinishChecksWhatItKeeps(t *testing.T) {
	in := load(t, twoHours+" x,h,,sell,hydro,,10,10")
	periods := firstStage(t, in)
	periods[1].Outcome.Accepted[0]--
	_, err := day.Finish(t.Context(), in, periods)
	if !errors.Is(err, day.ErrFailed) || !strings.Contains(err.Error(), "period 2 failed its check") {
		t.Errorf("got %v", err)
	}
}

func TestFinishRefusesOtherPeriods(t *testing.T) {
	in := load(t, twoHours)
	reversed := firstStage(t, in)
	slices.Reverse(reversed)
	for want, periods := range map[string][]day.Period{
		"0 periods are cleared, and the day has 24":        nil,
		"period 1 must have either an outcome or an error": make([]day.Period, 24),
		"period 1 was cleared from another book":           reversed,
	} {
		if _, err := day.Finish(t.Context(), in, periods); err == nil || err.Error() != want {
			t.Errorf("got  %v\nwant %s", err, want)
		}
	}
}

// firstStage clears the periods as workers hand them on: without their curves.
func firstStage(t *testing.T, in *day.Input) []day.Period {
	periods := make([]day.Period, len(in.Books))
	for i := range periods {
		periods[i] = day.ClearPeriod(t.Context(), &in.Books[i])
		periods[i].Curves = nil
	}
	return periods
}

func TestStagesAndConcurrentCallsAgree(t *testing.T) {
	in := load(t, mixed)
	want, err := day.Finish(t.Context(), in, firstStage(t, in))
	if err != nil {
		t.Fatal(err)
	}
	var calls sync.WaitGroup
	for range 4 {
		calls.Go(func() {
			got, err := day.Clear(t.Context(), in)
			if err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("the one call differs from its stages: %v", err)
			}
		})
	}
	calls.Wait()
	if !reflect.DeepEqual(in, load(t, mixed)) {
		t.Error("the input has changed")
	}
}

func TestAnEndedContextGivesNoResult(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	result, err := day.Clear(ctx, load(t, mixed))
	if result != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", result, err)
	}
}

// ordersOf lists all of a day's orders. Those in its books must each have one period.
func ordersOf(in *day.Input) []schemas.Order {
	orders := slices.Clone(in.DayWide)
	for _, book := range in.Books {
		orders = append(orders, book.Orders...)
	}
	return orders
}

func TestTheOrderOfOrdersDoesNotMatter(t *testing.T) {
	want := load(t, mixed)
	orders := ordersOf(want)
	random := rand.New(rand.NewPCG(1, 2))
	for range 10 {
		random.Shuffle(len(orders), reflect.Swapper(orders))
		got, err := day.NewInput(want.Trading, orders, nil)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("the books differ: %v", err)
		}
	}
}

func TestNewInputRefusesWhatNoBookCouldHold(t *testing.T) {
	in := load(t, mixed)
	inPeriods := func(periods ...int32) []schemas.Order {
		order := schemas.Order{Participant: "p", ID: "o"}
		for _, period := range periods {
			order.Steps = append(order.Steps, schemas.Step{Period: period})
		}
		return []schemas.Order{order}
	}
	for want, orders := range map[string][]schemas.Order{
		"order o of p has no steps":                                     inPeriods(),
		"order o of p has a step in period 0: the periods are 1 to 24":  inPeriods(0),
		"order o of p has a step in period 25: the periods are 1 to 24": inPeriods(25),
		"order o of p has steps that are not in order of period":        inPeriods(2, 1),
		"order o of p is given twice":                                   append(inPeriods(1), inPeriods(2)...),
	} {
		if _, err := day.NewInput(in.Trading, orders, nil); err == nil || err.Error() != want {
			t.Errorf("got  %v\nwant %s", err, want)
		}
	}
	_, err := day.NewInput(in.Trading, nil, []schemas.LinkSpec{{From: "A", To: "B", Capacity: "1", Period: 25}})
	if err == nil || !strings.Contains(err.Error(), "link A to B: period 25 does not exist") {
		t.Errorf("got %v", err)
	}
}

func TestClearRefusesPartsOutOfPlace(t *testing.T) {
	for want, change := range map[string]func(*day.Input){
		"has no trading day":               func(in *day.Input) { in.Trading = nil },
		"has 23 books":                     func(in *day.Input) { in.Books = in.Books[:23] },
		"is in the place of period 1":      func(in *day.Input) { slices.Reverse(in.Books) },
		"has a step in another":            func(in *day.Input) { in.Books[0].Orders = in.Books[1].Orders },
		"belongs with the day-wide orders": func(in *day.Input) { in.Books[0].Orders = in.DayWide },
		"belongs in its periods' books":    func(in *day.Input) { in.DayWide = in.Books[0].Orders },
	} {
		in := load(t, mixed)
		change(in)
		result, err := day.Clear(t.Context(), in)
		if result != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error that %s", err, want)
		}
	}
}
