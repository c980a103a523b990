package catalog

import (
	"bytes"
	"encoding/json"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow/ipc"

	"github.com/gridclear/gridclear/internal/codec/tablefile"
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func columnNames(t Table) (names []string) {
	for _, h := range t.Headings {
		names = append(names, h.Name)
	}
	return names
}

func hasRepeats(names []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(names)))) != len(names)
}

func TestDeclarationsAreSound(t *testing.T) {
	var topics, tableNames []string
	for _, r := range Results {
		topics = append(topics, string(r.Topic))
		if r.Public() == r.Private() {
			t.Errorf("%s has no scope", r.Topic)
		}
		if r.Live && (r.Private() || r.Body.Arrow) {
			t.Errorf("%s cannot go on the page's event stream", r.Topic)
		}
	}
	for _, table := range Tables() {
		tableNames = append(tableNames, table.Name)
		columns := columnNames(table)
		if hasRepeats(columns) {
			t.Errorf("%s repeats a column: %v", table.Name, columns)
		}
		if slices.Contains(columns, "participant") && !table.Private() {
			t.Errorf("%s names participants, and is public", table.Name)
		}
	}
	if hasRepeats(topics) || hasRepeats(tableNames) {
		t.Errorf("a name is declared twice, among %v or %v", topics, tableNames)
	}
}

func TestTheManualListsEveryColumn(t *testing.T) {
	manual := string(must(os.ReadFile("../../docs/reference/exports.md")))
	for _, table := range Tables() {
		_, row, _ := strings.Cut(manual, "\n| `"+table.Name+"` | ")
		row, _, _ = strings.Cut(row, "\n")
		var always []string
		for _, h := range table.Headings {
			if !h.Optional {
				always = append(always, h.Name)
			} else if !strings.Contains(row, "`"+h.Name+"`") {
				t.Errorf("docs/reference/exports.md lacks the column %s of %s", h.Name, table.Name)
			}
		}
		if want := "`" + strings.Join(always, ", ") + "`"; !strings.HasPrefix(row, want) {
			t.Errorf("docs/reference/exports.md should give %s the columns %s", table.Name, want)
		}
		if strings.Contains(row, "| Private") != table.Private() {
			t.Errorf("docs/reference/exports.md is wrong on whether %s is private", table.Name)
		}
	}
}

func TestAHeaderIsKnownWithOrWithoutItsOptionalColumns(t *testing.T) {
	for header, want := range map[string]bool{
		"day,welfare,volume,peak_price":               true,
		"day,welfare,volume,peak_price,nodal_welfare": true,
		"day,welfare,volume":                          false,
		"day,welfare,volume,peak_price,zone":          false,
		"day,period,from,to,capacity":                 false,
	} {
		if IsHeader(strings.Split(header, ",")) != want {
			t.Errorf("%s: want %t", header, want)
		}
	}
}

// resultsWithFills stands in for a publish.Results that holds one participant's fills.
func resultsWithFills() any {
	var fields []reflect.StructField
	for _, r := range Results {
		for _, name := range r.Fields {
			fields = append(fields, reflect.StructField{Name: name, Type: reflect.SliceOf(reflect.PointerTo(r.Body.Type))})
		}
	}
	results := reflect.New(reflect.StructOf(fields)).Interface()
	Of(schemas.TopicFills).Store(results, schemas.StageFinal, &schemas.Fills{Participant: "gasco"})
	return results
}

func TestAPublicTableCannotSeePrivateResults(t *testing.T) {
	columns := []tabular.Column[schemas.Fills]{tabular.Text("who", func(f *schemas.Fills) string { return f.Participant })}
	table := newTable("traders", columns, func(day dayBodies, write func(*schemas.Fills)) {
		for _, fills := range final[schemas.Fills](day) {
			write(fills)
		}
	})
	for public, want := range map[bool]string{true: "who\n", false: "who\ngasco\n"} {
		table.public = public
		var file strings.Builder
		must(0, table.Start(tablefile.To(&file, "csv")).Add(resultsWithFills()))
		if file.String() != want {
			t.Errorf("public is %t: got %q", public, &file)
		}
	}
}

// An Arrow event may have further columns, after those of its table. What a table has gained since
// an earlier release comes after these too, because no column may move.
func TestArrowEventsStartWithTheColumnsOfTheirTables(t *testing.T) {
	units := must(schemas.NewUnits("EUR/MWh", "0.01", "0.001", 1))
	bodies := map[schemas.Topic][]byte{
		schemas.TopicCurves:  must((&tables.Curves{Units: units, IntervalsAfter: []int8{}}).Encode()),
		schemas.TopicNodal:   must(tables.EncodeNodal(&schemas.NodalPrices{})),
		schemas.TopicOutages: must(tables.EncodeOutages(&schemas.OutageFlows{})),
		schemas.TopicLines:   must(tables.EncodeLines(&schemas.LineFlows{})),
	}
	for _, topic := range Topics(func(r Result) bool { return r.Body.Arrow }) {
		if bodies[topic] == nil {
			t.Fatalf("this test needs a body of %s", topic)
		}
		var got []string
		for _, field := range must(ipc.NewReader(bytes.NewReader(bodies[topic]))).Schema().Fields() {
			got = append(got, field.Name)
		}
		table := Of(topic).Tables[0]
		want := columnNames(table)
		inPlace := len(want)
		if table.formerLast != "" {
			inPlace = slices.Index(want, table.formerLast) + 1
		}
		lacks := slices.ContainsFunc(want, func(name string) bool { return !slices.Contains(got, name) })
		if lacks || !slices.Equal(got[:inPlace], want[:inPlace]) {
			t.Errorf("%s has the columns %v, and its table %v", topic, got, want)
		}
	}
}

// setAll gives every field below a value a number of its own, so that none can be lost or swapped unseen.
func setAll(value reflect.Value, count *int) {
	*count++
	switch value.Kind() {
	case reflect.Struct:
		for i := range value.NumField() {
			setAll(value.Field(i), count)
		}
	case reflect.Slice, reflect.Array:
		if value.Kind() == reflect.Slice {
			value.Set(reflect.MakeSlice(value.Type(), 2, 2))
		}
		for i := range value.Len() {
			setAll(value.Index(i), count)
		}
	case reflect.String:
		value.SetString(strconv.Itoa(*count))
	case reflect.Bool:
		value.SetBool(true)
	default:
		value.SetInt(int64(*count))
	}
}

func TestTheDecoderOfFillsKnowsEveryField(t *testing.T) {
	want := new(schemas.Fills)
	setAll(reflect.ValueOf(want).Elem(), new(int))
	body := must(json.Marshal(want))
	if got := must(decodeFills(body, 0)); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	for length := range len(body) {
		if _, err := decodeFills(body[:length], 0); err == nil {
			t.Errorf("%s passes for whole", body[:length])
		}
	}
}
