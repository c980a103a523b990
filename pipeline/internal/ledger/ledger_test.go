package ledger_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// A log feeds a ledger, and keeps its receipts as the journal would.
type log struct {
	t        testing.TB
	ledger   *ledger.Ledger
	receipts map[string][]schemas.Receipt
	sequence uint64
	now      time.Time
}

func newLog(t testing.TB, rules string) *log {
	l := &log{t: t, receipts: map[string][]schemas.Receipt{}, now: time.Date(2025, 3, 31, 9, 0, 0, 0, time.UTC)}
	l.ledger = ledger.New("m", func(subject string) ([]schemas.Receipt, error) { return l.receipts[subject], nil })
	l.accept("control.all.rules", `{"rules": {`+rules+`}}`)
	return l
}

func (l *log) send(subject, body string) ledger.Effect {
	l.t.Helper()
	l.sequence++
	effect, err := l.ledger.Apply(ledger.Entry{Sequence: l.sequence, Time: l.now, Subject: "gridclear.m." + subject, Body: []byte(body)})
	if err != nil {
		l.t.Fatal(err)
	}
	l.receipts[effect.Subject] = append(l.receipts[effect.Subject], effect.Receipt)
	return effect
}

func (l *log) accept(subject, body string) ledger.Effect {
	l.t.Helper()
	effect := l.send(subject, body)
	if err := effect.Receipt.Err(); err != nil {
		l.t.Fatalf("%s: %v", body, err)
	}
	return effect
}

// refuse sends what must be rejected, as "order|field|part of the reason".
func (l *log) refuse(subject, body, want string) {
	l.t.Helper()
	r, parts := l.send(subject, body).Receipt, strings.Split(want, "|")
	if r.Status != schemas.Rejected || r.Order != parts[0] || r.Field != parts[1] || !strings.Contains(r.Reason, parts[2]) {
		l.t.Errorf("%.200s\n got %s %+v\nwant %s", body, r.Status, r.Rejection, want)
	}
}

// standing describes the orders of period 1 and the day-wide ones.
func (l *log) standing() string {
	books := l.ledger.Peek("2025-04-01")
	var words []string
	for _, o := range append(books.Book(1).Orders, books.DayWide()...) {
		words = append(words, fmt.Sprint(o.Participant, "/", o.ID, "=", o.Steps[0].Quantity/1000))
	}
	return strings.Join(words, " ")
}

const desk = "orders.2025-04-01.a"

// order returns a valid order's JSON, with some fields replaced or, by null, left out.
func order(id, fields string) string {
	o := map[string]json.RawMessage{}
	for _, text := range []string{fmt.Sprintf(`"id": %q, "period": 1, "zone": "N", "side": "sell", "steps": [[10, 1]]`, id), fields} {
		if err := json.Unmarshal([]byte("{"+text+"}"), &o); err != nil {
			panic(err)
		}
	}
	text, _ := json.Marshal(o)
	return string(text)
}

func orders(list ...string) string { return `{"orders": [` + strings.Join(list, ",") + `]}` }

