package table

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"pgregory.net/rapid"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/schemas"
)

// column reads a column's cells under a separator, and returns their values or the fault.
func column(name, separator string, o dialect.Options, cells ...string) string {
	content := "day" + separator + "price\n"
	for _, cell := range cells {
		if name == "day" {
			content += `"` + cell + `"` + separator + "\n"
		} else {
			content += separator + `"` + cell + "\"\n"
		}
	}
	return read(content, o)
}

func TestNumbers(t *testing.T) {
	for text, want := range map[string]string{
		"45": "45", "+45.": "45", ".5": "0.5", "007": "7", "1e3": "1e3", "1,5E+03": "1.5E+03",
		"45,5": "45.5", "0,234": "0.234", "1234,567": "1234.567", "1.234,5": "1234.5", "1.234.567": "1234567",
		"1,234.5": "1234.5", "1,234,567": "1234567", "12,34,567.5": "1234567.5", "1 234": "1234", "1\u202f234,5": "1234.5", "1’234.5": "1234.5",
		"−5,5": "-5.5", "5.5-": "-5.5", "(5.5)": "-5.5", "－１２．５": "-12.5",
	} {
		if got := column("price", ";", dialect.Options{}, text); got != want {
			t.Errorf("%s is read as %s, want %s", text, got, want)
		}
	}
	for _, text := range []string{"NaN", "inf", "-", ".", "--5", "(-5)", "5%", "€5", "5 MW", "1,23.4", "1.2.3", "12 34", "1,2345,678", "0x10", "1_000", "1e", "4-5", "#N/A"} {
		if got := column("price", ";", dialect.Options{}, "7", text); !strings.HasPrefix(got, "f line 3: price "+strconv.Quote(text)+" is not a number") {
			t.Errorf("%s gives %s", text, got)
		}
	}
}

func TestTheDecimalMarkIsSettledOrRefused(t *testing.T) {
	for _, c := range []struct{ separator, flag, cells, want string }{
		{",", "", "1.234 7", "1.234|7"},
		{",", "", "1.234 7 1,5", "1234|7|1.5"},
		{",", "", "1,234 1.5", "1234|1.5"},
		{";", "", "1,234 7 1,5", "1.234|7|1.5"},
		{";", "", "2.5 1.234 1,234", "2.5|1.234|1234"},
		{";", "point", "1,234", "1234"},
		{";", "comma", "1,234 1.234", "1.234|1234"},
		{",", "comma", "1.234 2.5", `1.234|2.5|note: f line 2: --decimal comma does not hold for this file, as "2.5" on line 3 shows`},
		{",", "", "7 1,234", `f line 3: price "1,234" is ambiguous, and no other number in the file shows its decimal mark: it is 1234 with --decimal point, and 1.234 with --decimal comma`},
		{";", "", "1.200", `f line 2: price "1.200" is ambiguous, and no other number in the file shows its decimal mark: it is 1.200 with --decimal point, and 1200 with --decimal comma`},
		{";", "", "2.5 1,5", `f line 3: price "1,5" has a decimal comma, but "2.5" on line 2 has a decimal point: a file must keep to one`},
	} {
		if got := column("price", c.separator, dialect.Options{Decimal: c.flag}, strings.Fields(c.cells)...); got != c.want {
			t.Errorf("%v:\n got %s", c, got)
		}
	}
	check(t, []readCase{
		{"a later column shows it", "day;price;min_ratio\n;1.200;\n;7;0,5\n", dialect.Options{}, "1200|7 0.5"},
		{"a name does not", "day;price;name\n;1.200;1.5\n", dialect.Options{}, `f line 2: price "1.200" is ambiguous…`},
		{"far below", "day;price\n;1,234\n" + strings.Repeat(";\n", chunkBytes) + ";0.5\n", dialect.Options{}, "1234|0.5"},
	})
}

func TestLocalesAreReadRightOrRefused(t *testing.T) {
	locales := []language.Tag{language.English, language.German, language.French, language.Swedish, language.Hindi, language.MustParse("de-CH")}
	rapid.Check(t, func(t *rapid.T) {
		printer := message.NewPrinter(rapid.SampledFrom(locales).Draw(t, "locale"))
		places := rapid.IntRange(0, 4).Draw(t, "places")
		var cells, want []string
		for _, n := range rapid.SliceOfN(rapid.IntRange(-1e9, 1e9), 1, 4).Draw(t, "numbers") {
			value := float64(n) / 1e4
			cells, want = append(cells, printer.Sprintf("%."+strconv.Itoa(places)+"f", value)), append(want, strconv.FormatFloat(value, 'f', places, 64))
		}
		got := column("price", ";", dialect.Options{}, cells...)
		if strings.Contains(got, "is ambiguous") && (places == 0 || places == 3) {
			return
		}
		for i, number := range strings.Split(got, "|") {
			if schemas.Decimal(number).Float() != schemas.Decimal(want[i]).Float() {
				t.Fatalf("%q are read as %s", cells, got)
			}
		}
	})
}

