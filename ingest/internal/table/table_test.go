package table

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/gridclear/gridclear/ingest/dialect"
)

var testColumns = []Column{
	{Name: "day", Aliases: []string{"date", "受渡日"}, Required: true},
	{Name: "name"},
	{Name: "price", Aliases: []string{"limit", "value"}, Required: true, Numeric: true},
	{Name: "min_ratio", Numeric: true},
}

// read returns a table's rows as "day name price", with | between them and the notes
// after them; or else its fault.
func read(content string, o dialect.Options) string {
	var rows, notes []string
	o.Note = func(note string) { notes = append(notes, "note: "+note) }
	t, err := Open("f", strings.NewReader(content), testColumns, o)
	if err != nil {
		return err.Error()
	}
	for t.Next() {
		rows = append(rows, strings.Join(strings.Fields(fmt.Sprintln(t.Day(0), t.Text(1), t.Number(2), t.Number(3))), " "))
	}
	if t.Err() != nil {
		return t.Err().Error()
	}
	return strings.Join(append(rows, notes...), "|")
}

type readCase struct {
	name, content string
	options       dialect.Options
	// want is the whole result, or its start if it ends in "…".
	want string
}

func check(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		got := read(c.content, c.options)
		if start, cut := strings.CutSuffix(c.want, "…"); got != c.want && (!cut || !strings.HasPrefix(got, start)) {
			t.Errorf("%s:\n got %.300s\nwant %s", c.name, got, c.want)
		}
	}
}

func encode(e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

const clean = "day,name,price\n2025-04-01,Zoë,1234.5\n2025-04-13,b,-7\n"

var savedForms = map[string]string{
	"clean":               clean,
	"mark":                "\ufeff" + clean,
	"UTF-16":              encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
	"UTF-16 BE":           encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean),
	"UTF-16 without mark": encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
	"UTF-32":              encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
	"decomposed":          strings.Replace(clean, "ë", "e\u0308", 1),
	"CR LF":               strings.ReplaceAll(clean, "\n", "\r\n"),
	"CR":                  strings.ReplaceAll(clean, "\n", "\r"),
	"no last line end":    strings.TrimSpace(clean),
	"DOS end":             clean + "\x1a",
	"tabs":                strings.ReplaceAll(clean, ",", "\t"),
	"bars":                strings.ReplaceAll(clean, ",", "|"),
	"spaces":              strings.ReplaceAll(clean, ",", " ,\u00a0"),
	"trailing commas":     "day,name,price\n2025-04-01,Zoë,1234.5,\n2025-04-13,b,-7,\n",
	"blank rows":          "\n\n" + strings.ReplaceAll(clean, "\n", "\n,,\n  \n"),
	"title":               "\"Bids\" of April; price list\nExported:,2025-04-01,12:00\n\n" + clean,
	"separator line":      "sep=;\n" + strings.ReplaceAll(clean, ",", ";"),
	"fence and comment":   "```csv\n" + clean + "# the end\n```\n",
	"joined files":        "day,name,price\n2025-04-01,Zoë,1234.5\n\ufeffday,name,price\n2025-04-13,b,-7\n",
	"quotes":              "\"day\", \"name\" ,\"price\"\n\"2025-04-01\",\"Zoë\",\"1,234.5\"\n2025-04-13,\"b\",\"-7\"\n",
	"other columns":       "note,PRICE ,x,Name,Date\n\"a, \"\"b\"\"\nc\",1234.5,\xff,Zoë,2025-04-01\n5\" pipe,-7,,b,2025-04-13\n",
	"short rows":          "day,name,price,note\n2025-04-01,Zoë,1234.5,x\n2025-04-13,b,-7\n",
	"units":               "Day (CET),name,\"Price\n[EUR/MWh]\"\n" + clean[15:],
	"bare units":          "day,name,price_eur_mwh\n" + clean[15:],
	"German Excel":        "Date;Name;Price\r\n01.04.2025;Zoë;1.234,5\r\n13.04.2025;b;-7\r\n;;\r\n",
	"American Excel":      "Date,Name,Price\r\n4/1/2025,Zoë,\"1,234.5\"\r\n4/13/2025,b,(7)\r\n",
	"workbook":            workbookOf(sheetRows{"Bids", [][]any{{"Bids"}, nil, {nil, "Date", "name", "price"}, {nil, 45748, "Zoë", 1234.5}, {nil, "13/04/2025", " b", "-7"}}}),
}

