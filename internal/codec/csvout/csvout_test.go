package csvout

import (
	"bufio"
	"encoding/csv"
	"math"
	"strings"
	"testing"
)

func written(header []string, rows func(*Writer)) string {
	var text strings.Builder
	out := bufio.NewWriter(&text)
	rows(New(out, header...))
	_ = out.Flush() // a builder takes everything
	return text.String()
}

func TestTextStaysTextAndNumbersNumbers(t *testing.T) {
	got := written([]string{"a", "b"}, func(w *Writer) {
		w.Text("=1+1", "-x", "@a", " +1", "＝1", `a"b`, "a;=b", "", "a=b")
		w.Numbers("-5", "")
		w.Floats(2, -1.234, math.NaN())
		w.Int(-3)
		w.End()
	})
	if want := "a,b\n" + `'=1+1,'-x,'@a,' +1,'＝1,"a""b","a;=b",,a=b,-5,,-1.23,,-3` + "\n"; got != want {
		t.Errorf("got %s", got)
	}
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{"a", "=cmd|' /C calc'!A0", "\t-1", "a,\"b\"\nc", ""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		cells, err := csv.NewReader(strings.NewReader(written([]string{text, "end"}, func(*Writer) {}))).Read()
		if want := strings.ReplaceAll(text, "\r\n", "\n"); err != nil || len(cells) != 2 || cells[0] != want && cells[0] != "'"+want {
			t.Fatalf("%q is read back as %q: %v", text, cells, err)
		}
		if start := strings.TrimSpace(cells[0]); start != "" && strings.ContainsAny(start[:1], "=+-@") {
			t.Fatalf("%q is a formula", cells[0])
		}
	})
}
