// Package plaintext reads the files that people edit as text, however their editor
// saved them.
package plaintext

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"

	"github.com/gridclear/gridclear/internal/files/input"
)

// Of returns a text with plain spaces and line ends, and in UTF-8 if it was in another
// form of Unicode. Bytes of a legacy code page stay as they are.
func Of(text []byte) []byte {
	text, _ = input.UnicodeOf(text) // what cannot be decoded is replaced
	for _, swap := range [][2]string{{"\r\n", "\n"}, {"\r", "\n"}, {"\u00a0", " "}} {
		if bytes.Contains(text, []byte(swap[0])) {
			text = bytes.ReplaceAll(text, []byte(swap[0]), []byte(swap[1]))
		}
	}
	return text
}

// TOML decodes a text, and returns it too, as it was parsed. Its comments may be in any
// encoding. Errors begin with the name and the line.
func TOML(name string, text []byte) (values map[string]any, parsed []byte, err error) {
	damaged := []byte(string(utf8.RuneError))
	parsed = bytes.ToValidUTF8(Of(text), damaged)
	if err := toml.Unmarshal(parsed, &values); err != nil {
		if syntax, found := errors.AsType[*toml.DecodeError](err); found {
			line, _ := syntax.Position()
			name = fmt.Sprintf("%s line %d", name, line)
		}
		return nil, nil, fmt.Errorf("%s: %s", name, strings.TrimPrefix(err.Error(), "toml: "))
	}
	if !bytes.Contains(parsed, damaged) {
		return values, parsed, nil
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if bytes.Contains(fmt.Append(nil, values[key]), damaged) {
			return nil, nil, fmt.Errorf("%s: %.40s has text that is not UTF-8: save the file as UTF-8", Place(name, parsed, key), key)
		}
	}
	return values, parsed, nil
}

// Place names a TOML file, and the line of one of its top-level keys if it has one.
func Place(name string, parsed []byte, key string) string {
	line := regexp.MustCompile(`(?m)^[ \t\[]*"?` + regexp.QuoteMeta(strings.ToValidUTF8(key, "")) + `"?[ \t]*[=\].]`)
	if at := line.FindIndex(parsed); at != nil {
		return fmt.Sprintf("%s line %d", name, 1+bytes.Count(parsed[:at[0]], []byte("\n")))
	}
	return name
}
