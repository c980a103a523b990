package schemas

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"
	"strconv"
	"strings"
)

// A Tick is the smallest step of a price, a volume or an amount of money.
type Tick struct {
	units  int64 // the tick is units × 10^-places
	places int
}

const (
	// A tick has at most this many decimals and significant digits, which keeps
	// the product of two ticks and a period's length within an int64.
	maxTickPlaces = 9
	maxTickUnits  = 1_000_000

	// A number within noise ticks of a whole tick is on it. That is far above
	// what float arithmetic leaves behind and far below any intended fraction.
	noise = 1e-6
	// Very large numbers carry more: a few units in a float64's last place.
	relativeNoise = 1e-15
)

func parseTick(d Decimal) (Tick, error) {
	plain := strconv.FormatFloat(d.Float(), 'f', -1, 64)
	whole, fraction, _ := strings.Cut(plain, ".")
	units, err := strconv.ParseInt(whole+fraction, 10, 64)
	if err != nil || units <= 0 || units > maxTickUnits || len(fraction) > maxTickPlaces {
		return Tick{}, fmt.Errorf("%s is not a tick: give a positive number with at most %d decimals and 6 digits", d, maxTickPlaces)
	}
	return Tick{units, len(fraction)}, nil
}

func (t Tick) times(u Tick) Tick { return Tick{t.units * u.units, t.places + u.places} }

// Count returns how many ticks d is. It refuses a number that is off the tick,
// or more than limit ticks from zero.
func (t Tick) Count(d Decimal, limit int64) (int64, error) {
	if scaled, ok := scale(string(d), t.places); ok && -limit <= scaled && scaled <= limit {
		if t.units == 1 {
			return scaled, nil
		}
		if scaled%t.units == 0 {
			return scaled / t.units, nil
		}
	}
	exact := t.Ticks(d.Float())
	nearest := math.Round(exact)
	switch {
	case math.IsNaN(exact):
		return 0, fmt.Errorf("%.40q is not a number", d)
	case math.Abs(nearest) > float64(limit):
		return 0, fmt.Errorf("%.40s is too large: the most is %s", d, t.Decimal(limit))
	case math.Abs(exact-nearest) > noise+relativeNoise*math.Abs(exact):
		return 0, fmt.Errorf("%.40s is not a multiple of the tick of %s", d, t.Decimal(1))
	}
	return int64(nearest), nil
}

// scale returns text × 10^places if text is a short plain decimal with no more
// places than that, as nearly every number in a book is.
func scale(text string, places int) (int64, bool) {
	digits := strings.TrimPrefix(text, "-")
	if digits == "" || digits == "." || len(digits)+places > 18 {
		return 0, false
	}
	var value int64
	point := false
	for i := range len(digits) {
		switch c := digits[i]; {
		case c-'0' <= 9:
			value = value*10 + int64(c-'0')
			if point {
				places--
			}
		case c == '.' && !point:
			point = true
		default:
			return 0, false
		}
	}
	for range places {
		value *= 10
	}
	if len(digits) < len(text) {
		value = -value
	}
	return value, places >= 0
}

// Ticks returns value in ticks, unrounded.
func (t Tick) Ticks(value float64) float64 {
	return value * math.Pow10(t.places) / float64(t.units)
}

// Float returns the float64 nearest to n ticks.
func (t Tick) Float(n int64) float64 {
	return float64(n) * float64(t.units) / math.Pow10(t.places)
}

// Decimal returns n ticks, exactly.
func (t Tick) Decimal(n int64) Decimal {
	var buffer [24]byte
	return Decimal(t.Append(buffer[:0], n))
}

// Append appends the text of n ticks to dst.
func (t Tick) Append(dst []byte, n int64) []byte {
	if n < 0 {
		dst = append(dst, '-')
	}
	if over, scaled := bits.Mul64(uint64(max(n, -n)), uint64(t.units)); over == 0 {
		return appendScaled(dst, scaled, t.places)
	}
	return t.appendBig(dst, new(big.Int).Abs(big.NewInt(n)))
}

func (t Tick) appendWide(dst []byte, n Money) []byte {
	if n == MoneyOf(int64(n.lo)) {
		return t.Append(dst, int64(n.lo))
	}
	if n.Sign() < 0 {
		dst = append(dst, '-')
	}
	return t.appendBig(dst, new(big.Int).Abs(n.big()))
}

// appendScaled appends n × 10^-places, without trailing zeros.
func appendScaled(dst []byte, n uint64, places int) []byte {
	for places > 0 && n%10 == 0 {
		n /= 10
		places--
	}
	length := max(countDigits(n), places+1) + min(places, 1)
	dst = slices.Grow(dst, length)[:len(dst)+length]
	text := dst[len(dst)-length:]
	point := -1
	if places > 0 {
		point = length - 1 - places
	}
	for at := length - 1; at >= 0; at-- {
		if at == point {
			text[at] = '.'
		} else {
			text[at] = '0' + byte(n%10)
			n /= 10
		}
	}
	return dst
}

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19}

// countDigits returns 0 for 0.
func countDigits(n uint64) int {
	count := bits.Len64(n) * 1233 >> 12 // times the logarithm of 2
	if n >= powersOfTen[count] {
		count++
	}
	return count
}

func (t Tick) appendBig(dst []byte, n *big.Int) []byte {
	scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(t.places)), nil)
	text := new(big.Rat).SetFrac(n.Mul(n, big.NewInt(t.units)), scale).FloatString(t.places + 1)
	return append(dst, strings.TrimSuffix(strings.TrimRight(text, "0"), ".")...)
}
