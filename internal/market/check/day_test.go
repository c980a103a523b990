package check_test

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

// A solvedCase is a valid day from testdata/days.txt, with changes to its text.
type solvedCase struct {
	name, day string
	changes   []string
}

func solvedCases(t *testing.T) []solvedCase {
	t.Helper()
	text, err := os.ReadFile("testdata/days.txt")
	if err != nil {
		t.Fatal(err)
	}
	var cases []solvedCase
	for _, part := range strings.Split(string(text), "\n== ")[1:] {
		name, rest, _ := strings.Cut(part, "\n")
		day, changes, _ := strings.Cut(strings.TrimSpace(rest), "\n--\n")
		cases = append(cases, solvedCase{name, day, strings.Split(changes, "\n")})
	}
	return cases
}

func wantVerdict(t *testing.T, what string, s *check.Solution, want string) {
	t.Helper()
	err := check.Day(s)
	if want == "valid" && err != nil || want != "valid" && (err == nil || !strings.Contains(err.Error(), want)) {
		t.Errorf("%s: got %v, want %q", what, err, want)
	}
}

func TestDay(t *testing.T) {
	for _, c := range solvedCases(t) {
		t.Run(c.name, func(t *testing.T) {
			wantVerdict(t, "as it is", solution(t, c.day), "valid")
			for _, change := range c.changes {
				edits, want, _ := strings.Cut(change, " => ")
				day := c.day
				for _, edit := range strings.Split(edits, " | ") {
					old, replacement, _ := strings.Cut(edit, " -> ")
					if !strings.Contains(day, old) {
						t.Fatalf("the day has no %q", old)
					}
					day = strings.Replace(day, old, replacement, 1)
				}
				wantVerdict(t, edits, solution(t, day), want)
			}
		})
	}
}

// A single tick more or less of any volume upsets a balance, or the books.
func TestDayRefusesEveryVolumeOffByATick(t *testing.T) {
	volumes := func(s *check.Solution) (all []*schemas.Power) {
		add := func(list []schemas.Power) {
			for i := range list {
				all = append(all, &list[i])
			}
		}
		for _, o := range s.Outcomes {
			add(o.Accepted)
			for i := range o.Flows {
				all = append(all, &o.Flows[i].Sent, &o.Flows[i].Received)
			}
			for _, region := range o.Regions {
				add(region.Exports)
			}
		}
		for _, d := range s.Decisions {
			if d.Volumes == nil {
				add(d.Accepted)
			}
			add(d.Volumes)
		}
		return all
	}
	for _, c := range solvedCases(t) {
		s := solution(t, c.day)
		for i, volume := range volumes(s) {
			for _, tick := range []schemas.Power{-1, 1} {
				*volume += tick
				if check.Day(s) == nil {
					t.Errorf("%s: volume %d passes when it is off by %d", c.name, i, tick)
				}
				*volume -= tick
			}
		}
	}
}

func TestDayRefusesWhatDoesNotBelongTogether(t *testing.T) {
	const day = `
		A sells 100@10=100; A buys 50@any=50; region A=0; row cne 5=0 1; price A 72 10..4000
		A sells 100@40=100; A sells 100@90=10; A buys 150@any=150; price A 90
		storage sells 0:100@0 max=80 charge=80 efficiency=0.8 runs=-50,40`
	for want, spoil := range map[string]func(*check.Solution){
		"valid":                  func(*check.Solution) {},
		"the day's shape":        func(s *check.Solution) { s.Decisions = nil },
		"the book's shape":       func(s *check.Solution) { s.Outcomes[1].Multipliers = nil },
		"period 2: the outcome":  func(s *check.Solution) { s.Outcomes[1] = nil },
		"the domain's shape":     func(s *check.Solution) { s.Outcomes[0].Regions[0].ShadowPrices = nil },
		"its order's shape":      func(s *check.Solution) { s.Decisions[0].Volumes = s.Decisions[0].Volumes[:1] },
		"no number":              func(s *check.Solution) { s.Outcomes[0].Multipliers[0] = math.NaN() },
		"not 0 or more":          func(s *check.Solution) { s.Outcomes[0].Regions[0].ShadowPrices[0] = math.NaN() },
		"is not its multiplier":  func(s *check.Solution) { s.Outcomes[0].Zones[0].Price++ },
		"fixed costs":            func(s *check.Solution) { s.FixedCosts = schemas.MoneyOf(1) },
		"volumes that were deci": func(s *check.Solution) { s.Books[1].Orders[3].Steps[0].Price++ },
	} {
		s := solution(t, day)
		spoil(s)
		wantVerdict(t, "spoilt", s, want)
	}
}
