package schemas

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Decimal is the exact text of a number, such as "45.5". The empty Decimal is
// no number: null in JSON and an empty cell in CSV.
type Decimal string

// ParseDecimal accepts a number with an optional sign, point and exponent, and
// returns it spelled as JSON requires.
func ParseDecimal(text string) (Decimal, error) {
	if isJSONNumber(text) {
		return Decimal(text), nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || strings.Trim(text, "0123456789+-.eE") != "" {
		return "", fmt.Errorf("%.40q is not a number", text)
	}
	return Decimal(strconv.FormatFloat(value, 'f', -1, 64)), nil
}

// Round returns value as a plain decimal with at most the given number of
// places, or with as many as it needs if that is negative. It is how results of
// floating-point solvers are published. NaN and the infinities are no number.
func Round(value float64, places int) Decimal {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return ""
	}
	text := strconv.FormatFloat(value, 'f', places, 64)
	if places > 0 {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	if text == "-0" {
		return "0"
	}
	return Decimal(text)
}

// Float returns the nearest float64, or NaN if d is no number.
func (d Decimal) Float() float64 {
	value, err := strconv.ParseFloat(string(d), 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		return math.NaN()
	}
	return value
}

// MarshalJSON writes a JSON number, or null.
func (d Decimal) MarshalJSON() ([]byte, error) {
	if d == "" {
		return []byte("null"), nil
	}
	number, err := ParseDecimal(string(d))
	return []byte(number), err
}

// UnmarshalJSON reads a JSON number, or null.
func (d *Decimal) UnmarshalJSON(data []byte) error {
	switch text := string(data); {
	case text == "null":
		*d = ""
	case isJSONNumber(text):
		*d = Decimal(text)
	default:
		return fmt.Errorf("%.40s is not a number", text)
	}
	return nil
}

func isJSONNumber(text string) bool {
	text = strings.TrimPrefix(text, "-")
	whole := leadingDigits(text)
	if whole == 0 || whole > 1 && text[0] == '0' {
		return false
	}
	text = text[whole:]
	if text != "" && text[0] == '.' {
		places := leadingDigits(text[1:])
		if places == 0 {
			return false
		}
		text = text[1+places:]
	}
	if text == "" {
		return true
	}
	if text[0] != 'e' && text[0] != 'E' {
		return false
	}
	text = text[1:]
	if text != "" && (text[0] == '+' || text[0] == '-') {
		text = text[1:]
	}
	return text != "" && leadingDigits(text) == len(text)
}

func leadingDigits(text string) int {
	n := 0
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return n
}
