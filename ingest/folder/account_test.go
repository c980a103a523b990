package folder

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

const (
	twoZones = orderHeader + "2025-04-01,1,NORTH,sell,20,100\n2025-04-01,1,SOUTH,buy,90,50\n2025-04-01,2,NORTH,sell,21,100\n"
	linksOf  = "from,to,capacity,day,period\n"
	linked   = linksOf + "NORTH,SOUTH,5,,\n"
)

// onDay moves a table to another day of April.
func onDay(table, day string) string { return strings.ReplaceAll(table, "04-01", "04-"+day) }

// zip returns the files as a zip.
func (f files) zip() string {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		member, _ := w.Create(name) // a buffer takes everything
		fmt.Fprint(member, f[name])
	}
	_ = w.Close()
	return packed.String()
}

func TestWhatCouldChangeAPriceIsNamed(t *testing.T) {
	rows := twoZones[len(orderHeader):]
	twoDays := twoZones + onDay(rows, "02")
	for _, c := range []struct {
		files files
		want  string
	}{
		{files{"links.csv": linked}, ""},
		{files{"links.csv": linksOf + "NORTH,HUB,5,,\nHUB,SOUTH,5,,\n"}, ""},
		{files{"links.csv": linked + "NORTH,SOUTH,6,,1\n", "README": "x", "official.csv": "day,period,zone,price\n"}, ""},
		{files{"orders.csv": twoDays, "links.csv": linked + "NORTH,SOUTH,6,2025-04-01,\n"}, ""},
		{files{"orders.csv": oneOrder + oneOrder[len(orderHeader):]}, ""},
		{files{"orders.csv": strings.Replace(oneOrder, "quantity", "quantity,note", 1)}, ""},

		{files{"orders.csv": twoZones + rows}, "orders.csv line 5: the 3 rows for 2025-04-01 come again"},
		{files{"orders-new.csv": strings.Replace(twoZones, ",21,", ",22,", 1)}, "orders-new.csv: of its 3 rows for 2025-04-01, orders.csv has 2 too"},
		{files{"orders.csv": twoDays, "links.csv": linksOf + "NORTH,SOUTH,5,2025-04-01,\n"}, "but no links for 2025-04-02"},
		{files{"orders.csv": twoDays, "links.csv": linked + "SOUTH,NORTH,5,2025-04-01,\n"}, "line 3: the link from SOUTH to NORTH is given here, but not for 2025-04-02,"},
		{files{"links.csv": linksOf + "NORTH,SOUTH,5,,1\n"}, "but not for 2025-04-01 period 2"},
		{files{"orders.csv": twoDays, "domain.csv": "day,name,ram,ptdf_NORTH,ptdf_SOUTH\n2025-04-01,l,1,1,0\n"}, "but no constraints for 2025-04-02"},
		{files{"links.csv": linked + "NORTH,SOUTH,6,2025-04-01,\n"}, "links.csv line 2: this row has no effect: others override it in every period, as links.csv line 3"},
		{files{"fixed_prices.csv": "day,zone,price\n,SOUTH,1\n2025-04-01,SOUTH,2\n"}, "fixed_prices.csv line 2: this row has no effect"},
		{files{"links.csv": linked + "SOUTH,WEST,5,,\nWEST,SOUTH,5,,\n"}, "links.csv line 3: WEST has no orders and passes nothing on"},
		{files{"links.csv": linked + "SOUTH,A,5,,\nA,B,5,,\n"}, "line 3: A has no orders and passes nothing on"},
		{files{"links.csv": "from,to,capacity,cost\nNORTH,SOUTH,5,3\n"}, `links.csv line 1: the column "cost" holds values`},
		{files{"orders.csv": strings.NewReplacer("quantity", "quantity,type", "100", "100,all or none").Replace(oneOrder + "2025-04-01,1,A,buy,5,100\n")},
			`line 3: the column type holds values that are not read, as "all or none"`},
		{files{"market.toml": "price_limits = [{hours = [1], price_cap = 900}, {price_cap = 800}]"}, "table 1 of price_limits has no effect"},
		{files{"market.toml": "price_limits = [{price_cap = 800}, {hours = [1], price_cap = 900}]"}, ""},
		{files{"links.csv": linked, "orders-b.csv": strings.Replace(oneOrder, ",A,", ",SUOTH,", 1)}, "orders-b.csv line 2: SUOTH has no link, unlike SOUTH"},
		{files{"links.csv": linksOf}, "links.csv: nothing was taken"},
		{files{"capacities.xls": "x"}, "not reading capacities.xls"},
		{files{"april/late/orders.csv": otherOrder}, "not reading april, which holds " + filepath.FromSlash("april/late/orders.csv")},
		{files{"backup.zip": files{"orders.csv": otherOrder}.zip()}, "not reading backup.zip, which holds"},
	} {
		all := files{"orders.csv": twoZones}
		maps.Copy(all, c.files)
		all.enter(t)
		account := Check([]string{"."}, Options{})
		got := strings.Join(account.Warnings, "\n")
		if len(account.Faults) > 0 || !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf(" got %s %v\nwant %s", got, account.Faults, c.want)
		}
		m, err := Open([]string{"."}, Options{Strict: true})
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("strictly, got %v\nwant %s", err, c.want)
		}
		if err == nil {
			_ = m.Close()
		}
	}
}

