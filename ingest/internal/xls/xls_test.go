package xls

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"
)

// sample returns a workbook that xlwt wrote. Its first sheet is hidden, and its texts are
// long enough to go on in further records.
func sample(t testing.TB) []byte {
	data, err := os.ReadFile("testdata/sample.xls")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestEachFormOfValueIsRead(t *testing.T) {
	want := []Cell{
		{0, 0, strings.Repeat("é", 9000)}, {0, 1, strings.Repeat("東", 5000)}, {0, 2, "bold text"}, {0, 3, "after"},
		{2, 0, "-500"}, {2, 1, "-499.9"}, {2, 2, "0.5"}, {2, 4, "46333.571998"}, {2, 6, "7"}, {2, 8, "#VALUE!"},
	}
	if got, err := FirstSheet(bytes.NewReader(sample(t))); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %.20v", err, got)
	}
}

func TestWhatCannotBeReadIsRefused(t *testing.T) {
	stream, err := workbookStream(sample(t))
	if err != nil {
		t.Fatal(err)
	}
	changed := func(from, to string) []byte { return bytes.Replace(stream, []byte(from), []byte(to), 1) }
	for want, stream := range map[string][]byte{
		"row 3 has a formula in cell 5": changed("\x03\x02\x0e\x00", "\x06\x00\x0e\x00"),
		"older than Excel 97":           changed("\x09\x08\x10\x00\x00\x06", "\x09\x08\x10\x00\x00\x05"),
		"has a password":                changed("\xe1\x00\x02\x00", "\x2f\x00\x02\x00"),
		"damaged or cut short":          stream[:bytes.LastIndex(stream, []byte("\x0a\x00\x00\x00"))],
	} {
		if _, err := firstSheet(stream); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := FirstSheet(bytes.NewReader(sample(t)[:2000])); err == nil {
		t.Error("a file that is cut short is read")
	}
}

func FuzzFirstSheet(f *testing.F) {
	stream, err := workbookStream(sample(f))
	if err != nil {
		f.Fatal(err)
	}
	f.Add(sample(f))
	f.Add(stream)
	f.Fuzz(func(t *testing.T, data []byte) {
		inFile, _ := FirstSheet(bytes.NewReader(data))
		inStream, _ := firstSheet(data)
		for _, cell := range slices.Concat(inFile, inStream) {
			if cell.Column >= maxColumns {
				t.Errorf("a cell is in column %d", cell.Column)
			}
		}
	})
}