func TestABadOrderRejectsItsWholeSubmission(t *testing.T) {
	l := newLog(t, `"zones": ["N", "S"], "max_steps": 3`)
	const hydro, twoPeriods = `"kind": "hydro", "period": null, "steps": [[null, 9]]`, `"period": null, "steps": null, "periods": `
	for fields, want := range map[string]string{
		`"steps": [[4500, 1]]`:                 "price|price 4500 is above the cap of 4000",
		`"steps": [[-600.01, 1]]`:              "price|below the floor of -600",
		`"steps": [[1e300, 1]]`:                "price|above the cap",
		`"steps": [[10.005, 1]]`:               "price|not a multiple of the tick of 0.01",
		`"steps": [["10", 1]]`:                 "price|must be a number",
		`"steps": [[10, -1]]`:                  "quantity|is negative",
		`"steps": [[10, 0.0001]]`:              "quantity|tick of 0.001",
		`"steps": [[10, 9e15]]`:                "quantity|too large",
		`"steps": [[10, null]]`:                "quantity|is missing",
		`"steps": [[10]]`:                      "steps|[price, MW]",
		`"steps": [10, 1]`:                     "steps|[price, MW]",
		`"steps": []`:                          "steps|are missing",
		`"steps": [[1,1],[2,1],[3,1],[4,1]]`:   "steps|max_steps is 3",
		`"zone": "X"`:                          "zone|X is unknown",
		`"zone": "N\u001b[2J"`:                 "zone|control character",
		`"period": 25`:                         "period|2025-04-01 has periods 1 to 24",
		`"period": 1.5`:                        "period|not a whole number",
		`"period": null`:                       "period|is missing",
		`"side": "bid"`:                        "side|neither buy nor sell",
		`"kind": "iceberg"`:                    "kind|is not one of",
		`"prize": 1`:                           "prize|is not a field",
		`"max_mw": 1`:                          "max_mw|belongs to a hydro or storage order",
		`"steps": [[10, 1, 20]]`:               "price_to|belongs to a linear order",
		`"kind": "linear", "steps": [[9,1,8]]`: "price_to|an offer grows as the price rises",
		hydro + `, "steps": [[5, 9]]`:          "price|must be left out of a hydro order",
		hydro + `, "period": 1`:                "period|must be left out of a hydro order",
		hydro + `, "side": "buy"`:              "side|must be sell",
		`"kind": "block", "min_ratio": 2`:      "min_ratio|between 0 and 1",
		`"kind": "block", "parent": "good"`:    "parent|good is missing",
		`"kind": "block", "parent": "bad"`:     "parent|loop",
		`"kind": "complex", "fixed_cost": -1`:  "fixed_cost|is negative",
		twoPeriods + `[{"period": 2, "steps": [[1,1]]}, {"period": 2, "steps": [[1,1]]}]`:                  "periods|period 2 twice",
		twoPeriods + `[{"period": 1, "steps": [[1,1]]}, {"period": 2, "steps": [[2,1]]}], "kind": "block"`: "price|a block has one price",
		twoPeriods + `[{"period": 1, "steps": [[1,1]], "min_volume": 2}], "kind": "complex"`:               "min_volume|more than the 1 MW",
	} {
		l.refuse(desk, orders(order("good", ""), order("bad", fields)), "bad|"+want)
	}
	for body, want := range map[string]string{
		"":                                     "|body|is not JSON",
		`{"orders": [`:                         "|body|is not JSON",
		orders(order("a", "")) + "x":           "|body|is not JSON",
		strings.Repeat("[", 100_000):           "|body|is not JSON",
		`[1]`:                                  "|body|must be an object",
		`{}`:                                   "|orders|nothing to place or cancel",
		`{"orders": [], "orders": []}`:         "|orders|is given twice",
		`{"version": 2}`:                       "|version|2 is not known",
		`{"cancel": ["x"]}`:                    "x|cancel|not a standing order",
		orders(order("a", ""), order("", "")):  "#2|id|is missing",
		orders(order("a", ""), order("a", "")): "a|id|two orders",
	} {
		l.refuse(desk, body, want)
	}
	l.refuse("orders.2025-02-30.a", orders(order("a", "")), "|day|is not a day")
	l.refuse("orders.2099-01-01.a", orders(order("a", "")), "|day|max_days_ahead")

	l.accept(desk, orders(order("noisy", `"steps": [[74.89999999999999, 2.0000000000000004]]`)))
	if got := l.standing(); got != "a/noisy=2" {
		t.Errorf("the book holds %s", got)
	}
}

