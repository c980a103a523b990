package jepx

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/japanese"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rowstest"
	"github.com/gridclear/gridclear/internal/files/input"
)

// An invented slot, in the exchange's layout.
const (
	curves = `電力受渡日,商品コード,入札価格(円/kWh),売入札量累積(MW),買入札量累積(MW),分断エリア連番
20250401,1,0.00,0.0,1500.0,
20250401,1,0.00,200.5,1500.0,
20250401,1,9.50,1200.5,1500.0,
20250401,1,20.00,1200.5,900.0,
20250401,1,5.00,70.0,60.0,0
`
	groups = `電力受渡日,商品コード,エリアグループ,分断エリア連番
20250401,1,システムプライス,
20250401,1,北海道・東北,0
`
	orders = "2025-04-01 1 SYSTEM-1-sell SYSTEM sell 200.5|2025-04-01 1 SYSTEM-1-sell SYSTEM sell 9.5 1000|" +
		"2025-04-01 1 SYSTEM-1-buy SYSTEM buy 9.5 600|2025-04-01 1 SYSTEM-1-buy SYSTEM buy 20 900|" +
		"2025-04-01 1 HOKKAIDO+TOHOKU-1-sell HOKKAIDO+TOHOKU sell 5 70|2025-04-01 1 HOKKAIDO+TOHOKU-1-buy HOKKAIDO+TOHOKU buy 5 60"
)

func claims(file input.File) bool { return Reader{}.Recognise(file).Role == exchange.Input }

func TestSavedFormsGiveTheSameOrders(t *testing.T) {
	excel := strings.NewReplacer("\n", "\r\n", "20250401", "2025/4/1", "1500.0", `"1,500.0"`, "(", "（", ")", "）")
	for name, save := range map[string]func(string) string{
		"as published": strings.Clone,
		"with a mark":  func(text string) string { return "\ufeff" + text },
		"by Excel in Shift-JIS": func(text string) string {
			encoded, err := japanese.ShiftJIS.NewEncoder().String("入札カーブ\r\n" + excel.Replace(text))
			if err != nil {
				t.Fatal(err)
			}
			return encoded
		},
	} {
		files := []input.File{rowstest.File("a.csv", save(curves)), rowstest.File("b.txt", save(groups))}
		if got := rowstest.Read(Reader{}, files...); got != orders || !claims(files[0]) || !claims(files[1]) {
			t.Errorf("%s: not claimed, or read as %s", name, got)
		}
	}
	if claims(rowstest.File("notes.md", curves)) || claims(rowstest.File("notes.txt", "売入札量累積")) {
		t.Error("notes on the format are taken for it")
	}
}

func TestFaults(t *testing.T) {
	for _, c := range []struct{ curve, group, want string }{
		{"20250401,1,6,69,60,0", "", "a line 7: the curve is not cumulative"},
		{"20250401,1,6,1,1,", "", "a line 7: this curve of slot 1 of 2025-04-01 has been read before"},
		{"20250401,1,6,1,1,3", "", "a line 7: no spot_splitting_areas file names the areas of group 3 in slot 1 of 2025-04-01"},
		{"20250401,49,6,1,1,", "", "a line 7: slot 49 does not exist"},
		{"20250401,2,6,1,1,10", "", "a line 7: group 10 does not exist"},
		{"20250401,2,6,-1,1,", "", "a line 7: the sell volume is negative"},
		{",2,6,1,1,", "", "a line 7: the date or the slot is missing"},
		{"", "20250401,2,沖縄,0", `b line 4: "沖縄" is not one of the exchange's nine areas`},
		{"", "20250401,1,東京,0", "b line 4: group 0 in slot 1 of 2025-04-01 is TOKYO here, and was HOKKAIDO+TOHOKU before"},
	} {
		if got := rowstest.Read(Reader{}, rowstest.File("a.csv", curves+c.curve+"\n"), rowstest.File("b.csv", groups+c.group+"\n")); !strings.HasPrefix(strings.Replace(got, ".csv", "", 1), c.want) {
			t.Errorf("got %s\nwant %s", got, c.want)
		}
	}
}

func TestGroupsWithoutCurvesAreNamed(t *testing.T) {
	header, _, _ := strings.Cut(groups, "\n")
	for row, want := range map[string]string{
		"20250401,2,東京・中部,1": "warning: c.csv: TOKYO+CHUBU has no curve in slot 2 of 2025-04-01, and so no price",
		"20250402,2,東京・中部,1": "warning: c.csv is not used: no spot_bid_curves file has the curves of its days",
	} {
		got := rowstest.Read(Reader{}, rowstest.File("a.csv", curves), rowstest.File("b.csv", groups), rowstest.File("c.csv", header+"\n"+row+"\n"))
		if !strings.HasSuffix(got, want) {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}

func TestASlotWithoutTheSystemsCurveIsNamed(t *testing.T) {
	got := rowstest.Read(Reader{}, rowstest.File("a.csv", curves+"20250401,2,5,1,1,0\n"), rowstest.File("b.csv", groups+"20250401,2,東京・中部,0\n"))
	if !strings.Contains(got, "warning: slot 2 of 2025-04-01 has no SYSTEM curve") {
		t.Error(got)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(curves, groups)
	f.Fuzz(func(t *testing.T, curves, groups string) {
		var sink rowstest.Sink
		err := Reader{}.Read(rowstest.Recognised(Reader{}, rowstest.File("a.csv", curves), rowstest.File("b.csv", groups)), dialect.Options{}, &sink)
		if all := strings.Join(sink, "|"); err == nil && strings.Contains(all, " -") {
			t.Fatalf("a step is negative: %s", all)
		}
	})
}
