// Package jsonout appends JSON values to a buffer. It serves the two long lists that
// Gridclear writes, orders and fills. Each function takes the text that leads up to its value.
package jsonout

import (
	"strconv"

	"github.com/go-faster/jx"

	"github.com/gridclear/gridclear/schemas"
)

// Text appends a string.
func Text(dst []byte, lead, text string) []byte {
	dst = append(dst, lead...)
	for i := range len(text) {
		if c := text[i]; c < ' ' || c == '"' || c == '\\' {
			w := jx.Writer{Buf: dst}
			w.Str(text)
			return w.Buf
		}
	}
	return append(append(append(dst, '"'), text...), '"')
}

// Int appends a whole number.
func Int(dst []byte, lead string, n int) []byte {
	return strconv.AppendInt(append(dst, lead...), int64(n), 10)
}

// Decimal appends a valid number, or null for none.
func Decimal(dst []byte, lead string, d schemas.Decimal) []byte {
	if d == "" {
		d = "null"
	}
	return append(append(dst, lead...), d...)
}

// Ticks appends a number of ticks.
func Ticks[T ~int64](dst []byte, lead string, tick schemas.Tick, count T) []byte {
	return tick.Append(append(dst, lead...), int64(count))
}
