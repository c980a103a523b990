package input

import (
	"fmt"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
)

// windowsNames holds Windows' names for code pages, where the web has others.
var windowsNames = map[string]string{
	"cp874": "windows-874", "cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "latin-1": "latin1",
}

// CodePage returns the named code page, or nil for Unicode, which shows itself.
func CodePage(name string) (encoding.Encoding, error) {
	name = strings.ToLower(name)
	if other, ok := windowsNames[name]; ok {
		name = other
	}
	switch {
	case name == "" || strings.HasPrefix(name, "utf"):
		return nil, nil
	case name == "cp437":
		return charmap.CodePage437, nil
	case name == "cp850":
		return charmap.CodePage850, nil
	}
	page, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("%.40q is not a known encoding: give one such as windows-1250, windows-1251, shift_jis or gbk", name)
	}
	return page, nil
}
