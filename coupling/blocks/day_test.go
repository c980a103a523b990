package blocks_test

import (
	"slices"
	"testing"

	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/coupling/internal/daymodel"
	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/internal/testing/datatest"
	"github.com/gridclear/gridclear/internal/testing/daytest"
	"github.com/gridclear/gridclear/schemas"
)

func choices(day daytest.Day) blocks.Day {
	return blocks.Day{Books: day.Books, Orders: day.DayWide, HydroRule: day.Trading.Rules.HydroRule}
}

// decide returns a result that the checker has passed.
func decide(t testing.TB, day blocks.Day) *blocks.Result {
	t.Helper()
	result, err := blocks.Decide(t.Context(), day)
	if err != nil {
		t.Fatal(err)
	}
	books := result.Books
	if daymodel.Needed(day.Books, day.Orders) {
		checkTied(t, result)
		return result
	}
	for i := range books {
		if err := check.Period(&books[i], result.Outcomes[i]); err != nil {
			t.Fatalf("period %d: %v", i+1, err)
		}
	}
	orders, decisions := make([]schemas.Order, len(result.Decisions)), make([]check.Decision, len(result.Decisions))
	for i, d := range result.Decisions {
		orders[i], decisions[i] = *d.Order, check.Decision{Ratio: d.Ratio, Period: d.Period, Accepted: d.Accepted, Missed: d.Missed}
	}
	if err := check.Decisions(orders, decisions, result.FixedCosts, books, result.Outcomes); err != nil {
		t.Fatal(err)
	}
	return result
}

func checkTied(t testing.TB, result *blocks.Result) {
	t.Helper()
	s := check.Solution{Books: result.Books, Outcomes: result.Outcomes, FixedCosts: result.FixedCosts}
	for _, d := range result.Decisions {
		s.Orders = append(s.Orders, *d.Order)
		s.Decisions = append(s.Decisions, check.Decision{
			Ratio: d.Ratio, Period: d.Period, Accepted: d.Accepted, Missed: d.Missed, Volumes: d.Volumes, Closed: d.Closed,
		})
	}
	if err := check.Day(&s); err != nil {
		t.Fatal(err)
	}
}

func generated(t testing.TB, zones, count int) blocks.Day {
	return choices(daytest.Fold(t, synthetic.Market{Zones: zones, Blocks: count})[0])
}

func relativeGap(r *blocks.Result) float64 { return r.Gap.Float() / r.Welfare.Float() }

func TestAnyBudgetGivesAValidResultAndATrueGap(t *testing.T) {
	day := generated(t, 3, 60)
	best := decide(t, day)
	if best.Gap.Sign() != 0 {
		t.Fatalf("the whole budget leaves a gap of %g", relativeGap(best))
	}
	stopped := 0
	for budget := int64(1); budget < 1e8; budget *= 20 {
		day.Budget = budget
		r := decide(t, day)
		if r.Welfare.Compare(best.Welfare) > 0 || r.Welfare.Add(r.Gap).Compare(best.Welfare) < 0 {
			t.Errorf("budget %d: welfare %.0f and gap %.0f do not enclose %.0f", budget, r.Welfare.Float(), r.Gap.Float(), best.Welfare.Float())
		}
		stopped += r.Gap.Sign()
	}
	if stopped < 3 {
		t.Errorf("only %d budgets stopped the search", stopped)
	}
}

func TestNamesAndOrderDoNotMatter(t *testing.T) {
	day := generated(t, 8, 600)
	day.Budget = 1e8
	first := decide(t, day)
	day.Orders = slices.Clone(day.Orders)
	slices.Reverse(day.Orders)
	for i := range day.Orders {
		day.Orders[i].Participant = "x" + day.Orders[i].Participant[1:]
	}
	second := decide(t, day)
	same := slices.EqualFunc(first.Outcomes, second.Outcomes, func(a, b *schemas.Outcome) bool { return slices.Equal(a.Zones, b.Zones) })
	if !same || first.Gap != second.Gap || first.Nodes != second.Nodes || first.Gap.Sign() == 0 {
		t.Errorf("gaps %g and %g after %d and %d nodes; same zones: %v", relativeGap(first), relativeGap(second), first.Nodes, second.Nodes, same)
	}
}

func TestFortyZonesComeCloseOnASmallBudget(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	day := generated(t, 40, 2000)
	day.Budget = blocks.DefaultBudget / 10
	if gap := relativeGap(decide(t, day)); len(day.Orders) != 2000 || gap > 1e-5 {
		t.Errorf("the gap with %d blocks is %g", len(day.Orders), gap)
	}
}

func benchmark(b *testing.B, day blocks.Day) {
	var result *blocks.Result
	for b.Loop() {
		result = decide(b, day)
	}
	b.ReportMetric(relativeGap(result), "gap")
	b.ReportMetric(float64(result.Nodes), "nodes")
}

// BenchmarkIberia takes a day from its books to checked final outcomes.
func BenchmarkIberia(b *testing.B) {
	for _, day := range daytest.Load(b, []string{datatest.Path(b, "omie-plain")}) {
		b.Run(string(day.Trading.Day), func(b *testing.B) { benchmark(b, choices(day)) })
	}
}

// BenchmarkFortyZones does the same for 2,000 blocks, and spends the whole budget.
func BenchmarkFortyZones(b *testing.B) { benchmark(b, generated(b, 40, 2000)) }
