package submission_test

import (
	"fmt"
	"maps"
	"testing"

	"pgregory.net/rapid"

	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// TestAnAccountActsAsAMapByID places, replaces and cancels at random, also in ways that are refused.
func TestAnAccountActsAsAMapByID(t *testing.T) {
	day, err := schemas.DefaultRules().On("2025-04-01")
	if err != nil {
		t.Fatal(err)
	}
	ids := rapid.Map(rapid.IntRange(0, 120), func(n int) string { return fmt.Sprint("o", n) })
	rapid.Check(t, func(t *rapid.T) {
		var account submission.Account
		var change submission.Change
		want := map[string]schemas.Power{}
		for round := range 40 {
			var s schemas.Submission
			next, valid := maps.Clone(want), true
			for _, id := range rapid.SliceOfN(ids, 0, 20).Draw(t, "cancel") {
				if _, stands := want[id]; stands || round%10 == 9 {
					s.Cancel, valid = append(s.Cancel, id), valid && stands
					delete(next, id)
				}
			}
			for i, id := range rapid.SliceOfNDistinct(ids, 1, 30, rapid.ID).Draw(t, "place") {
				next[id] = schemas.Power(100*round + i + 1)
				step := schemas.StepSpec{Quantity: day.Units.Power(next[id])}
				s.Orders = append(s.Orders, schemas.OrderSpec{ID: id, Period: 1, Zone: "N", Side: schemas.Buy, Steps: []schemas.StepSpec{step}})
			}
			if round%10 == 4 {
				s.Orders, valid = append(s.Orders, s.Orders[0]), false
			}

			if fault := account.Plan(&change, day, "a", s); (fault == nil) != valid {
				t.Fatalf("round %d is valid: %v, but got %v", round, valid, fault)
			} else if valid {
				account.Apply(&change)
				want = next
			}
			got := map[string]schemas.Power{}
			for _, order := range account.Orders() {
				got[order.ID] += order.Steps[0].Quantity
			}
			if !maps.Equal(got, want) {
				t.Fatalf("round %d leaves %v, want %v", round, got, want)
			}
		}
	})
}