func TestWholeNumbers(t *testing.T) {
	for text, want := range map[string]int{"12": 12, "012": 12, "12.0": 12, "12,00": 12, "１２": 12, "1.5": 0, "H1": 0, "1e30": 0} {
		r, err := Open("f", strings.NewReader("day;price\n;"+text), testColumns, dialect.Options{})
		if err != nil || !r.Next() {
			t.Fatal(text, err)
		}
		if n, ok := r.Int(2); n != want || ok != (want != 0) || ok != (r.Err() == nil) {
			t.Errorf("%s gives %d, %v and %v", text, n, ok, r.Err())
		}
	}
}

func TestDays(t *testing.T) {
	for _, text := range []string{
		"2025-04-03", "2025/4/3", "2025.04.03", "20250403", "20250403.0", "20,250,403", "2.0250403E+07", "2025年4月3日", "03.04.2025", "3.4.25", "3. 4. 2025", "45750",
		"3 Apr 2025", "03-APR-25", "April 3rd, 2025", "Thu, 3 April 2025", "2025-04-03 00:00:00", "2025-04-03T00:00:00+02:00", "03.04.2025 0:00",
	} {
		if got := column("day", ",", dialect.Options{}, text); got != "2025-04-03" {
			t.Errorf("%s is read as %s", text, got)
		}
	}
	for _, text := range []string{"2025-02-30", "2025-04", "03042025", "2.025041E+07", "7", "45750.5", "13/13/2025", "3 Ap 2025", "2025-04-02T22:00:00Z", "2025-04-03 10:00", "today"} {
		if got := column("day", ",", dialect.Options{}, text); !strings.HasPrefix(got, "f line 2: day "+strconv.Quote(text)+" is not a day") {
			t.Errorf("%s gives %s", text, got)
		}
	}
}

func TestTheOrderOfDatesIsSettledOrRefused(t *testing.T) {
	for _, c := range []struct{ flag, cells, want string }{
		{"", "03/04/2025 13/04/2025", "2025-04-03|2025-04-13"},
		{"", "4/13/25 3/4/25", "2025-04-13|2025-03-04"},
		{"", "03.04.2025 04.13.2025", "2025-03-04|2025-04-13"},
		{"", "04/04/2025", "2025-04-04"},
		{"mdy", "03/04/2025 2025-12-01", "2025-03-04|2025-12-01"},
		{"ymd", "25/04/03", "2025-04-03"},
		{"mdy", "03/04/2025 13/04/2025", `2025-04-03|2025-04-13|note: f line 2: --dates mdy does not hold for this file, as "13/04/2025" on line 3 shows`},
		{"", "04/04/2025 03/04/2025", `f line 3: day "03/04/2025" is ambiguous, and no other date in the file shows the order of day and month: it is 2025-04-03 with --dates dmy, and 2025-03-04 with --dates mdy`},
		{"", "13/04/2025 04/14/2025", `f line 3: day "04/14/2025" has its day and month in another order than "13/04/2025" on line 2: a file must keep to one`},
	} {
		if got := column("day", ",", dialect.Options{Dates: c.flag}, strings.Fields(c.cells)...); got != c.want {
			t.Errorf("%v:\n got %s", c, got)
		}
	}
}

func TestDatesAreReadRightOrRefused(t *testing.T) {
	layouts := []string{"02/01/2006", "1/2/2006", "2-1-06", "01/02/06", "06/01/02", "02.01.2006", "2 Jan 06", "January 2, 2006", "20060102"}
	rapid.Check(t, func(t *rapid.T) {
		layout := rapid.SampledFrom(layouts).Draw(t, "layout")
		var cells, want []string
		for _, n := range rapid.SliceOfN(rapid.IntRange(0, 12000), 1, 4).Draw(t, "days") {
			date := time.Date(2000, 1, 1+n, 0, 0, 0, 0, time.UTC)
			cells, want = append(cells, date.Format(layout)), append(want, date.Format(time.DateOnly))
		}
		if got := column("day", ",", dialect.Options{}, cells...); got != strings.Join(want, "|") && !strings.Contains(got, "is ambiguous") {
			t.Fatalf("%q are read as %s", cells, got)
		}
	})
}
