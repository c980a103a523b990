package folder

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/xuri/excelize/v2"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/internal/testing/datatest"
	"github.com/gridclear/gridclear/schemas"
)

const (
	orderHeader = "day,period,zone,side,price,quantity\n"
	oneOrder    = orderHeader + "2025-04-01,1,A,sell,5,10\n"
	otherOrder  = orderHeader + "2025-04-01,1,B,buy,9,10\n"
	oneLink     = "from,to,capacity\nA,B,5\n"
	oneFill     = "day,period,participant,id,zone,side,limit,quantity,accepted,price,amount,status\n2025-04-01,1,p,i,A,sell,5,10,10,7,70,filled\n"
	oneFlow     = "day,period,from,to,flow,capacity,congestion_rent\n2025-04-01,1,A,B,5,5,0\n"
)

// priced returns oneOrder at another price.
func priced(price int) string { return strings.Replace(oneOrder, ",5,", fmt.Sprintf(",%d,", price), 1) }

type files map[string]string

// enter writes the files to a new folder, and makes it the working one.
func (f files) enter(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range f {
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// whatIsRead says what is read from the paths, or why not.
func whatIsRead(paths ...string) string {
	m, err := Open(paths, Options{})
	if err != nil {
		return err.Error()
	}
	defer func() { _ = m.Close() }()
	return fmt.Sprintf("%d orders, %d links, skipped %v", m.rows.orders["2025-04-01"], len(m.Setup().Links), m.Skipped)
}

func zipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	fmt.Fprint(w, text)
	_ = w.Close() // a buffer takes everything
	return packed.String()
}

// workbook returns a workbook with a sheet for each table.
func workbook(tables ...string) string {
	book := excelize.NewFile()
	for i, text := range tables {
		sheet := fmt.Sprint("Table", i)
		_, _ = book.NewSheet(sheet) // a failure shows as a missing table
		for n, line := range strings.Fields(text) {
			_ = book.SetSheetRow(sheet, fmt.Sprint("A", n+1), new(strings.Split(line, ",")))
		}
	}
	content, _ := book.WriteToBuffer()
	return content.String()
}

func TestWhatIsRead(t *testing.T) {
	saved := func(text string) string { return "\ufeff" + strings.ToUpper(strings.ReplaceAll(text, ",", ";")) }
	for _, c := range []struct {
		files       files
		paths, want string
	}{
		{files{"ORDERS.CSV.GZ": zipped(oneOrder), "orders-b.tsv": otherOrder, "orders c.txt": priced(6), "Orders-d.xlsx": workbook(priced(7)), "links.txt": oneLink}, ".", "4 orders, 1 links, skipped []"},
		{files{"orders.xlsx": workbook(oneLink, oneOrder), "~$orders.xlsx": "x", "._orders.csv": "x"}, ".", "1 orders, 1 links, skipped []"},
		{files{"orders.csv": oneOrder, "old.csv": oneOrder, "orders.csv.bak": oneOrder, "orders-notes.txt": "To do", "README": "x"}, ".", "1 orders, 0 links, skipped [old.csv orders-notes.txt orders.csv.bak]"},
		{files{"orders.csv": oneOrder, "fills.csv": oneFill, "orders-filled.csv": saved(oneFill), "links-used.csv": oneFlow}, ".", "1 orders, 0 links, skipped [links-used.csv orders-filled.csv]"},
		{files{"a": zipped(oneOrder), "links.dat": oneOrder, "orders.csv": oneLink, "b.bin": workbook(oneOrder)}, "a links.dat orders.csv b.bin", "3 orders, 1 links, skipped []"},
		{files{"orders.csv": oneOrder}, ". orders.csv ./orders.csv", "1 orders, 0 links, skipped []"},
		{files{"orders.csv": oneOrder, "orders.csv.gz": zipped(otherOrder)}, ".", "2 orders, 0 links, skipped []"},

		{files{"orders.csv": oneOrder, "orders.csv.gz": zipped(oneOrder)}, ".", "orders.csv and orders.csv.gz look like one table saved twice"},
		{files{"orders.csv": oneOrder, "orders.xlsx": workbook(oneOrder)}, ".", "orders.csv and orders.xlsx look like one table saved twice"},
		{files{"fills.csv": oneFill}, "fills.csv", "fills.csv holds results, and is no input"},
		{files{"a.csv": "x,y\n"}, "a.csv", "a.csv is of no known format"},
		{files{"a.csv": "day,period,zone,side,price\n"}, "a.csv", "a.csv line 1: the header has no column quantity"},
		{files{"orders.csv": "x,y\n"}, ".", "orders.csv line 1: the header has no column day, period, zone, side, price, quantity"},
		{files{"orders.csv.gz": zipped(oneOrder)[:50]}, ".", "orders.csv.gz: the gzipped file is cut short"},
		{nil, "nowhere", "nowhere: no such file or directory"},
	} {
		c.files.enter(t)
		if !strings.HasPrefix(whatIsRead(strings.Fields(c.paths)...), c.want) {
			t.Errorf(" got %s\nwant %s", whatIsRead(strings.Fields(c.paths)...), c.want)
		}
	}
}

func TestFilesMustAgreeWithTheMarket(t *testing.T) {
	const agrees = "1 orders"
	headed := func(old, name string) string { return strings.Replace(oneOrder, old, name, 1) }
	for _, c := range []struct{ rules, orders, want string }{
		{"", headed("price,quantity", "price (€/MWh),quantity (MWh)"), agrees},
		{"price_unit='JPY/kWh'", headed("price", "price [円/kWh]"), agrees},
		{"", headed("price", "price (ct/kWh)"), "orders.csv line 1: the header gives prices in ct/kWh, but the market's price_unit is EUR/MWh"},
		{"", headed("price", "price_gbp_mwh"), "orders.csv line 1: the header gives prices in gbp_mwh"},
		{"", headed("quantity", "quantity (lots)"), "orders.csv line 1: the header gives quantities in lots"},
		{"period='15m'", headed("quantity", "energy"), "orders.csv line 1: the header gives quantities in MWh, but they must be in MW, for periods of 15m"},
		{"period='30m'", headed("period", "hour"), "orders.csv line 1: the header calls the periods hours, but the market's period is 30m"},
		{"", headed(",A,", ",a,"), `orders.csv line 2: zone "a" is spelled "A" in links.csv line 2`},
		{"zones=['A','B','a']", headed(",A,", ",a,"), agrees},
	} {
		(files{"market.toml": c.rules, "orders.csv": c.orders, "links.csv": oneLink}).enter(t)
		if !strings.HasPrefix(whatIsRead("."), c.want) {
			t.Errorf(" got %s\nwant %s", whatIsRead("."), c.want)
		}
	}
}

func TestALongGzippedFileIsReadWholeOrRefused(t *testing.T) {
	const count = 1 << 20 / 25 // a megabyte, of which most is unpacked ahead
	packed := zipped(orderHeader + strings.Repeat(oneOrder[len(orderHeader):], count))
	for content, want := range map[string]string{
		packed:                 fmt.Sprint(count, " orders"),
		packed[:len(packed)-9]: "the gzipped file is cut short",
		packed[:len(packed)-8] + "\x00\x00\x00\x00" + packed[len(packed)-4:]: "invalid checksum",
		packed + zipped("x,x,x,x,x,1\n") + packed:                            fmt.Sprintf(`line %d: day "x" is not a day`, count+2),
	} {
		(files{"orders.csv.gz": content}).enter(t)
		if !strings.Contains(whatIsRead("."), want) {
			t.Errorf(" got %s\nwant %s", whatIsRead("."), want)
		}
	}
}

func TestAFileBeyondTheLimitIsRefused(t *testing.T) {
	files{"orders.csv": oneOrder}.enter(t)
	if err := os.Truncate("orders.csv", input.MaxBytes+1); err != nil { // a sparse file, which takes no space
		t.Fatal(err)
	}
	if got := whatIsRead("."); got != "orders.csv: it is larger than the limit of 8 GiB, unpacked" {
		t.Errorf("got %s", got)
	}
}

// A year of JEPX files, each with the day's 48 slots split in two.
func TestMemoryHardlyGrowsWithTheDays(t *testing.T) {
	if testing.Short() {
		t.Skip("it reads 730 files")
	}
	year := files{}
	for i := range 365 {
		day := strings.ReplaceAll(string(schemas.Day("2025-01-01").Add(i)), "-", "")
		var curves, areas strings.Builder
		for slot := 1; slot <= 48; slot++ {
			fmt.Fprintf(&areas, "%s,%d,東京,0\n", day, slot)
			for step := range 60 {
				fmt.Fprintf(&curves, "%s,%d,%d,%d,%d,%s\n", day, slot, step+1, step+1, 100-step, "0"[:step/30])
			}
		}
		year["spot_bid_curves_"+day+".csv"] = "電力受渡日,商品コード,入札価格(円/kWh),売入札量累積(MW),買入札量累積(MW),分断エリア連番\n" + curves.String()
		year["spot_splitting_areas_"+day+".csv"] = "電力受渡日,商品コード,エリアグループ,分断エリア連番\n" + areas.String()
	}
	year.enter(t)
	clear(year)
	m, err := Open([]string{"."}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = m.Close() }()
	runtime.GC()
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	var last []rows.Order
	_, err = m.readDay("2025-12-31", "", &last)
	// The rows pack to about 100 MiB, and a spool holds up to 32.
	if len(m.Days()) != 365 || len(last) != 48*120 || err != nil || memory.HeapAlloc > 48<<20 {
		t.Errorf("%d days, with %d rows on the last, take %d MiB: %v", len(m.Days()), len(last), memory.HeapAlloc>>20, err)
	}
}

func FuzzOpen(f *testing.F) {
	for _, seed := range []string{oneOrder, oneLink, zipped(oneOrder), oneFill, "id = 'm'"} {
		f.Add([]byte(seed))
	}
	path := filepath.Join(f.TempDir(), "f")
	f.Fuzz(func(t *testing.T, content []byte) {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		m, err := Open([]string{path}, Options{})
		if err != nil {
			return
		}
		defer func() { _ = m.Close() }()
		if err := m.Prepare(1 << 10); err == nil {
			for _, day := range m.Days() {
				if _, err := m.Day(day); err != nil {
					t.Fatal(err)
				}
			}
		}
	})
}

// BenchmarkOpen reads and sorts a folder's rows: 180,000 gzipped orders for Italy.
func BenchmarkOpen(b *testing.B) {
	for _, set := range []string{"italy", "jepx"} {
		b.Run(set, func(b *testing.B) {
			path := datatest.Path(b, set)
			b.ReportAllocs()
			for b.Loop() {
				market, err := Open([]string{path}, Options{})
				if err != nil {
					b.Fatal(err)
				}
				if err := market.Close(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestPreparingAgainStartsOver(t *testing.T) {
	files{"orders.csv": oneOrder + otherOrder[len(orderHeader):]}.enter(t)
	m, err := Open([]string{"."}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = m.Close() }()
	for size, want := range map[int]int{1: 2, 1000: 1} {
		err := m.Prepare(size)
		day, err2 := m.Day("2025-04-01")
		if err != nil || err2 != nil || len(day.Submissions) != want {
			t.Errorf("submissions of %d bytes number %d, want %d: %v, %v", size, len(day.Submissions), want, err, err2)
		}
	}
}