func TestACopyIsRefusedInAnyForm(t *testing.T) {
	const reordered = "Zone;Day;Period;Side;Price;Quantity\nNORTH;01.04.2025;2;offer;21,0;100\nSOUTH;01.04.2025;1;bid;90;50\nNORTH;01.04.2025;1;S;20;100\n"
	for name, content := range map[string]string{
		"orders (1).csv":   reordered,
		"orders-b.xlsx":    workbook(twoZones),
		"orders-april.csv": twoZones + onDay(twoZones[len(orderHeader):], "02"),
		"old/orders.csv":   twoZones,
		"backup.zip":       files{"orders.csv": twoZones}.zip(),
	} {
		files{"orders.csv": twoZones, name: content}.enter(t)
		_, err := Open([]string{"."}, Options{Recursive: true})
		if err == nil || !strings.Contains(err.Error(), "hold the same orders for 2025-04-01") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestCheckListsEveryFault(t *testing.T) {
	files{
		"orders.csv": "day,period,zone,side,price,quantity,id\n2025-04-01,1,A,sell,n/a,1,\n2025-04-01,1,A,sell,4500,1,x\n" +
			"2025-04-01,1,A,sell,5,1,x\n2025-04-01,1,A,sell,4600,1,x\n2025-04-02,25,A,buy,5,1,\nsoon,1,A,buy,5,1,\n2025-04-01,1,A,hold,5,1,\n",
		"orders-b.csv": "x,y\n",
		"links.csv":    "from,to,capacity\nA,A,5\nA,B,many\nA,B,5\nA,B,6\n",
	}.enter(t)
	var got []string
	for _, fault := range Check([]string{"."}, Options{}).Faults {
		place, _, _ := strings.Cut(fault.Error(), ":")
		got = append(got, strings.Replace(place, ".csv line", "", 1))
	}
	const want = "[links 2 links 3 links 5 orders-b 1 orders 2 orders 3 orders 5 orders 6 orders 7 orders 8]"
	if fmt.Sprint(got) != want {
		t.Errorf(" got %v\nwant %s", got, want)
	}
}

// outline says which days are read, and which files are passed over unread.
func outline(path string, o Options) string {
	account := Check([]string{path}, o)
	var passed []string
	for _, file := range account.Files {
		if file.OtherDay != "" {
			passed = append(passed, filepath.ToSlash(file.Path))
		}
	}
	return strings.ReplaceAll(fmt.Sprint(account.Days, passed, account.Warnings, errors.Join(account.Faults...)), "2025-04-", "")
}

func TestOtherDaysArePassedOver(t *testing.T) {
	long := orderHeader + strings.Repeat(oneOrder[len(orderHeader):], 400)
	week := long + onDay(oneOrder[len(orderHeader):], "02")
	second := onDay(otherOrder, "02")
	for _, c := range []struct {
		files files
		want  string
	}{
		{files{"orders-20250401.csv.gz": zipped(long), "orders-20250402.csv": second, "orders-20250403.csv": "noise"}, "[02] [orders-20250401.csv.gz orders-20250403.csv] [] <nil>"},
		{files{"2025-04-01/orders.csv": oneOrder, "2025-04-02/orders.csv": second}, "[02] [01/orders.csv] [] <nil>"},
		// A name may give the day of trading, or the first of several days.
		{files{"orders-2025-04-01.csv": second}, "[02] [] [] <nil>"},
		{files{"orders-2025-04-01.csv": week}, "[02] [] [] <nil>"},
		{files{"orders-2025-04-01.csv.gz": zipped(week)}, "[02] [] [] <nil>"},
		{files{"orders.csv": second + "2025-04-03,1,A,buy,n/a,1\n"}, "[02] [] [] <nil>"},
		{files{"orders.csv": second + "2025-04-0x,1,A,buy,1,1\n"}, "[02] [] [] orders.csv line 3: day"},
		{files{"orders.csv": second + "2025-04-03,1,A"}, "[02] [] [] orders.csv line 3: the row is cut short"},
		{files{"orders.csv": onDay(twoZones, "02"), "links-2025-04-01.csv": linked}, "[02] [] [] <nil>"},
		{files{"orders.csv": second, "links-2025-04-01.csv": linksOf + "A,B,5,2025-04-01,\n"}, "[02] [links-01.csv] [links-01.csv: there are links for some days"},
	} {
		c.files.enter(t)
		for _, o := range []Options{{Day: "2025-04-02", Recursive: true}, {From: "2025-04-02", To: "2025-04-02", Recursive: true}} {
			if got := outline(".", o); !strings.HasPrefix(got, c.want) {
				t.Errorf(" got %s\nwant %s", got, c.want)
			}
		}
	}
}

func TestZipsAndSubfolders(t *testing.T) {
	days := files{"a/orders.csv": twoZones, "a/links.csv": linked, "b/orders.csv": onDay(twoZones, "02"), "b/links.csv": linked}
	for _, c := range []struct {
		files     files
		recursive bool
		want      string
	}{
		{days, true, "[01 02] [] [] <nil>"},
		{days, false, "[] [] [not reading a, which holds"},
		{files{"days.zip": days.zip()}, true, "[01 02] [] [] <nil>"},
		{files{"d.zip": files{"x/y/orders.csv.gz": zipped(twoZones), "__MACOSX/x/orders.csv": "x"}.zip()}, false, "[01] [] [] <nil>"},
		{files{"year.zip": files{"month.zip": files{"orders.xlsx": workbook(twoZones)}.zip()}.zip()}, false, "[01] [] [] <nil>"},
		{files{"d.zip": days.zip()[:200]}, false, "[] [] [] d.zip is no zip, or is damaged or cut short"},
		{files{"2025-04-01/orders.csv": twoZones, "2025-04-01/links.csv": linked, "2025-04-02/orders.csv": onDay(twoZones, "02")}, true,
			"[01 02] [] [" + filepath.FromSlash("01/links.csv: its rows name no day")},
	} {
		c.files.enter(t)
		if got := outline(".", Options{Recursive: c.recursive}); !strings.HasPrefix(got, c.want) {
			t.Errorf(" got %s\nwant %s", got, c.want)
		}
	}
}

func TestAZipBombIsRefusedUnread(t *testing.T) {
	large := orderHeader + strings.Repeat(oneOrder[len(orderHeader):], 40_000) // a megabyte
	many := func(name, content string) string {
		f := files{}
		for i := range 12 {
			f[fmt.Sprintf(name, i)] = content
		}
		return f.zip()
	}
	for name, bomb := range map[string]string{
		"one file":  files{"orders.csv": strings.Repeat(large, 12)}.zip(),
		"many":      many("orders%d.csv", large),
		"gzipped":   many("orders%d.csv.gz", zipped(large)),
		"zips":      many("%d.zip", files{"orders.csv": large}.zip()),
		"workbooks": many("orders%d.xlsx", files{"xl/workbook.xml": large}.zip()),
	} {
		files{"bomb.zip": bomb}.enter(t)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Load([]string{"bomb.zip"}, Options{})
		runtime.ReadMemStats(&after)
		if spent := (after.TotalAlloc - before.TotalAlloc) >> 20; err == nil || !strings.Contains(err.Error(), "200 times its size") || spent > 50 {
			t.Errorf("%s: got %v, after %d MiB", name, err, spent)
		}
	}
}

func FuzzCheckZip(f *testing.F) {
	f.Add([]byte(files{"d/orders.csv": twoZones, "d/links.csv.gz": zipped(linked)}.zip()))
	f.Add([]byte(files{"a.zip": files{"orders-2025-04-02.csv": twoZones + "x\n"}.zip()}.zip()))
	f.Add([]byte(twoZones))
	path := filepath.Join(f.TempDir(), "f")
	f.Fuzz(func(t *testing.T, content []byte) {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		o := Options{Recursive: true, To: "2025-04-01"}
		faults := Check([]string{path}, o).Faults
		m, err := Load([]string{path}, o)
		if (err == nil) != (len(faults) == 0) {
			t.Errorf("Load says %v, and Check %v", err, faults)
		}
		if err == nil {
			_ = m.Close()
		}
	})
}
