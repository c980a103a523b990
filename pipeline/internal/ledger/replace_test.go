package ledger_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/pipeline/internal/ledger"
)

func replacing(list ...string) string { return `{"replace": true, ` + orders(list...)[1:] }

func part(draft string, n, of int, list ...string) string {
	return fmt.Sprintf(`{"draft": %q, "part": %d, "parts": %d, %s`, draft, n, of, replacing(list...)[1:])
}

func (l *log) wantStanding(want string) {
	l.t.Helper()
	if got := l.standing(); got != want {
		l.t.Errorf("%q stands, want %q", got, want)
	}
}

func TestAReplacementIsTheWholeBook(t *testing.T) {
	l := newLatestLog(t, `"max_orders": 2`)
	l.accept(desk, orders(order("x", ""), order("y", "")))
	l.accept("orders.2025-04-01.b", orders(order("x", "")))
	l.refuse(desk, replacing(order("z", ""), order("bad", `"period": 99`)), "bad|period|does not exist")
	l.refuse(desk, replacing(order("p", ""), order("q", ""), order("r", "")), "|orders|max_orders is 2")
	l.refuse(desk, `{"replace": true, "cancel": ["x"]}`, "|cancel|cannot be given with replace")
	l.refuse(desk, `{"replace": 1}`, "|replace|true or false")
	l.refuse(desk, `{"replace": false}`, "|orders|missing")
	l.wantStanding("a/x=1 a/y=1 b/x=1")

	effect := l.accept(desk, replacing(order("y", `"steps": [[10, 2]]`), order("z", `"period": 2`)))
	l.wantStanding("a/y=2 b/x=1")
	if len(effect.Changed[0].Periods) != 24 {
		t.Errorf("only the periods %v get new indicative prices", effect.Changed[0].Periods)
	}
	l.accept(desk, `{"replace": true}`)
	l.wantStanding("b/x=1")
}

func TestADraftChangesNothingUntilItsLastPart(t *testing.T) {
	l := newLatestLog(t, "")
	block := func(id, parent string) string { return order(id, fmt.Sprintf(`"kind": "block", "parent": %q`, parent)) }
	l.accept(desk, orders(order("old", "")))
	l.refuse(desk, part("d", 2, 3), "|draft|not under way")
	l.accept(desk, part("d", 1, 3, block("mother", "")))
	l.refuse("orders.2025-04-01.b", part("d", 2, 3), "|draft|not under way")
	l.refuse(desk, part("d", 3, 3), "|part|part 2 is due")
	l.refuse(desk, part("d", 2, 2), "|parts|part 1 said 3")
	l.refuse(desk, part("d", 4, 3), "|part|from 1 to parts")
	l.refuse(desk, part("", 1, 3), "|draft|missing")
	l.refuse(desk, strings.Replace(part("d", 2, 3), "true", "false", 1), "|replace|must be true")
	l.refuse(desk, part("d", 2, 3, block("mother", "")), "mother|id|two orders of this replacement")
	l.refuse(desk, part("d", 2, 3, block("orphan", "old")), "orphan|parent|missing")
	l.accept(desk, part("d", 2, 3, block("child", "mother")))
	l.accept(desk, orders(order("meanwhile", "")))
	l.wantStanding("a/meanwhile=1 a/old=1")

	l.accept(desk, part("d", 3, 3, order("new", "")))
	l.wantStanding("a/new=1 a/child=1 a/mother=1")
	l.refuse(desk, part("d", 3, 3), "|draft|not under way")
	l.refuse(desk, `{"cancel": ["mother"]}`, "child|parent|missing")
}

func TestADraftIsDropped(t *testing.T) {
	for name, c := range map[string]struct{ subject, body, refusal string }{
		"by another":     {desk, part("e", 1, 2), "|draft|a later replacement"},
		"by cancel-all":  {desk, `{"replace": true}`, "|draft|a later replacement"},
		"by the gate":    {"control.2025-04-01.close", "", "|day|closed"},
		"by other ticks": {"control.all.rules", fmt.Sprintf(`{"edition": %d, "rules": {"price_tick": 0.1}}`, ledger.Edition), "|draft|does not fit"},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLatestLog(t, "")
			l.accept(desk, part("d", 1, 2, order("x", "")))
			if closed := l.accept(c.subject, c.body).Closed; closed != nil && len(closed.Of("a")) > 0 {
				t.Error("half a book is cleared")
			}
			l.refuse(desk, part("d", 2, 2, order("y", "")), c.refusal)
		})
	}
}

func TestALogOfTheFirstEditionKnowsNoReplacement(t *testing.T) {
	l := newLog(t, "")
	l.accept(desk, orders(order("x", "")))
	l.refuse(desk, `{"replace": true}`, `|replace|replace is not a field: the fields are ["orders" "submission" "cancel" "version"]`)
	l.wantStanding("a/x=1")
}
