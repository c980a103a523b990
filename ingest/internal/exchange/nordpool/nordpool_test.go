package nordpool

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rowstest"
	"github.com/gridclear/gridclear/internal/files/input"
)

// period is an invented one, below its time. Two of its offers' prices round to one.
const period = `Bid curve chart data (Currency for the values);EUR
Bid curve chart data (Reference price object ID);SP1
Bid curve chart data (Volume for accepted blocks buy);10.5
Bid curve chart data (Volume for accepted blocks sell);20
Bid curve chart data (Volume for net flows);-30
Bid curve chart data (Bid curve chart data calculation);
Grid scale price;100
Buy curve;
Price value;-500
Volume value;900.0004
Price value;40.004
Volume value;900.0001
Price value;3000
Volume value;700.25
Sell curve;
Price value;-500
Volume value;100
Price value;19.996
Volume value;300
Price value;20.004
Volume value;350
Price value;3000
Volume value;1000`

const orders = "@blocks-buy-1 SYSTEM buy 10.5|@blocks-sell-1 SYSTEM sell 20|@net-flow-1 SYSTEM buy 30|" +
	"@buy-1 SYSTEM buy 700.25|@buy-1-linear SYSTEM buy linear 3000 199.75 40|" +
	"@sell-1 SYSTEM sell 100|@sell-1-linear SYSTEM sell linear -500 200 20|@sell-1 SYSTEM sell 20 50|@sell-1-linear SYSTEM sell linear 20 650 3000"

// sheet returns a report as text, with the same period at each of some times.
func sheet(date, period string, clocks ...string) string {
	var text string
	for _, clock := range clocks {
		text += labelTime + ";" + date + " " + clock + ";"
	}
	for line := range strings.Lines(period) {
		text += "\n" + strings.Repeat(strings.TrimSpace(line)+";", len(clocks))
	}
	return text + "\n"
}

func hours(list ...int) (clocks []string) {
	for _, hour := range list {
		clocks = append(clocks, fmt.Sprintf("%02d:00:00", hour))
	}
	return clocks
}

func workbook(t *testing.T, text string) string {
	book := excelize.NewFile()
	for i, line := range strings.Split(text, "\n") {
		if err := book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), new(strings.Split(line, ";"))); err != nil {
			t.Fatal(err)
		}
	}
	saved, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return saved.String()
}

const name = "mcp_data_report_01-04-2021-00_00_00.csv"

var sound = sheet("01.04.2021", period, "00:00:00")

func TestSavedFormsGiveTheSameOrders(t *testing.T) {
	want := "has no curves for 23 of the day's periods, the first of which is period 2|" + strings.ReplaceAll(orders, "@", "2021-04-01 1 ")
	published, err := os.ReadFile("testdata/report.xls") // the same, as xlwt writes it
	if err != nil {
		t.Fatal(err)
	}
	for form, file := range map[string]input.File{
		"a workbook":             rowstest.File("any.xlsx", workbook(t, sound)),
		"an older workbook":      rowstest.File("MCP_Data_Report_01-04-2021 00_00_00.xls", string(published)),
		"noise on a level piece": rowstest.File(name, strings.Replace(sound, "900.0001", "900.0006", 1)),
		"text":                   rowstest.File(name, sound),
		"decimal commas":         rowstest.File(name, strings.Replace(strings.ReplaceAll(sound, ".", ","), "01,04,2021", "01.04.2021", 1)),
		"a blank label":          rowstest.File(name, strings.Replace(sound, "Price value;40", "\u00a0\u00a0;40", 1)),
		"no chart":               rowstest.File(name, strings.Replace(sound, "Grid scale price;100;\n", "", 1)),
		"a time as a number":     rowstest.File(name, strings.Replace(sound, "01.04.2021 00:00:00", "44287", 1)),
		"the older time":         rowstest.File(name, strings.Replace(sound, "00:00:00", "00:00:00 +", 1)),
		"a title and a shift":    rowstest.File(name, "Curves\n;"+strings.ReplaceAll(sound, "\n", "\n;")),
	} {
		if got := rowstest.Read(Reader{}, file); !strings.HasSuffix(got, want) || (Reader{}).Recognise(file).Role != exchange.Input {
			t.Errorf("%s is not recognised, or gives %s", form, got)
		}
	}
}

