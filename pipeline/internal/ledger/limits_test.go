package ledger_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// newLatestLog is a log that the pipeline has begun. That of newLog is as release 1.0.0 begins it.
func newLatestLog(t *testing.T, rules string) *log {
	t.Helper()
	l := newLog(t, "")
	l.accept("control.all.rules", fmt.Sprintf(`{"edition": %d, "rules": {%s}}`, ledger.Edition, rules))
	return l
}

func farDay(n int, participant string) string {
	return fmt.Sprint("orders.", schemas.Day("2020-01-01").Add(n), ".", participant)
}

func named(id string, list ...string) string {
	return fmt.Sprintf(`{"submission": %q, "orders": [%s]}`, id, strings.Join(list, ","))
}

func TestARejectedEntryOpensNoDayButItsAnswerStands(t *testing.T) {
	l := newLatestLog(t, "")
	l.refuse(farDay(0, "a"), "{}", "|orders|missing")
	l.refuse("control.2020-01-02.links", "[", "|body|")
	first := l.send(desk, named("s", order("x", `"period": 99`))).Receipt
	if l.ledger.OpenCount() != 0 || fmt.Sprint(l.ledger.Tried()) != "[2025-04-01]" {
		t.Fatalf("%d days are open, and %v tried", l.ledger.OpenCount(), l.ledger.Tried())
	}
	for _, id := range []string{"t", "u"} { // before the day is open, and after
		if again := l.send(desk, named("s", order("x", ""))).Receipt; !reflect.DeepEqual(again, first) {
			t.Errorf("the repeat gets %+v, want %+v", again, first)
		}
		l.accept(desk, named(id, order("y", "")))
	}
	if l.standing() != "a/y=1" || len(l.ledger.Tried()) != 0 {
		t.Errorf("%s stands, and %v are tried", l.standing(), l.ledger.Tried())
	}
}

func TestOpenDaysAreBounded(t *testing.T) {
	l := newLatestLog(t, `"max_open_days": 2`)
	valid := named("s", order("x", ""))
	for n := range 2 {
		l.refuse(farDay(100+n, "a"), named("s"), "|orders|missing")
		l.accept(farDay(n, "a"), valid)
	}
	l.refuse(farDay(102, "a"), named("s"), "|max_open_days|days with only rejected submissions")
	l.refuse(farDay(2, "a"), valid, "|max_open_days|this participant has as many open days")
	l.accept("control.2020-01-01.close", "")
	l.accept(farDay(2, "a"), valid) // under the same id

	for n := 3; l.ledger.OpenCount() < 10; n++ {
		l.accept(farDay(n, fmt.Sprint("desk", n)), valid)
	}
	l.refuse(farDay(50, "b"), valid, "|max_open_days|the market has 5 times as many")
	l.accept(farDay(3, "a"), valid) // which is open
	l.accept(desk, valid)           // which is tomorrow
}

func TestAFoldOfOneDayTakesTheBoundFromTheReceipt(t *testing.T) {
	whole := newLatestLog(t, `"max_open_days": 1`)
	whole.accept(farDay(0, "a"), orders(order("x", "")))
	body := named("s", order("x", ""))
	refusal := whole.send(farDay(1, "a"), body).Receipt.Rejection

	part := newLatestLog(t, `"max_open_days": 1`)
	effect, err := part.ledger.Apply(ledger.Entry{
		Sequence: whole.sequence, Time: whole.now, Subject: "gridclear.m." + farDay(1, "a"), Body: []byte(body), Refusal: refusal,
	})
	if err != nil || effect.Receipt.Rejection == nil || part.ledger.OpenCount()+len(part.ledger.Tried()) > 0 {
		t.Errorf("got %+v and %v, and the day is kept", effect.Receipt, err)
	}
}

func TestAParticipantIsHeldToItsRate(t *testing.T) {
	l := newLatestLog(t, `"max_rate": 6`)
	for n := range 6 {
		l.accept(desk, named(fmt.Sprint(n), order("x", "")))
	}
	l.now = l.now.Add(-time.Millisecond) // as after a change of leader
	late := named("7", order("y", ""))
	l.refuse(desk, late, "|max_rate|6 submissions a minute")
	l.accept(desk, named("0", order("x", ""))) // a repeat gets its answer
	l.accept("orders.2025-04-01.b", late)

	l.now = l.now.Add(time.Second)
	l.accept(desk, late+strings.Repeat(" ", 32<<10)) // which counts as three
	l.now = l.now.Add(29 * time.Second)
	l.refuse(desk, orders(order("z", "")), "|max_rate|again in 2ms")
	l.now = l.now.Add(2 * time.Millisecond)
	l.accept(desk, orders(order("z", "")))
}

func TestADayThatKeepsItsRulesTakesTheNewGate(t *testing.T) {
	l := newLatestLog(t, "")
	l.accept(desk, orders(order("dear", `"steps": [[3500, 1]]`)))
	effect := l.accept("control.all.rules", `{"rules": {"price_cap": 3000, "gate_closure": "12:00", "timezone": "Europe/Rome"}}`)
	l.now = l.now.Add(time.Hour) // noon in Rome
	l.accept(desk, orders(order("dearer", `"steps": [[3600, 1]]`)))
	l.now = l.now.Add(time.Second)
	l.refuse(desk, orders(order("late", "")), "|day|after the gate closure at 2025-03-31T12:00:00+02:00")
	if len(effect.Kept) != 1 {
		t.Errorf("%v keep their rules", effect.Kept)
	}
}

func TestALogOfTheFirstEditionIsJudgedAsItWas(t *testing.T) {
	l := newLog(t, `"max_open_days": 1, "max_rate": 1`)
	l.refuse(farDay(0, "a"), "{}", "|orders|missing")
	for n := range 3 {
		l.accept(farDay(1+n, "a"), orders(order("x", "")))
		l.accept(desk, orders(order("dear", `"steps": [[3500, 1]]`)))
	}
	l.accept("control.all.rules", `{"rules": {"price_cap": 3000, "gate_closure": "02:30", "timezone": "Europe/Rome"}}`)
	l.accept(desk, orders(order("after the new gate", "")))
	if l.ledger.OpenCount() != 5 {
		t.Errorf("%d days are open", l.ledger.OpenCount())
	}

	l.now = time.Date(2026, 3, 29, 1, 15, 0, 0, time.UTC) // a quarter of an hour after the clocks have skipped the gate
	l.accept("orders.2026-03-30.a", orders(order("x", "")))
	l.accept("control.all.rules", `{"edition": 2, "rules": {"gate_closure": "02:30", "timezone": "Europe/Rome"}}`)
	l.refuse("orders.2026-03-30.a", orders(order("x", "")), "|day|03:00:00+02:00")
	l.refuse("control.all.rules", `{"edition": 3, "rules": {}}`, "|edition|not known")
}