func TestSavedFormsReadAlike(t *testing.T) {
	for name, content := range savedForms {
		check(t, []readCase{{name, content, dialect.Options{}, "2025-04-01 Zoë 1234.5|2025-04-13 b -7"}})
	}
}

func TestCodePages(t *testing.T) {
	with := func(e encoding.Encoding, name string) string {
		return encode(e, "day,name,price\n20250401,"+name+",1\n")
	}
	const refused = `f line 2: name "\x…`
	check(t, []readCase{
		{"Western", with(charmap.Windows1252, "Compañía"), dialect.Options{}, `2025-04-01 Compañía 1|note: f line 2: name "Compañía" is not in UTF-8, and is read as windows-1252…`},
		{"Western space", encode(charmap.Windows1252, "day;price\n20250401;1\u00a0234,5\n"), dialect.Options{}, "2025-04-01 1234.5"},
		{"Czech", with(charmap.Windows1250, "ČEZ"), dialect.Options{Encoding: "cp1250"}, "2025-04-01 ČEZ 1"},
		{"Polish", with(charmap.Windows1250, "Łódź"), dialect.Options{}, `2025-04-01 Łódź 1|note: f line 2: name "Łódź" is not in UTF-8, and is read as windows-1250…`},
		{"Ukrainian, and UTF-8 by chance", with(charmap.Windows1251, "Ні,1\n20250401,Південь"), dialect.Options{}, "2025-04-01 Ні 1|2025-04-01 Південь 1|note…"},
		{"joined to UTF-8", with(charmap.Windows1251, "Південь") + "20250401,Південь,2\n", dialect.Options{}, "2025-04-01 Південь 1|2025-04-01 Південь 2|note…"},
		{"too short to tell", with(charmap.Windows1251, "Юг"), dialect.Options{}, `f line 2: name "\xde\xe3" is not UTF-8 text, and the file does not show its code page: it is …`},
		{"Russian", with(charmap.Windows1251, "Юг,1\n20250401,Север"), dialect.Options{}, "2025-04-01 Юг 1|2025-04-01 Север 1|note…"},
		{"Russian, named", with(charmap.Windows1251, "Юг"), dialect.Options{Encoding: "windows-1251"}, "2025-04-01 Юг 1"},
		{"Japanese", with(japanese.ShiftJIS, "ガス"), dialect.Options{}, "2025-04-01 ガス 1|note…"},
		{"Japanese, named", with(japanese.ShiftJIS, "ガス"), dialect.Options{Encoding: "cp932"}, "2025-04-01 ガス 1"},
		{"Japanese header", encode(japanese.ShiftJIS, "受渡日,name,price\n2025年4月1日,東京,１２\n"), dialect.Options{}, "2025-04-01 東京 12"},
		{"UTF-8 by chance", encode(simplifiedchinese.GBK, "day,name,price\n20250401,联通,1\n20250401,茅,2\n"), dialect.Options{Encoding: "gbk"}, "2025-04-01 联通 1|2025-04-01 茅 2"},
		{"UTF-8 beside a named page", clean, dialect.Options{Encoding: "windows-1251"}, "2025-04-01 Zoë…"},
		{"stray byte", "day,name,price\n20250401,\xebaé,1\n", dialect.Options{}, refused},
		{"damaged", "day,name,price\n20250401,M\ufffdller,1\n", dialect.Options{}, "f line 2: name \"M\ufffdller\" has a character that is damaged…"},
		{"unknown page", clean, dialect.Options{Encoding: "klingon"}, `f: "klingon" is not a known encoding…`},
	})
}

