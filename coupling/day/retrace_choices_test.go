package day_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/schemas"
)

// withHydro returns the whole record of a result that has plants.
func withHydro(in *day.Input, result *day.Result) *day.Record {
	record := recordOf(in, result)
	record.Hydro = &day.HydroRecord{Fits: func(before []day.Period, _ schemas.Money) bool {
		return slices.EqualFunc(before, result.Hydro.Before, func(a, b day.Period) bool { return a.Welfare == b.Welfare })
	}}
	for _, plant := range result.Hydro.Plants {
		recorded := day.PlantRecord{Volumes: slices.Clone(plant.Volumes), NewDemand: plant.NewDemand, Steps: slices.Clone(plant.Steps)}
		for _, period := range result.Hydro.Before {
			price, priced := period.Price(plant.Order.Zone)
			recorded.PricesBefore = append(recorded.PricesBefore, schemas.Optional[schemas.Price]{Value: price, Set: priced})
		}
		record.Hydro.Plants = append(record.Hydro.Plants, recorded)
	}
	return record
}

func mustClear(t *testing.T, in *day.Input) *day.Result {
	t.Helper()
	result, err := day.Clear(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// The rule gives all of the plant's volume to period 2, which is dearer.
const dearerPeriod = "A 2 sell 200@30; A 2 buy 100@100; A - sell 10@any kind=hydro id=h;"

func TestARecordedSpreadIsFollowedOnlyWhereALoopIsClosed(t *testing.T) {
	for market, followed := range map[string]bool{lossyLoop("A", "B"): true, "A 1 sell 200@-50; A 1 buy 100@100;": false} {
		in := fromText(t, market+dearerPeriod)
		result := mustClear(t, in)
		record := withHydro(in, result)
		plant := &record.Hydro.Plants[0]
		slices.Reverse(plant.Volumes[:2])
		price := plant.PricesBefore[0].Value
		plant.Steps = []hydro.Step{{Kind: hydro.Rest, Periods: []int{1}, From: price, To: price, Volume: plant.Volumes[0]}}
		got, err := retrace(t, in, record)
		if err != nil {
			t.Fatal(err)
		}
		if volumes := got.Hydro.Plants[0].Volumes; slices.Equal(volumes, plant.Volumes) != followed {
			t.Errorf("%s: the volumes are %v, and the record has %v", market, volumes, plant.Volumes)
		}
	}
}

func TestARecordedSpreadThatIsNotValidIsRefused(t *testing.T) {
	in := fromText(t, lossyLoop("A", "B")+dearerPeriod)
	result := mustClear(t, in)
	for want, spoil := range map[string]func(*day.PlantRecord){
		"failed its check": func(p *day.PlantRecord) {
			p.Volumes[1]++
			p.Steps[0].Volume++
		},
		"do not add up":             func(p *day.PlantRecord) { slices.Reverse(p.Volumes[:2]) },
		"is negative":               func(p *day.PlantRecord) { p.Volumes[0] = -1 },
		"the prices of its periods": func(p *day.PlantRecord) { p.Steps[0].To++ },
		"the day's periods":         func(p *day.PlantRecord) { p.NewDemand = nil },
	} {
		record := withHydro(in, result)
		spoil(&record.Hydro.Plants[0])
		if _, err := retrace(t, in, record); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheDayWithoutHydroHasTheLinksClosedThatGiveTheRecord(t *testing.T) {
	in := fromText(t, lossyLoop("A", "B")+dearerPeriod)
	result := mustClear(t, in)
	own := result.Hydro.Before[0]
	other := day.RetracePeriod(t.Context(), &in.Books[0], []bool{!own.Outcome.Flows[0].Closed, !own.Outcome.Flows[1].Closed})
	if other.Err != nil || other.Welfare == own.Welfare {
		t.Fatalf("closing the other link gives no other result: %v", other.Err)
	}
	invented := other
	invented.Welfare = other.Welfare.Add(schemas.MoneyOf(1))
	for _, test := range []struct{ recorded, want day.Period }{{own, own}, {other, other}, {invented, own}} {
		result.Hydro.Before[0] = test.recorded
		got, err := retrace(t, in, withHydro(in, result))
		if err != nil {
			t.Fatal(err)
		}
		if welfare := got.Hydro.Before[0].Welfare; welfare != test.want.Welfare {
			t.Errorf("the welfare without hydro is %.0f, want %.0f", welfare.Float(), test.want.Welfare.Float())
		}
	}
}

func TestAComplexOrderThatRanAndTradedNothingIsReadFromTheCurves(t *testing.T) {
	const town = "A 1 buy 50@100; A 1 sell 60@60;"
	in := fromText(t, town+"A 1 sell 20@80 kind=complex id=a; A 1 sell 50@80 kind=complex id=b; A 1 sell 7@90 kind=complex id=c fixed_cost=5")
	record := recordOf(in, mustClear(t, in))
	for steps, followed := range map[string]bool{"": true, "50@80": true, "70@80": true, "30@80": false, "7@90": false} {
		market := town
		if steps != "" {
			market += "A 1 sell " + steps
		}
		curves := mustClear(t, fromText(t, market)).Periods[0].Curves
		record.Curves = make([][]schemas.Curve, len(in.Books))
		record.Curves[0] = curves
		got, err := retrace(t, in, record)
		if err != nil {
			t.Fatal(err)
		}
		if slices.Equal(got.Periods[0].Curves[0].Points, curves[0].Points) != followed {
			t.Errorf("with %q in the curves: got %v, want followed: %v", steps, got.Periods[0].Curves[0].Points, followed)
		}
	}
}
