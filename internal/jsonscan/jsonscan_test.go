package jsonscan_test

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/gridclear/gridclear/internal/jsonscan"
)

// FuzzAgreesWithTheStandardLibrary holds the scanner to encoding/json's idea of valid.
func FuzzAgreesWithTheStandardLibrary(f *testing.F) {
	for _, seed := range []string{
		` {"a": [1, -0.5e+3, null, true, false], "é\n": {}, "b": []} `, `"\ud83d\ude00\""`, `[1,]`, `[,1]`, `{"a" 1}`, `{"a":1,}`,
		`01`, `1.`, `-`, `1e`, `nul`, `[1 2]`, `[1}`, "\"\x01\"", "1\x00", `"open`, `"\`, "",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Count(text, "[")+strings.Count(text, "{") > 100 {
			t.Skip("the scanner nests less deeply")
		}
		s := jsonscan.New(text)
		s.Skip()
		if want := json.Valid([]byte(text)) && utf8.ValidString(text); s.Done() != want {
			t.Fatalf("%q is valid: %v, want %v", text, s.Done(), want)
		}
		var want string
		if again := jsonscan.New(text); s.Done() && again.Peek() == jsonscan.String {
			if err := json.Unmarshal([]byte(text), &want); err != nil || again.String() != want {
				t.Fatalf("%q is not read as %q", text, want)
			}
		}
	})
}