func TestFaultsNameTheLineAndTheCause(t *testing.T) {
	const head = "day,name,price\n20250401,a,1\n"
	var none dialect.Options
	check(t, []readCase{
		{"empty", "\ufeff\n", none, "f: the file is empty"},
		{"no column", "Title\nday;name;cost\n", none, `f line 2: the header has no column price: it reads "day, name, cost"`},
		{"twice", "day,price,Price (EUR)\n", none, "f line 1: the header has the column price twice, in cells 2 and 3"},
		{"two aliases", "day,value,limit\n20250401,1,2\n", none, `2025-04-01 2|note: f line 1: price is read from the column "limit", and not from "value"`},
		{"slip", "day,price,min ration\n20250401,1,2\n", none, `2025-04-01 1|note: f line 1: the column "min ration" is not read: is it meant to be min_ratio?`},
		{"scaled", "day,price,Min ratio (%)\n", none, `f line 1: the column "Min ratio (%)" is in %…`},
		{"row of units", "day,price\n,EUR/MWh\n", none, `f line 2: the row "EUR/MWh" has no number: if it holds units…`},
		{"sorted header", "20250401,a,1\n" + head, none, "f line 2: the header stands below line 1…"},
		{"bare decimal comma", head + "20250401,a,1,5\n", none, "f line 3: the row has 4 cells, and the header 3…"},
		{"comma before an empty cell", "day,price,name\n20250401,1,\n20250401,1,5,\n", none, "f line 3: the row has 4 cells, the first row 3…"},
		{"short row", head + "20250401,a\n", none, "f line 3: the row is cut short…"},
		{"cut file", "day,price,name\n20250401,100,a\n20250401,10", none, "f line 3: the row is cut short…"},
		{"open quote", head + "20250401,\"a,1\n20250401,a,1\n", none, "f line 3: a quote is opened and never closed"},
		{"after quote", head + "20250401,\"a\"b,1\n", none, "f line 3: text follows a closing quote…"},
		{"lines in quotes", head + "20250401,\"a\r\nb\rc\",1\r\n20250401,a,x\n", none, `f line 6: price "x" is not a number`},
		{"total", head + "Total,,1\n", none, `f line 3: day "Total" is not a day…`},
		{"xls", "\xd0\xcf\x11\xe0....", none, "f: it is an xls workbook…"},
		{"long row", head + strings.Repeat("x", MaxRowBytes+1), none, "f line 3: the row is longer than the limit of 1 MiB…"},
		{"long header", strings.Repeat("x", 2*MaxRowBytes), none, "f line 1: the header has no column day, price…"},
		{"many columns", head + strings.Repeat(",", MaxColumns) + "\n", none, "f line 3: the row has more cells than the limit of 1024"},
		{"wide header", strings.Repeat("x,", MaxColumns) + head, none, "f line 1: the row has more cells than the limit of 1024"},
	})
}

// Each shift puts the end of the first chunk at another place within a row.
func TestChunksMayEndAnywhere(t *testing.T) {
	const tricky = "20250401,\"é\"\"\r\nx\",1\r\n"
	for shift := range len(tricky) + 1 {
		start := "day,name,price,note\r\n20250401,a,1,"
		content := start + strings.Repeat("x", chunkBytes-len(start)-2-shift) + "\r\n" + tricky + "20250401,z,2\r\n"
		r, err := Stream("f", func() (io.ReadCloser, error) { return io.NopCloser(iotest.HalfReader(strings.NewReader(content))), nil }, testColumns, dialect.Options{})
		if err != nil {
			t.Fatal(err)
		}
		got := ""
		for r.Next() {
			got += fmt.Sprintf("%d %s|", r.Line(), r.Text(1))
		}
		if want := "2 a|3 é\"\r\nx|5 z|"; got != want || r.Err() != nil {
			t.Errorf("shift %d: got %q and %v, want %q", shift, got, r.Err(), want)
		}
	}
}

func TestAFailedReadIsNoEnd(t *testing.T) {
	_, err := Stream("f", func() (io.ReadCloser, error) {
		return io.NopCloser(io.MultiReader(strings.NewReader(clean), iotest.ErrReader(io.ErrUnexpectedEOF))), nil
	}, testColumns, dialect.Options{})
	if err == nil || err.Error() != "f: unexpected EOF" {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, content := range savedForms {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		r, err := Open("f", strings.NewReader(content), testColumns, dialect.Options{})
		if err != nil {
			return
		}
		for line := r.Line(); r.Next(); line = r.Line() {
			r.Day(0)
			r.Int(3)
			if price := r.Number(2); r.Line() <= line || r.Err() == nil && (price == "") != (r.Text(2) == "") {
				t.Fatalf("line %d, after %d, has the price %q, read as %q", r.Line(), line, r.Text(2), price)
			}
		}
	})
}