func TestNodesFollowTheNetwork(t *testing.T) {
	l := newLog(t, `"require_node": true`)
	network := func(buses ...int) string {
		rows := ""
		for _, bus := range buses {
			rows += fmt.Sprint(bus, " 3 0 0 0 0 1 1 0 230 1 1.1 0.9;")
		}
		return fmt.Sprintf(`{"matpower": "mpc.baseMVA = 100; mpc.bus = [%s]; mpc.branch = [];"}`, rows)
	}
	l.accept("control.all.network", network(7, 8))
	l.refuse(desk, orders(order("x", "")), "x|node|node is missing")
	l.refuse(desk, orders(order("x", `"node": 9`)), "x|node|9 is unknown")
	l.accept(desk, orders(order("x", `"node": 7`)))
	l.refuse("control.all.network", `{"matpower": "nonsense"}`, "|matpower|is wrong")
	if kept := l.accept("control.all.network", network(8)).Kept; len(kept) != 1 {
		t.Error("an open day lost the node of a standing order")
	}
	if got := l.accept("control.2025-04-01.close", "").Closed.Network(); !strings.Contains(got, "[7 3") {
		t.Errorf("the day closed with %q", got)
	}
}

func TestReplaceCancelAndRepeat(t *testing.T) {
	l := newLog(t, "")
	first := `{"orders": [` + order("x", "") + "," + order("y", "") + `], "submission": "s1"}`
	answer := l.accept(desk, first).Receipt
	l.accept("orders.2025-04-01.b", first)
	l.accept(desk, orders(order("x", `"steps": [[10, 5]]`)))
	l.accept(desk, `{"cancel": ["y"]}`)
	repeat := func() {
		t.Helper()
		if again := l.send(desk, first).Receipt; again != answer {
			t.Errorf("a repeat got %+v, and the first %+v", again, answer)
		}
	}
	repeat()
	if got := l.standing(); got != "a/x=5 b/x=1 b/y=1" {
		t.Errorf("the book holds %s", got)
	}
	if moved := l.accept(desk, orders(order("x", `"period": 7`))).Changed[0].Periods; fmt.Sprint(moved) != "[1 7]" {
		t.Errorf("moving an order changes periods %v", moved)
	}

	// A rejection is repeated too, whatever the second body says.
	l.refuse(desk, `{"orders": [{"period": "x"}], "submission": "s2"}`, "#1|period|must be a number")
	l.refuse(desk, `{"submission": "s2", "cancel": ["x"]}`, "#1|period|must be a number")

	// The answer stands after the gate, and after the day has left the memory.
	l.accept("control.2025-04-01.close", "")
	repeat()
	for day := range 9 {
		l.accept(fmt.Sprintf("control.2025-05-0%d.close", day+1), "{}")
	}
	repeat()
	l.refuse(desk, orders(order("z", "")), "|day|after the gate closure")
	if l.accept("control.2025-04-01.close", "").Closed != nil || l.ledger.OpenCount() != 0 {
		t.Error("a closed day opened again")
	}
}

func TestAParentCannotLeaveItsChild(t *testing.T) {
	l := newLog(t, "")
	l.accept(desk, orders(order("child", `"kind": "block", "parent": "top"`), order("top", `"kind": "block"`)))
	l.refuse(desk, `{"cancel": ["top"]}`, "child|parent|top is missing")
	l.refuse(desk, orders(order("top", "")), "child|parent|top is missing")
	l.refuse(desk, orders(order("top", `"kind": "block", "parent": "child"`)), "child|parent|loop")
	l.refuse("orders.2025-04-01.b", orders(order("mine", `"kind": "block", "parent": "top"`)), "mine|parent|top is missing")
	var chain []string
	for i := range 100 {
		chain = append(chain, order(fmt.Sprint("g", i), fmt.Sprintf(`"kind": "block", "parent": "g%d"`, i+1)))
	}
	l.refuse(desk, orders(append(chain, order(fmt.Sprint("g", len(chain)), `"kind": "block"`))...), "g0|parent|generations")
	l.accept(desk, `{"cancel": ["top", "child"]}`)
}

func TestLimitsOfAParticipant(t *testing.T) {
	l := newLog(t, `"max_orders": 100`)
	steps := func(count int, step string) string {
		return `"steps": [` + strings.Repeat(step+",", count-1) + step + "]"
	}
	var many []string
	for i := range 101 {
		many = append(many, order(fmt.Sprint(i), ""))
	}
	l.refuse(desk, orders(many...), "|orders|max_orders is 100")
	l.refuse(desk, orders(order("x", steps(3000, "[1,1]"))), "|steps|times max_orders")
	l.refuse(desk, orders(order("x", steps(20_000+1, "[1,1]"))), "x|steps|an order may have")
	l.refuse(desk, orders(order("x", steps(1200, "[1,1e9]"))), "|quantity|would add up to more than")
	l.accept(desk, orders(many[:100]...))
	l.accept(desk, orders(many[:100]...))
}

