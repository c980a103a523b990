package export

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet/pqarrow"

	"github.com/gridclear/gridclear/internal/codec/tablefile"
	"github.com/gridclear/gridclear/internal/testing/datatest"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

var tableFormats = []Format{CSV, JSONL, Parquet, Arrow}

// period returns the prices of one zone in a half hour.
func period(day schemas.Day, n int, zone string, price schemas.Decimal) *schemas.Prices {
	midnight, _ := time.Parse(time.RFC3339, string(day)+"T00:00:00+09:00") // zero, if the test's day is none
	start := midnight.Add(time.Duration(n-1) * 30 * time.Minute)
	return &schemas.Prices{
		Market: "m", Day: day, Period: n, Start: start, End: start.Add(30 * time.Minute), PriceUnit: "JPY/kWh",
		Zones: []schemas.ZonePrice{{Zone: zone, Price: price, Bought: "1.5", Status: schemas.StatusOK}},
	}
}

// sample returns a day with rows in every table, and so many fills and curve points.
func sample(day schemas.Day, rows int) *publish.Results {
	const zone = `Zoë, "A"`
	units, _ := schemas.NewUnits("JPY/kWh", "0.01", "0.001", 2) // valid
	fills := &schemas.Fills{Day: day, Participant: "p", Fills: []schemas.Fill{{ID: "dam", Quantity: "7", Status: schemas.Unplaced}}}
	curves := &tables.Curves{Day: day, Period: 1, Units: units, Zones: []schemas.Curve{{Zone: "NORTH"}}, Intervals: make([]int8, rows)}
	for i := range rows {
		fills.Fills = append(fills.Fills, schemas.Fill{
			Period: 1, ID: "order-" + strconv.Itoa(i), Zone: "NORTH", Side: schemas.Sell, Limit: units.Price(schemas.Price(i - 2)),
			Quantity: "10.5", Accepted: "10.5", Price: "105.3", Amount: "552825", Status: schemas.Filled,
		})
		curves.Zones[0].Points = append(curves.Zones[0].Points, schemas.CurvePoint{Price: schemas.Price(i - 2), Supply: schemas.Power(7 * i), Demand: 9001})
	}
	first := period(day, 1, zone, "-0.07")
	first.Areas = []schemas.AreaPrice{{Area: "TOKYO", Price: "9.5"}, {Area: "CHUBU"}}
	first.Flows = []schemas.LinkFlow{{From: zone, To: "B", Flow: "0", Capacity: "5"}}
	return &publish.Results{
		Summary: &schemas.Summary{Day: day, Welfare: "2385844894.22782", Volume: "3"},
		Prices:  []*schemas.Prices{first, period(day, 2, zone, "")}, Hourly: []*schemas.Prices{first},
		Curves: []*tables.Curves{curves}, Fills: []*schemas.Fills{fills},
		Hydro:   &schemas.Hydro{Day: day, Plants: []schemas.HydroPlant{{ID: "dam", Periods: []schemas.HydroPeriod{{Period: 1, Allocated: "2"}}}}},
		Nodal:   []*schemas.NodalPrices{{Day: day, Period: 1, Nodes: []schemas.NodePrice{{Node: "007", Price: 1.25, Voltage: math.NaN()}}}},
		Outages: []*schemas.OutageFlows{{Day: day, Period: 1, Pairs: []schemas.OutageFlow{{Outage: "2", Line: "1", Flow: 90, Limit: 70, Overload: 20}}}},
		Lines:   []*schemas.LineFlows{{Day: day, Period: 1, Lines: []schemas.LineFlow{{Kind: "section", Name: "s", Limit: math.Inf(1)}}}},
		ZonesAlone: []*schemas.ZonesAlone{{Day: day, Period: 1, Zones: []schemas.ZoneAlone{
			{Zone: zone, Price: "7", Volume: "1", Status: schemas.StatusOK},
		}}},
		Constraints: []*schemas.Constraints{{Day: day, Period: 1, Regions: []schemas.RegionDomain{{
			Constraints: []schemas.ConstraintFlow{{Name: "cne", Flow: "150", RAM: "150", ShadowPrice: "66.666667"}},
		}}}},
		Storage: []*schemas.Storage{{Day: day, Participant: "p", Stores: []schemas.Store{{
			ID: "battery", Periods: []schemas.StorePeriod{{Period: 1, Bought: "50", Sold: "0", Level: "20"}},
		}}}},
		Dispatch: []*schemas.Dispatch{{Day: day, Participant: "p", Orders: []schemas.OrderDispatch{{Period: 1, ID: "a", Quantity: "1"}}}},
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func exported(t testing.TB, dir string, o Options, days ...*publish.Results) string {
	t.Helper()
	folder := must(Create(dir, o))
	for _, day := range days {
		if err := folder.Add(day); err != nil {
			t.Fatal(err)
		}
	}
	if err := folder.Commit(); err != nil {
		t.Fatal(err)
	}
	return dir
}

func names(dir string) (list []string) {
	for _, entry := range must(os.ReadDir(dir)) {
		list = append(list, entry.Name())
	}
	return list
}

// readBack returns a file's columns with their types, and its rows spelled as in CSV.
func readBack(t *testing.T, path string) (types string, rows []datatest.Row) {
	content := bytes.NewReader(must(os.ReadFile(path)))
	var whole arrow.Table
	switch filepath.Ext(path) {
	case ".jsonl":
		return "", readLines(content)
	case ".parquet":
		whole = must(pqarrow.ReadTable(t.Context(), content, nil, pqarrow.ArrowReadProperties{}, memory.DefaultAllocator))
	default:
		file := must(ipc.NewFileReader(content))
		var batches []arrow.Record
		for i := range file.NumRecords() {
			batches = append(batches, must(file.RecordAt(i)))
		}
		whole = array.NewTableFromRecords(file.Schema(), batches)
	}
	for _, field := range whole.Schema().Fields() {
		types += fmt.Sprintf("%s %s, ", field.Name, field.Type)
	}
	for batches := array.NewTableReader(whole, 0); batches.Next(); {
		for i := range int(batches.Record().NumRows()) {
			row := datatest.Row{}
			for c, column := range batches.Record().Columns() {
				row[whole.Schema().Field(c).Name] = spelled(column, i)
			}
			rows = append(rows, row)
		}
	}
	return types, rows
}

func spelled(column arrow.Array, i int) string {
	if column.IsNull(i) {
		return ""
	}
	switch column := column.(type) {
	case *array.Float64:
		return string(schemas.Round(column.Value(i), -1))
	case *array.Timestamp:
		return column.Value(i).ToTime(arrow.Millisecond).In(time.FixedZone("", 9*3600)).Format(time.RFC3339)
	}
	return column.ValueStr(i)
}

func readLines(content io.Reader) (rows []datatest.Row) {
	for line := range bytes.Lines(must(io.ReadAll(content))) {
		var cells map[string]json.RawMessage
		must(0, json.Unmarshal(line, &cells))
		row := datatest.Row{}
		for name, cell := range cells {
			var text string
			if json.Unmarshal(cell, &text) != nil {
				text = string(cell)
			}
			row[name] = text
		}
		rows = append(rows, row)
	}
	return rows
}

func TestAllFormatsHoldTheSameRows(t *testing.T) {
	dir := exported(t, t.TempDir(), Options{Formats: tableFormats, Private: true}, sample("2025-04-01", 3), sample("2025-04-02", 3))
	for _, name := range Tables() {
		want := datatest.ReadCSV(t, dir, name+".csv")
		for _, format := range tableFormats[1:] {
			if _, got := readBack(t, filepath.Join(dir, name+"."+string(format))); len(want) < 2 || fmt.Sprint(got) != fmt.Sprint(want) {
				t.Errorf("%s.%s has\n%v, and the CSV\n%v", name, format, got, want)
			}
		}
	}
	for _, name := range []string{"prices.parquet", "prices.arrow"} {
		if types, _ := readBack(t, filepath.Join(dir, name)); !strings.HasPrefix(types, "day date32, period int32, start timestamp[ms, tz=UTC], zone utf8, price float64, ") {
			t.Errorf("%s has the columns %s", name, types)
		}
	}
	const want = `{"day":"2025-04-01","period":null,"participant":"p","id":"dam","zone":null,"side":null,"limit":null,"quantity":7,`
	if got := must(os.ReadFile(filepath.Join(dir, "fills.jsonl"))); !bytes.HasPrefix(got, []byte(want)) {
		t.Errorf("got %.200s", got)
	}
}

func TestBatchesJoinUp(t *testing.T) {
	for _, rows := range []int{0, tablefile.BatchRows, tablefile.BatchRows + 1} {
		if rows > 0 && testing.Short() {
			continue
		}
		for _, format := range []Format{Parquet, Arrow} {
			path := filepath.Join(t.TempDir(), "curves."+string(format))
			var content bytes.Buffer
			table := must(NewTable(&content, "curves", format))
			must(0, errors.Join(table.Add(sample("2025-04-01", rows)), table.Close(), os.WriteFile(path, content.Bytes(), 0o600)))
			if _, got := readBack(t, path); len(got) != rows || rows > 0 && got[rows-1].Float(t, "supply") != float64(7*(rows-1))/1000 {
				t.Errorf("%s has %d of %d rows, or ends wrong", format, len(got), rows)
			}
		}
	}
}

func TestNodalWelfareNeedsANetworkOnAnyDay(t *testing.T) {
	plain, nodal := sample("2025-04-01", 0), sample("2025-04-02", 0)
	nodal.Summary.NodalWelfare = "5"
	for want, days := range map[string][]*publish.Results{
		"day,welfare,volume,peak_price\n2025-04-01,2385844894.22782,3,\n":                                                  {plain},
		"day,welfare,volume,peak_price,nodal_welfare\n2025-04-01,2385844894.22782,3,,\n2025-04-02,2385844894.22782,3,,5\n": {plain, nodal},
	} {
		if got := must(os.ReadFile(filepath.Join(exported(t, t.TempDir(), Options{}, days...), "days.csv"))); string(got) != want {
			t.Errorf("got %s", got)
		}
	}
}

func TestAFolderDescribesOneRun(t *testing.T) {
	dir, day := t.TempDir(), sample("2025-04-01", 1)
	before := names(exported(t, dir, Options{Private: true}, day))

	aborted := must(Create(dir, Options{Formats: []Format{CSV, Parquet, A44}}))
	must(0, aborted.Add(day))
	aborted.Abort()
	if !slices.Equal(names(dir), before) || len(before) != len(Tables()) {
		t.Errorf("an aborted export leaves %v", names(dir))
	}

	day.Hydro = nil
	day.Hourly = nil
	day.Nodal = nil
	day.Outages = nil
	day.ZonesAlone = nil
	day.Lines = nil
	if got := fmt.Sprint(names(exported(t, dir, Options{}, day))); got != "[area_prices.csv constraints.csv curves.csv daily_prices.csv days.csv flows.csv prices.csv]" {
		t.Errorf("a public export leaves %s", got)
	}
}

func TestMemoryDoesNotGrowWithTheDays(t *testing.T) {
	if testing.Short() {
		t.Skip("it writes half a million rows in each format")
	}
	day := sample("2025-04-01", tablefile.BatchRows-1) // with its one unplaced fill, a whole batch
	for _, format := range tableFormats {
		table := must(NewTable(io.Discard, "fills", format))
		heapAfter := func(days int) int64 {
			for range days {
				must(0, table.Add(day))
			}
			var memory runtime.MemStats
			runtime.GC()
			runtime.GC() // the second empties the libraries' pools
			runtime.ReadMemStats(&memory)
			return int64(memory.HeapAlloc)
		}
		before := heapAfter(2)
		if grown := heapAfter(6) - before; grown > 1<<20 {
			t.Errorf("%s: six more days hold %d KiB", format, grown>>10)
		}
		must(0, table.Close())
	}
}

// A full disk takes so many bytes.
type fullDisk int

func (d *fullDisk) Write(p []byte) (int, error) {
	*d -= fullDisk(len(p))
	if *d < 0 {
		return 0, io.ErrShortWrite
	}
	return len(p), nil
}

func TestAFailedLastByteIsReported(t *testing.T) {
	for _, format := range tableFormats {
		write := func(w io.Writer) error {
			table := must(NewTable(w, "fills", format))
			return errors.Join(table.Add(sample("2025-04-01", 5)), table.Close())
		}
		var whole bytes.Buffer
		must(0, write(&whole))
		if err := write(new(fullDisk(whole.Len() - 1))); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%s: got %v", format, err)
		}
	}
}

// BenchmarkExport writes ten days of Italy's size: 180,000 fills and curve points.
func BenchmarkExport(b *testing.B) {
	days := slices.Repeat([]*publish.Results{sample("2025-04-01", 18000)}, 10)
	for _, format := range tableFormats {
		b.Run(string(format), func(b *testing.B) {
			b.ReportAllocs()
			for dir := b.TempDir(); b.Loop(); {
				exported(b, dir, Options{Formats: []Format{format}, Private: true}, days...)
			}
		})
	}
}
