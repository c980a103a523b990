package schemas

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"math/big"
	"math/bits"
	"strings"
)

// A Price is a whole number of price ticks.
type Price int64

// A Power is a whole number of volume ticks, delivered through one period.
type Power int64

// These bounds are what keeps every sum from overflowing. With the default
// ticks they are 100 million a MWh and a billion MW.
const (
	// MaxPrice bounds every price on both sides of zero.
	MaxPrice Price = 1e10
	// MaxPower bounds the quantity of a step and the capacity of a link.
	MaxPower Power = 1e12
	// MaxDayPower bounds the sum of all quantities of a day.
	MaxDayPower Power = 1 << 60
)

// Limits are a period's lowest and highest price.
type Limits struct{ Floor, Cap Price }

// Of returns the price at which a price-independent order of that side counts.
func (l Limits) Of(side Side) Price {
	if side == Sell {
		return l.Floor
	}
	return l.Cap
}

// Union returns the narrowest limits that hold both.
func (l Limits) Union(m Limits) Limits { return Limits{min(l.Floor, m.Floor), max(l.Cap, m.Cap)} }

// Money is an exact amount, counted in what one volume tick costs for one
// period at one price tick. It has 128 bits. The zero value is no money.
type Money struct {
	hi int64
	lo uint64
}

// MoneyOf returns n of the unit that Money counts in.
func MoneyOf(n int64) Money { return Money{n >> 63, uint64(n)} }

// Value returns what power is worth for one period at price.
func Value(price Price, power Power) Money {
	hi, lo := bits.Mul64(uint64(price), uint64(power))
	// Correct the unsigned product for each negative factor.
	return Money{int64(hi) - int64(price)>>63&int64(power) - int64(power)>>63&int64(price), lo}
}

// Add returns m + n.
func (m Money) Add(n Money) Money {
	lo, carry := bits.Add64(m.lo, n.lo, 0)
	return Money{m.hi + n.hi + int64(carry), lo}
}

// Sub returns m − n.
func (m Money) Sub(n Money) Money {
	lo, borrow := bits.Sub64(m.lo, n.lo, 0)
	return Money{m.hi - n.hi - int64(borrow), lo}
}

// Scale returns m × numerator / denominator, rounded down. The denominator
// must be positive.
func (m Money) Scale(numerator, denominator int64) Money {
	n := m.big()
	n.Div(n.Mul(n, big.NewInt(numerator)), big.NewInt(denominator))
	lo := new(big.Int).And(n, new(big.Int).SetUint64(math.MaxUint64))
	return Money{n.Rsh(n, 64).Int64(), lo.Uint64()}
}

// Compare returns -1, 0 or 1 as m is less than, equal to or more than n.
func (m Money) Compare(n Money) int {
	return cmp.Or(cmp.Compare(m.hi, n.hi), cmp.Compare(m.lo, n.lo))
}

// Sign returns -1, 0 or 1.
func (m Money) Sign() int { return m.Compare(Money{}) }

// Float returns the amount in its own unit, approximately.
func (m Money) Float() float64 {
	if m.hi < 0 {
		return -Money{}.Sub(m).Float()
	}
	return math.Ldexp(float64(m.hi), 64) + float64(m.lo)
}

// MarshalBinary writes the amount as 16 big-endian bytes.
func (m Money) MarshalBinary() ([]byte, error) {
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, uint64(m.hi)), m.lo), nil
}

// UnmarshalBinary reads what MarshalBinary wrote.
func (m *Money) UnmarshalBinary(data []byte) error {
	if len(data) != 16 {
		return errors.New("an amount of money has 16 bytes")
	}
	*m = Money{int64(binary.BigEndian.Uint64(data)), binary.BigEndian.Uint64(data[8:])}
	return nil
}

func (m Money) big() *big.Int {
	n := big.NewInt(m.hi)
	return n.Add(n.Lsh(n, 64), new(big.Int).SetUint64(m.lo))
}

// Units converts between a market's ticks and the decimals of its events.
type Units struct {
	PriceUnit             string
	PriceTick, VolumeTick Tick
	// PerHour is the number of periods in an hour: 1, 2 or 4.
	PerHour int

	energy, money Tick
}

// NewUnits returns the units of a market. The error is a [*RuleError].
func NewUnits(priceUnit string, priceTick, volumeTick Decimal, perHour int) (Units, error) {
	price, err := parseTick(priceTick)
	if err != nil {
		return Units{}, &RuleError{"price_tick", err}
	}
	volume, err := parseTick(volumeTick)
	if err != nil {
		return Units{}, &RuleError{"volume_tick", err}
	}
	if perHour != 1 && perHour != 2 && perHour != 4 {
		return Units{}, badRule("period", "an hour has 1, 2 or 4 periods, not %d", perHour)
	}
	energy := volume.times(Tick{int64(100 / perHour), 2})
	money := price.times(energy)
	if strings.HasSuffix(priceUnit, "/kWh") {
		money.units *= 1000
	}
	return Units{priceUnit, price, volume, perHour, energy, money}, nil
}

// Price returns p in the market's price unit.
func (u Units) Price(p Price) Decimal { return u.PriceTick.Decimal(int64(p)) }

// Power returns p in MW.
func (u Units) Power(p Power) Decimal { return u.VolumeTick.Decimal(int64(p)) }

// Slope converts a link's slope, in the price unit for each MW, to the ticks of [Link].
func (u Units) Slope(perMW float64) float64 { return u.PriceTick.Ticks(perMW) * u.VolumeTick.Float(1) }

// Energy returns the MWh that p delivers in one period.
func (u Units) Energy(p Power) Decimal { return u.energy.Decimal(int64(p)) }

// Money returns m in the currency of the price unit, unrounded.
func (u Units) Money(m Money) Decimal { return Decimal(u.AppendMoney(nil, m)) }

// AppendMoney appends the text of m to dst.
func (u Units) AppendMoney(dst []byte, m Money) []byte { return u.money.appendWide(dst, m) }

// MoneyTick returns the amount of currency that [Money] counts in.
func (u Units) MoneyTick() Tick { return u.money }
