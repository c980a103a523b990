package schemas

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// MaxNameBytes bounds the name of a participant, order, zone, node or group.
const MaxNameBytes = 200

// CheckName refuses a name that is empty, too long, or not printable text. The
// error reads on from the name's field: "id is missing".
func CheckName(name string) error {
	switch {
	case name == "":
		return errors.New("is missing")
	case len(name) > MaxNameBytes:
		return fmt.Errorf("%.20q… is longer than %d bytes", name, MaxNameBytes)
	case isPrintableASCII(name):
		return nil
	case !utf8.ValidString(name):
		return fmt.Errorf("%q is not UTF-8 text", name)
	case strings.ContainsFunc(name, isControl):
		return fmt.Errorf("%q has a control character", name)
	}
	return nil
}

// CheckMarketID refuses an id that could not stand in subjects and stream names.
func CheckMarketID(id string) error {
	const allowed = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-"
	if id == "" || len(id) > 96 || strings.Trim(id, allowed) != "" {
		return fmt.Errorf("%.40q is not a market id: use up to 96 letters, digits, - and _", id)
	}
	return nil
}

func isControl(r rune) bool { return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) }

func isPrintableASCII(text string) bool {
	for i := range len(text) {
		if text[i]-' ' > '~'-' ' {
			return false
		}
	}
	return true
}
