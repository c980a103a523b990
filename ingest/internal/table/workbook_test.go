package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/gridclear/gridclear/ingest/dialect"
)

type sheetRows struct {
	name string
	rows [][]any
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

func workbookOf(sheets ...sheetRows) string {
	return edited(func(*excelize.File) error { return nil }, sheets...)
}

// edited returns a workbook that excelize wrote, after a last edit.
func edited(edit func(*excelize.File) error, sheets ...sheetRows) string {
	book := excelize.NewFile()
	for _, s := range sheets {
		_, err := book.NewSheet(s.name)
		must(err)
		for i, row := range s.rows {
			must(book.SetSheetRow(s.name, fmt.Sprint("A", i+1), &row))
		}
	}
	must(edit(book))
	content, err := book.WriteToBuffer()
	must(err)
	return content.String()
}

// rawWorkbook has one sheet with these rows of XML, which states its size as so much larger.
func rawWorkbook(rows string, larger uint64) string {
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for _, part := range [][2]string{
		{"xl/workbook.xml", `<workbook><workbookPr date1904="1"/><sheets><sheet name="a" r:id="1"/></sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="1" Type="a/worksheet" Target="/s.xml"/></Relationships>`},
		{"s.xml", `<worksheet><sheetData><row><c t="inlineStr"><is><r><t>d</t></r><r><t>ay</t></r><rPh><t>x</t></rPh></is></c><c t="str"><v>price</v></c></row>` + rows + `</sheetData></worksheet>`},
	} {
		header := &zip.FileHeader{Name: part[0], CompressedSize64: uint64(len(part[1])), UncompressedSize64: uint64(len(part[1]))}
		if part[0] == "s.xml" {
			header.UncompressedSize64 += larger
		}
		w, err := archive.CreateRaw(header)
		must(err)
		fmt.Fprint(w, part[1])
	}
	must(archive.Close())
	return content.String()
}

func TestWorkbooks(t *testing.T) {
	head := []any{"day", "price"}
	april := sheetRows{"April", [][]any{head, {time.Date(2025, 4, 1, 0, 0, 0, 0, time.UTC), 1.234}, {20250402, nil}}}
	may := sheetRows{"May", [][]any{head, {"2025-05-01", 1.234}, {"2025-05-01", "1.234"}, {"2025-05-01", "1,5"}}}
	const aprilRead = "2025-04-01 1.234|2025-04-02"
	var none dialect.Options
	check(t, []readCase{
		{"one of its sheets fits", workbookOf(sheetRows{"Notes", [][]any{{"day"}}}, april), none, aprilRead},
		{"numbers beside text", workbookOf(may), none, "2025-05-01 1.234|2025-05-01 1234|2025-05-01 1.5"},
		{"two sheets", workbookOf(april, may), none, `f line 1: the sheets ["April" "May"] all hold such a table: pick one with --sheet`},
		{"a chosen sheet", workbookOf(may, april), dialect.Options{Sheet: "april"}, aprilRead},
		{"another sheet than the chosen", workbookOf(april, sheetRows{"May", nil}), dialect.Options{Sheet: "May"}, aprilRead + `|note: f line 1: the table is read from the sheet "April", since no sheet "May" holds one`},
		{"a hidden sheet", edited(func(b *excelize.File) error { return b.SetSheetVisible("May", false) }, april, may), none, aprilRead},
		{"a bare formula", edited(func(b *excelize.File) error { return b.SetCellFormula("April", "C3", "B2") }, april), none, aprilRead},
		{"merged", edited(func(b *excelize.File) error { return b.MergeCell("April", "B2", "B3") }, april), none, "f line 2: the cells B2:B3 are merged…"},
		{"1904 and float noise", rawWorkbook(`<row r="9"><c><v>44286</v></c><c><f>1+1</f><v>45.100000000000001</v></c></row>`, 0), none, "2025-04-01 45.1"},
		{"uncomputed", rawWorkbook(`<row r="9"><c r="B9"><f>1+1</f><v/></c></row>`, 0), none, "f line 9: price is a formula without a value…"},
		{"uncomputed text", edited(func(b *excelize.File) error { return b.SetCellFormula("April", "B3", "B2") }, april), none, "f line 3: price is a formula without a value, in the cell B3…"},
		{"computed to 0", rawWorkbook(`<row><c><v>44286</v></c><c><f>1-1</f><v>0</v></c></row>`, 0), none, "2025-04-01 0"},
		{"computed to no text", rawWorkbook(`<row><c><v>44286</v></c><c t="str"><f>""</f><v/></c></row>`, 0), none, "2025-04-01"},
		{"error", rawWorkbook(`<row><c><v>44286</v></c><c r="B2" t="e"><v>#N/A</v></c></row>`, 0), none, `f line 2: price "#N/A" is not a number`},
		{"lost string", rawWorkbook(`<row><c r="B2" t="s"><v>7</v></c></row>`, 0), none, "f line 2: price is damaged…"},
		{"bad XML", rawWorkbook(`<row><c>`, 0), none, "f line 2: the sheet is damaged…"},
		{"far cell", rawWorkbook(`<row><c r="ZZZZZZZZZZZZZZZ2"><v>1</v></c></row>`, 0), none, "f line 2: the row has more cells than the limit…"},
		{"long row", rawWorkbook("<row><c><v>"+strings.Repeat("1", 2*MaxRowBytes)+"</v></c></row>", 0), none, "f line 2: the row is longer than the limit…"},
		{"bomb", rawWorkbook("", MaxSheetBytes), none, "f: the workbook's s.xml unpacks to more than the limit of 1024 MiB…"},
		{"cut short", workbookOf(april)[:999], none, "f: the workbook is damaged or cut short…"},
	})
}

func TestEscapesAreDecoded(t *testing.T) {
	for text, want := range map[string]string{
		"N_x000D__x000a_": "N\r\n", "_x005F_x000D_": "_x000D_", "_xD83D__xDD0C_": "🔌", "a_x12_b_xZZZZ_": "a_x12_b_xZZZZ_", "_x0001_": "\ufffd",
	} {
		if got := unescape(text); got != want {
			t.Errorf("%s gives %q, want %q", text, got, want)
		}
	}
}

// Mutating a whole archive only breaks its index, so this mutates the sheet within.
func FuzzSheet(f *testing.F) {
	f.Add(`<row r="2"><c r="A2"><v>44286</v></c><c r="B2" t="inlineStr"><is><t>1,5</t></is></c></row>`)
	f.Add(`<row><c t="b"><v>1</v></c><c t="s"><f/><v>0</v></c></row><mergeCell ref="A2:B3"/>`)
	f.Fuzz(func(t *testing.T, rows string) {
		if got := read(rawWorkbook(rows, 0), dialect.Options{}); strings.Contains(got, noValue) {
			t.Fatalf("a cell without a value is read: %q", got)
		}
	})
}
