package day_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/internal/testing/daytest"
	"github.com/gridclear/gridclear/schemas"
)

// recordOf returns what can be read of a result from its fills and prices.
func recordOf(in *day.Input, result *day.Result) *day.Record {
	record := &day.Record{}
	for _, period := range result.Periods {
		var closed []bool
		for _, flow := range period.Outcome.Flows {
			closed = append(closed, flow.Closed)
		}
		prices := map[string]schemas.Price{}
		for _, zone := range period.Outcome.Zones {
			prices[zone.Zone] = zone.Price
		}
		record.Closed = append(record.Closed, closed)
		record.Prices = append(record.Prices, prices)
	}
	for _, order := range in.DayWide {
		var decision blocks.Decision
		for _, fill := range result.Fills(order.Participant) {
			if fill.Order.ID == order.ID {
				decision.Accepted = append(decision.Accepted, fill.Accepted...)
				decision.Period = fill.Period
			}
		}
		if order.Kind == schemas.KindStorage {
			decision.Accepted = []schemas.Power{0}
		}
		if order.Kind != schemas.KindHydro {
			record.Decisions = append(record.Decisions, decision)
		}
	}
	return record
}

func retrace(t *testing.T, in *day.Input, record *day.Record) (*day.Result, error) {
	t.Helper()
	var periods []day.Period
	for i := range in.Books {
		periods = append(periods, day.ClearPeriod(t.Context(), &in.Books[i]))
	}
	return day.Retrace(t.Context(), in, periods, record)
}

func fromText(t *testing.T, market string) *day.Input {
	t.Helper()
	dir := t.TempDir()
	writeMarket(t, dir, market)
	return &daytest.Load(t, []string{dir})[0]
}

func TestARecordRetracesItsResult(t *testing.T) {
	const town = "A 1 buy 50.001@100; A 1 sell 60@60; A 2 buy 70@100; A 2 sell 90@30;"
	for name, in := range map[string]*day.Input{
		"a level family": fromText(t, town+"A 1 sell 70@50 kind=block id=p min_ratio=0.1; A 1 sell 33@5 kind=block id=c parent=p min_ratio=0"),
		"a full group":   fromText(t, town+"A 1 sell 70@10 kind=block id=a group=g min_ratio=0.1; A 2 sell 33@5 kind=block id=b group=g min_ratio=0"),
		"a tied day":     fromText(t, town+"A 1 sell 70@10 kind=block id=a min_ratio=0.1; A - sell 10@any kind=storage id=s max_mw=5"),
		"a lossy loop":   fromText(t, lossyLoop("A", "B")+"A - sell 5@-60 kind=flexible id=f"),
		"many blocks":    &daytest.Fold(t, synthetic.Market{Zones: 3, Blocks: 100})[0],
	} {
		t.Run(name, func(t *testing.T) {
			want, err := day.Clear(t.Context(), in)
			if err != nil {
				t.Fatal(err)
			}
			got, err := retrace(t, in, recordOf(in, want))
			if err != nil {
				t.Fatal(err)
			}
			same := slices.EqualFunc(got.Periods, want.Periods, func(a, b day.Period) bool {
				return slices.Equal(a.Outcome.Zones, b.Outcome.Zones) && slices.Equal(a.Outcome.Flows, b.Outcome.Flows) &&
					slices.Equal(a.Outcome.Accepted, b.Outcome.Accepted)
			})
			if !same || got.Welfare != want.Welfare {
				t.Errorf("the welfare is %.0f, want %.0f; same outcomes: %v", got.Welfare.Float(), want.Welfare.Float(), same)
			}
		})
	}
}

func TestARecordThatIsNotValidIsRefused(t *testing.T) {
	in := fromText(t, "A 1 buy 50@100 50@10; A 1 sell 60@60; A 1 sell 100@20 kind=block id=b; link A B 10")
	result, err := day.Clear(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	for want, spoil := range map[string]func(*day.Record){
		"is accepted at a loss": func(r *day.Record) {
			r.Decisions[0].Accepted[0] = in.DayWide[0].Steps[0].Quantity
			r.Prices[0] = nil
		},
		"period 1 failed its check":   func(r *day.Record) { r.Prices[0]["A"]++ },
		"lies on no loop with a loss": func(r *day.Record) { r.Closed[0][0] = true },
		"its order's shape":           func(r *day.Record) { r.Decisions[0].Accepted = nil },
		"the day's periods":           func(r *day.Record) { r.Closed = nil },
	} {
		record := recordOf(in, result)
		spoil(record)
		if _, err := retrace(t, in, record); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
