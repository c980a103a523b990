package jsonscan_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/gridclear/gridclear/internal/codec/jsonscan"
)

// FuzzAgreesWithTheStandardLibrary holds the scanner to encoding/json's idea of valid.
func FuzzAgreesWithTheStandardLibrary(f *testing.F) {
	for _, seed := range []string{
		` {"a": [1, -0.5e+3, null, true, false], "é\n": {}, "b": []} `, `"\ud83d\ude00\""`, `[1,]`, `[,1]`, `{"a" 1}`, `{"a":1,}`,
		`01`, `-0`, `1.e5`, `0.5E-07`, `1e5.5`, `--1`, `+1`, `[1-2]`, `1.`, `-`, `1e`, `nul`, `[1 2]`, `[1}`, "\"\x01\"", "1\x00", `"open`, `"\`, "",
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

// FuzzALayoutChangesNothing reads a list of objects with one layout, and with a new one for each.
func FuzzALayoutChangesNothing(f *testing.F) {
	for _, seed := range []string{
		`[{"a":1,"b":2},{"a":3,"b":4},{"b":5,"a":6},{},{"a" : 7, "ab":[8]}]`, `[{"a":1},{"a":1,}]`, `[{"a":1,"b":2},{"a":1"b":2}]`,
		`[{` + strings.Repeat(`"a":1,`, 20) + `"b":2},{"\u0061":1}]`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		read := func(remember bool) (members []string, done bool) {
			s, layout := jsonscan.New(text), jsonscan.Layout{Keys: []string{"a", "b"}}
			for i := 0; s.Item(i); i++ {
				for j := 0; ; j++ {
					if !remember {
						layout = jsonscan.Layout{Keys: layout.Keys}
					}
					m := s.Member(&layout, j)
					if m == nil {
						break
					}
					members = append(members, fmt.Sprint(*m, s.Skip()))
				}
			}
			return members, s.Done()
		}
		got, done := read(true)
		if want, valid := read(false); done != valid || !slices.Equal(got, want) || done && !json.Valid([]byte(text)) {
			t.Fatalf("%q gives %q and %v, want %q and %v", text, got, done, want, valid)
		}
	})
}
