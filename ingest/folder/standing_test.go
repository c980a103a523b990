package folder_test

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// everyKind has each kind of order, each term, and each way for a term to be 0 or its default.
// Its steps are in order of price, as a file's become.
const everyKind = `{"orders": [
	{"id": "=a, \"b\"; ü", "period": 96, "zone": "N", "node": 7, "side": "buy", "steps": [[null, 0], [1.5, 1.234], [20, 1000]]},
	{"id": "007", "zone": "N", "side": "sell", "periods": [{"period": 1, "steps": [[-1.5, 1]]}, {"period": 3, "steps": [[2, 1]]}]},
	{"id": "long", "period": 5, "zone": "N", "side": "sell", "duration": "1h", "steps": [[10, 5], [11, 5]]},
	{"id": "linear", "kind": "linear", "period": 1, "zone": "N", "side": "sell", "steps": [[10, 5, 20], [30, 5, 30]]},
	{"id": "hydro", "kind": "hydro", "zone": "N", "side": "sell", "steps": [[null, 1000000000]]},
	{"id": "hydro-0", "kind": "hydro", "zone": "N", "side": "sell", "max_mw": 0, "steps": [[null, 100.001]]},
	{"id": "flexible", "kind": "flexible", "zone": "N", "side": "buy", "steps": [[null, 5]]},
	{"id": "a-child", "kind": "block", "period": 1, "zone": "N", "side": "sell", "parent": "mother", "min_ratio": 0, "steps": [[9, 5]]},
	{"id": "mother", "kind": "block", "zone": "N", "side": "sell", "min_ratio": 0.333333, "group": "#g",
	 "periods": [{"period": 2, "steps": [[10, 5]]}, {"period": 3, "steps": [[10, 6]]}]},
	{"id": "complex", "kind": "complex", "zone": "N", "side": "sell", "fixed_cost": 100.07, "variable_cost": 0, "ramp_up": 0, "ramp_down": 2.5,
	 "periods": [{"period": 1, "steps": [[10, 5], [20, 5]], "min_volume": 2}, {"period": 1, "steps": [[5, 1]], "scheduled_stop": true},
	             {"period": 2, "steps": [[10, 5]]}]},
	{"id": "complex-1", "kind": "complex", "zone": "N", "side": "buy", "periods": [{"period": 4, "steps": [[10, 5]], "min_volume": 1}]},
	{"id": "store", "kind": "storage", "zone": "N", "max_mw": 7, "charge_mw": 0, "efficiency": 0.9, "start_mwh": 12.345, "end_mwh": 0,
	 "steps": [[1.5, 50]]},
	{"id": "store-plain", "kind": "storage", "zone": "N", "max_mw": 200, "steps": [[null, 50]]}]}`

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// portfolioOf reads a table of one participant's orders for 2025-04-01.
func portfolioOf(t *testing.T, text string, table dialect.Options) (*folder.Portfolio, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "book.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	market, err := folder.Open([]string{path}, folder.Options{Set: []string{"period=15m"}, Table: table})
	if err != nil {
		return nil, err
	}
	defer func() { _ = market.Close() }()
	return sure(market.Portfolios("2025-04-01", "desk"))[0], nil
}

func TestAListedBookIsReadBackAsTheSameOrders(t *testing.T) {
	rules := schemas.DefaultRules()
	rules.Period = "15m"
	trading := sure(rules.On("2025-04-01"))
	inTicks := func(specs []schemas.OrderSpec) (orders []*schemas.Order) {
		for _, order := range sure(ingest.Validate(trading, "desk", specs)) {
			orders = append(orders, &order)
		}
		slices.SortFunc(orders, (*schemas.Order).Compare)
		return orders
	}
	want := inTicks(sure(ingest.ParseSubmission([]byte(everyKind))).Orders)
	listed := &schemas.Standing{Day: trading.Day, Participant: "desk", Orders: submission.Specs(&trading.Units, slices.Clone(want))}
	book := sure(submission.DecodeStanding(submission.EncodeStanding(listed)))
	var file bytes.Buffer
	if err := folder.WriteOrders(&file, book); err != nil {
		t.Fatal(err)
	}
	header, _, _ := strings.Cut(file.String(), "\n")
	for _, declared := range term.All {
		if !slices.Contains(strings.Split(header, ","), declared.Name) {
			t.Errorf("the file lacks %s: give that term to an order of this test", declared.Name)
		}
	}
	for form, specs := range map[string][]schemas.OrderSpec{"JSON": book.Orders, "CSV": sure(portfolioOf(t, file.String(), dialect.Options{})).Orders} {
		got := inTicks(specs)
		for i := range want {
			if len(got) != len(want) || !reflect.DeepEqual(got[i], want[i]) {
				t.Fatalf("through %s, %+v %+v comes back as %+v %+v\n%s", form, want[i], want[i].Terms, got[i], got[i].Terms, &file)
			}
		}
	}
}

func TestANameThatATableWouldChangeIsNotWritten(t *testing.T) {
	for _, id := range []string{" a", "a\u00a0", "u\u0308"} {
		var file bytes.Buffer
		err := folder.WriteOrders(&file, &schemas.Standing{Participant: "desk", Orders: []schemas.OrderSpec{{ID: id}}})
		if err == nil || file.Len() > 0 {
			t.Errorf("%q gave %q and %v", id, &file, err)
		}
	}
}

func TestRowsWithoutIDsAreWarnedOfBesideEarlierOrders(t *testing.T) {
	const header = "period,zone,side,price,quantity\n"
	if _, err := portfolioOf(t, header+"1,N,sell,5,10\n", dialect.Options{}); err == nil {
		t.Error("a table without days was read, though no day was given")
	}
	read := func(rows string) *folder.Portfolio {
		return sure(portfolioOf(t, header+rows, dialect.Options{Day: "2025-04-01"}))
	}
	book := &schemas.Standing{Orders: read("1,N,sell,5,10\n2,N,sell,5,10\n").Orders}
	for rows, isWarned := range map[string]bool{
		"1,N,sell,5,10\n2,N,sell,6,10\n":                true,
		"1,N,sell,5.0,10\n2,N,sell,5,10\n":              false,
		"1,N,sell,5,10\n":                               false,
		"1,N,sell,5,10\n2,N,sell,5,10\n3,N,sell,5,10\n": false,
	} {
		if warning := read(rows).Doubling(book, nil); (warning != "") != isWarned {
			t.Errorf("%q gives the warning %q", rows, warning)
		}
	}
	if warning := read("1,N,sell,5,10\n2,N,sell,6,10\n").Doubling(book, []string{book.Orders[1].ID}); warning != "" {
		t.Errorf("an order that is cancelled gives the warning %q", warning)
	}
}