func TestTheGateHoldsByTheLogsClock(t *testing.T) {
	l := newLog(t, `"gate_closure": "12:00", "timezone": "Europe/Rome"`)
	l.accept(desk, orders(order("early", "")))
	l.now = l.now.Add(time.Hour + time.Millisecond)
	l.refuse(desk, orders(order("late", "")), "|day|after the gate closure at 2025-03-31T12:00:00+02:00")
	l.refuse(desk, `{"cancel": ["early"]}`, "|day|after the gate")
	l.refuse("control.2025-04-01.links", `{"links": []}`, "|day|after the gate")
	// New rules do not open it again.
	l.accept("control.all.rules", `{"rules": {}}`)
	l.refuse(desk, orders(order("late", "")), "|day|after the gate")
	if got := l.standing(); got != "a/early=1" {
		t.Errorf("the book holds %s", got)
	}
}

func TestOpenDaysTakeNewRulesThatFit(t *testing.T) {
	l := newLog(t, "")
	l.accept(desk, orders(order("x", `"steps": [[3000, 1]]`)))
	for rules, fits := range map[string]bool{
		`"price_cap": 3000, "price_rule": "lowest"`: true, `"price_cap": 2999`: false, `"zones": ["S"]`: false,
		`"volume_tick": 0.1`: false, `"period": "15m"`: false, `"timezone": "Asia/Tokyo"`: false,
	} {
		if kept := l.accept("control.all.rules", `{"rules": {`+rules+`}}`).Kept; (len(kept) == 0) != fits {
			t.Errorf("with %s the days %v keep their rules", rules, kept)
		}
	}
	if got := l.accept("control.2025-04-01.close", "").Closed.Trading.Rules.PriceRule; got != schemas.Lowest {
		t.Errorf("the day closed under the rule %s", got)
	}
}

func TestTheMostSpecificLinkWins(t *testing.T) {
	l := newLog(t, `"zones": ["N", "S"]`)
	links := func(rows ...string) string {
		return `{"links": [{"from": "N", "to": "S", ` + strings.Join(rows, `}, {"from": "N", "to": "S", `) + `}]}`
	}
	l.accept("control.all.links", links(`"capacity": 2, "period": 2`, `"capacity": 1`, `"capacity": 9, "period": 25`))
	l.accept("control.2025-04-01.links", links(`"capacity": 3, "period": 3`))
	for body, want := range map[string]string{
		links(`"capacity": 1, "ramp": -1`):         "|ramp|link N to S: ramp -1 is negative",
		links(`"capacity": 1, "loss": 1`):          "|loss|outside [0, 1)",
		links(`"capacity": 1`, `"capacity": 1`):    "|to|is given twice",
		links(`"capacity": 1, "period": 25`):       "|period|the periods are 1 to 24",
		links(`"capacity": 1, "colour": "red"`):    "|body|colour",
		`{"links": [{"from": "N", "to": "West"}]}`: "|zone|West is unknown",
	} {
		l.refuse("control.2025-04-01.links", body, want)
	}
	l.refuse("control.2025-04-01.close", `{"stream": "LOG", "seq": 4}`, "|body|stream")
	books := l.accept("control.2025-04-01.close", "").Closed
	for period, want := range []schemas.Power{1000, 2000, 3000, 1000} {
		if got := books.Book(period + 1).Links; len(got) != 1 || got[0].Capacity != want {
			t.Errorf("period %d has %+v", period+1, got)
		}
	}
}