func TestPeriodsFollowTheClocksInOslo(t *testing.T) {
	for want, text := range map[string]string{
		"1 2 3":   sheet("28.03.2021", period, hours(0, 1, 3)...),
		"2 3 4 5": sheet("31.10.2021", period, hours(1, 2, 2, 3)...),
		"3 5":     sheet("31.10.2021", period, hours(2, 3)...),
		"1 2 96":  sheet("01.10.2025", period, "00:00:00", "00:15:00", "23:45:00"),
	} {
		var got []string
		for row := range strings.SplitSeq(rowstest.Read(Reader{}, rowstest.File("a.csv", text)), "|") {
			if strings.Contains(row, "net-flow") {
				got = append(got, strings.Fields(row)[1])
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("the periods are %v, want %s", got, want)
		}
	}
}

func TestTheLimitsAreTheEndsOfEachDaysCurves(t *testing.T) {
	higher := rowstest.File("a.csv", sheet("11.05.2022", strings.ReplaceAll(period, "3000", "4000"), "00:00:00"))
	rules, err := Reader{}.Rules(rowstest.Recognised(Reader{}, higher, rowstest.File(name, sound)))
	got := fmt.Sprintln(rules["price_floor"], rules["price_cap"], rules["price_limits"], err)
	if got != "-500 3000 [{2022-05-11  [] -500 4000}] <nil>\n" {
		t.Error(got)
	}
}

func TestFaultsAndWarnings(t *testing.T) {
	changed := func(from, to string) string { return strings.Replace(sound, from, to, 1) }
	for text, want := range map[string]string{
		changed("01.04.2021", "02.04.2021"):                  "line 1: cell 2 is for 2021-04-02, but the file is for 2021-04-01",
		changed("01.04.2021", "4/1/2021"):                    `line 1: cell 2 has "4/1/2021 00:00:00", which is not a time`,
		sheet("01.04.2021", period, hours(2, 2)...):          "line 1: cell 4 has curves for 02:00:00, which 2021-04-01 lacks or has had already",
		changed("SP1", "NO2"):                                `line 3: cell 2 names the price "NO2"`,
		changed("net flows", "flows"):                        `period 1, in cells 1 and 2, has no "Volume for net flows"`,
		changed("Grid scale price", "Volume for storage"):    `line 8: the label "Volume for storage" has a value, and is not read`,
		changed("value;350", "value;250"):                    "line 22: cell 2: the curve is not cumulative",
		changed("value;350", "value;"):                       "line 22: cell 2 should have a number",
		changed("Volume value;350;\n", ""):                   `line 22: cell 1 has "Price value", where the curve needs "Volume value"`,
		changed("Sell curve", "Buy curve"):                   "line 16: cell 1 starts a second buy curve",
		strings.Split(sound, "Sell curve")[0]:                "lacks its buy curve or its sell curve",
		sound[:strings.LastIndex(sound, "Price value;3000")]: "is cut short",
	} {
		if got := rowstest.Read(Reader{}, rowstest.File(name, text)); !strings.Contains(got, want) {
			t.Errorf("got  %.300s\nwant %s", got, want)
		}
	}
	if got := rowstest.Read(Reader{}, rowstest.File(name, sound), rowstest.File("a.csv", sound)); !strings.Contains(got, "would count twice") {
		t.Errorf("a copy gives %s", got)
	}
}

const elspot = "Elspot Prices in EUR/MWh\n;Hours;SYS;SE1\n28-03-2021;02 - 03;;\n28-03-2021;03 - 04;18,5;1\n31-10-2021;02 - 03;13,25;1\n31-10-2021;02 - 03;-1;1\n"

var elspotPage = "<html><table><tr><td>" + strings.NewReplacer(";", "</td>\n<td>", "\n", "</td></tr>\n<tr><td>", " - ", "&nbsp;-&nbsp;").Replace(elspot)

func TestOfficialPrices(t *testing.T) {
	const all = "2021-03-28 3 SYSTEM 18.5|2021-10-31 3 SYSTEM 13.25|2021-10-31 4 SYSTEM -1"
	for text, want := range map[string]string{
		elspot: all, elspotPage: all,
		strings.Replace(elspot, "EUR", "NOK", 1): "the prices are in NOK/MWh",
		elspot + "31-10-2021;02 - 03;5;1\n":      "line 7: 2021-10-31 lacks the hour 02 - 03, or has had it already",
	} {
		file := rowstest.File("a.xls", text)
		if got := rowstest.Prices(Reader{}, file); !strings.Contains(got, want) || (Reader{}).Recognise(file).Role != exchange.Prices {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sound)
	f.Add(elspot)
	f.Add(elspotPage)
	f.Fuzz(func(t *testing.T, text string) {
		file := rowstest.File(name, text)
		if _, err := (Reader{}).Rules(rowstest.Recognised(Reader{}, file)); err != nil {
			t.Errorf("one file disagrees with itself: %v", err)
		}
		if got := rowstest.Read(Reader{}, file); !strings.HasPrefix(got, "2021-04-01 ") && !strings.Contains(got, name) {
			t.Errorf("neither the day's rows nor an error that names the file: %s", got)
		}
		if got := rowstest.Prices(Reader{}, file); got != "" && !strings.Contains(got, system) && !strings.Contains(got, name) {
			t.Errorf("neither prices nor an error that names the file: %s", got)
		}
	})
}
