package term_test

import (
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

// sample returns a text of a term's type, which differs from that of any other term.
func sample(place int) string {
	switch term.All[place].Type {
	case term.Name:
		return fmt.Sprint("name-", place)
	case term.Time:
		return fmt.Sprint(place, "h")
	case term.Flag:
		return term.Yes
	}
	return fmt.Sprintf("0.%02d1", place)
}

// with returns an order of one period that has one term.
func with(place int, kind schemas.Kind) schemas.OrderSpec {
	spec := schemas.OrderSpec{ID: "a", Kind: kind, Zone: "N", Side: schemas.Sell}
	spec.Periods = []schemas.PeriodSpec{{Period: 1, Steps: []schemas.StepSpec{{Price: "10", Quantity: "5"}}}}
	if declared := &term.All[place]; declared.PerPeriod() {
		declared.SetInPeriod(&spec.Periods[0], sample(place))
	} else {
		declared.SetInOrder(&spec, sample(place))
	}
	return spec
}

// A desk's program writes JSON by the structs' tags, and a replay by the declarations.
func TestEachTermCrossesJSONUnderItsName(t *testing.T) {
	for place, declared := range term.All {
		orders := []schemas.OrderSpec{with(place, schemas.KindStep)}
		byTags, err := json.Marshal(schemas.Submission{Orders: orders})
		if err != nil {
			t.Fatal(err)
		}
		batches, err := ingest.Batch("p", orders, ingest.MaxSubmissionBytes)
		if err != nil {
			t.Fatal(err)
		}
		for _, body := range [][]byte{byTags, batches[0].Body} {
			back, err := ingest.ParseSubmission(body)
			if err != nil || !reflect.DeepEqual(back.Orders, orders) || !strings.Contains(string(body), `"`+declared.Name+`":`) {
				t.Errorf("%s: %s gives %+v and %v", declared.Name, body, back, err)
			}
		}
	}
}

func TestNoFieldIsLeftUndeclared(t *testing.T) {
	const ofEveryOrder = 8  // id, kind, period, zone, node, side, steps, periods
	const ofEveryPeriod = 2 // period, steps
	if fields := reflect.TypeFor[schemas.OrderSpec]().NumField(); fields != ofEveryOrder+len(term.OfOrder) {
		t.Errorf("OrderSpec has %d terms, and %d are declared", fields-ofEveryOrder, len(term.OfOrder))
	}
	if fields := reflect.TypeFor[schemas.PeriodSpec]().NumField(); fields != ofEveryPeriod+len(term.OfPeriod) {
		t.Errorf("PeriodSpec has %d terms, and %d are declared", fields-ofEveryPeriod, len(term.OfPeriod))
	}
	terms := reflect.ValueOf(*booktest.WithAllTerms().Terms)
	for i := range terms.NumField() {
		if terms.Field(i).IsZero() {
			t.Errorf("no term fills Terms.%s", terms.Type().Field(i).Name)
		}
	}
}

func TestEachTermCrossesArrow(t *testing.T) {
	bare := schemas.Order{ID: "bare", Kind: schemas.KindComplex, Steps: []schemas.Step{{Period: 1}}, Terms: &schemas.Terms{}}
	plain := schemas.Order{ID: "plain", Kind: schemas.KindStep, Steps: []schemas.Step{{Period: 1}}}
	orders := []schemas.Order{bare, plain, booktest.WithAllTerms(), bare}
	data, err := tables.EncodeBook(orders)
	if err != nil {
		t.Fatal(err)
	}
	if back, err := tables.DecodeBook(data); err != nil || !reflect.DeepEqual(back, orders) {
		t.Errorf("got %+v and %v", back, err)
	}
}

func TestOtherKindsRefuseEachTerm(t *testing.T) {
	for place, declared := range term.All {
		_, err := ingest.Validate(booktest.Day, "p", []schemas.OrderSpec{with(place, schemas.KindLinear)})
		want := fmt.Sprintf("order a: %s belongs to a %s", declared.Name, declared.Kinds[0])
		if !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestTheManualNamesEachTerm(t *testing.T) {
	for _, page := range []string{"files.md", "events.md"} {
		manual, err := os.ReadFile("../../../docs/reference/" + page)
		if err != nil {
			t.Fatal(err)
		}
		for _, declared := range term.All {
			if !strings.Contains(string(manual), "`"+declared.Name+"`") {
				t.Errorf("%s does not name %s", page, declared.Name)
			}
		}
	}
}

func TestMayBeInSeesEveryTerm(t *testing.T) {
	if term.MayBeIn(&schemas.OrderSpec{ID: "plain", Period: 1}) {
		t.Error("an order without terms may have one")
	}
	for place := range term.All {
		declared := &term.All[place]
		var spec schemas.OrderSpec
		if declared.PerPeriod() {
			spec.Periods = make([]schemas.PeriodSpec, 1)
			declared.SetInPeriod(&spec.Periods[0], sample(place))
		} else {
			declared.SetInOrder(&spec, sample(place))
		}
		if !term.MayBeIn(&spec) {
			t.Errorf("MayBeIn overlooks %s", declared.Name)
		}
	}
}