// FuzzSubmission holds the fast parser and encoder against encoding/json.
func FuzzSubmission(f *testing.F) {
	for _, seed := range []string{
		orders(order("a", ""), order("é\"", `"kind": "linear", "steps": [[1, 2, 3], [null, 1e1]], "node": "7"`)),
		orders(order("b", `"kind": "complex", "fixed_cost": 5, "period": null, "steps": null, "periods": [{"period": 2, "steps": [[1, 2]], "min_volume": 1}]`)),
		orders(order("s", `"kind": "storage", "side": null, "period": null, "max_mw": 1, "efficiency": 0.8, "start_mwh": 1, "end_mwh": 0`)),
		orders(order("l", `"duration": "2h"`), order("r", `"kind": "complex", "ramp_up": 0, "variable_cost": -1, "period": null, "steps": null,
			"periods": [{"period": 1, "steps": [[1, 2]], "scheduled_stop": true}, {"period": 1, "steps": [[3, 4]]}]`)),
		`{"submission": "s", "cancel": ["a"], "version": 1}`, `{"orders": [null]}`, `{"orders": [{"id": "a"},]}`, "nul",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		l := newLog(t, "")
		receipt := l.send(desk, string(body)).Receipt
		if receipt.Status == schemas.Rejected {
			if receipt.Field == "" && !strings.Contains(receipt.Reason, "is not a field") {
				t.Fatalf("the rejection names no field: %+v", receipt.Rejection)
			}
			return
		}
		parsed, err := ingest.ParseSubmission(body)
		if err != nil || !json.Valid(body) {
			t.Fatalf("accepted, but %v", err)
		}
		batches, err := ingest.Batch("a", parsed.Orders, ingest.MaxSubmissionBytes)
		if err != nil || len(batches) != 1 {
			return
		}
		var slow schemas.Submission
		fast, _ := ingest.ParseSubmission(batches[0].Body)
		if err := json.Unmarshal(batches[0].Body, &slow); err != nil || fmt.Sprint(slow) != fmt.Sprint(fast) {
			t.Fatalf("%v\n%+v\n%+v", err, slow, fast)
		}
		other := newLog(t, "")
		other.accept(desk, string(batches[0].Body))
		if !reflect.DeepEqual(l.ledger.Peek("2025-04-01").Book(1), other.ledger.Peek("2025-04-01").Book(1)) {
			t.Fatalf("%s gives another book", batches[0].Body)
		}
	})
}

func FuzzControl(f *testing.F) {
	f.Add("all.rules", `{"rules": {"period": "15m", "price_limits": [{"from": "2025-04-01", "hours": [1], "price_cap": 9}], "fixed_prices": {"N": 1}}}`)
	f.Add("all.links", `{"links": [{"from": "N", "to": "S", "capacity": 5, "slope": 1e-3, "loss": 0.1, "tariff": 2}]}`)
	f.Add("2025-04-01.links", `{"version": 1, "links": null}`)
	f.Add("all.links", `{"links": [{"from": "N", "to": "S", "capacity": -5, "name": "cable", "ramp": 2, "flow_before": -1}]}`)
	f.Add("all.domain", `{"domain": [{"name": "l", "region": "r", "period": 25, "ram": -1, "ptdf": {"N": 0.5, "S": null}}]}`)
	f.Add("2025-04-01.domain", `{"domain": [{"name": "l", "ram": 1, "ptdf": null}]}`)
	f.Add("2025-04-01.fixed_prices", `{"fixed_prices": [{"zone": "N", "period": 1, "price": -4.5}]}`)
	f.Add("all.network", `{"matpower": "mpc.bus = [];"}`)
	f.Add("*.>", `{}`)
	f.Fuzz(func(t *testing.T, tokens, body string) {
		l := newLog(t, "")
		l.accept(desk, orders(order("x", "")))
		effect := l.send("control."+tokens, body)
		if parts := strings.Split(effect.Subject, "."); len(parts) != 5 || slices.Contains(parts, "*") || slices.Contains(parts, "") {
			t.Fatalf("the receipt goes to %q", effect.Subject)
		}
		// Whatever that was, the order is still there.
		books := cmp.Or(l.ledger.Peek("2025-04-01"), effect.Closed)
		if book := books.Book(1); len(book.Orders) != 1 {
			t.Fatalf("the book is %+v", book)
		}
	})
}
