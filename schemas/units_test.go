package schemas_test

import (
	"math"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/gridclear/gridclear/schemas"
)

func units(t interface{ Fatal(...any) }, unit string, price, volume schemas.Decimal, perHour int) schemas.Units {
	u, err := schemas.NewUnits(unit, price, volume, perHour)
	if err != nil {
		t.Fatal(err)
	}
	return u
}

func TestCountingTicks(t *testing.T) {
	for _, c := range []struct {
		tick, number schemas.Decimal
		want         int64
		fault        string
	}{
		{"0.01", "45.5", 4550, ""},
		{"0.01", "-0.07", -7, ""},
		{"0.01", "74.89999999999999", 7490, ""},
		{"0.001", "0.8000000000029104", 800, ""},
		{"0.01", "5.551115123125783e-17", 0, ""},
		{"0.01", "1.2E3", 120000, ""},
		{"0.01", "3.1400", 314, ""},
		{"0.05", "0.15", 3, ""},
		{"10", "120", 12, ""},
		{"0.05", "0.16", 0, "0.16 is not a multiple of the tick of 0.05"},
		{"0.01", "74.899", 0, "not a multiple"},
		{"0.01", "74.900001", 0, "not a multiple"},
		{"0.01", "1e400", 0, "too large"},
		{"0.001", "9223372036854775807", 0, "too large"},
		{"0.01", "ten", 0, "not a number"},
		{"0.01", "", 0, "not a number"},
	} {
		got, err := units(t, "EUR/MWh", c.tick, "1", 1).PriceTick.Count(c.number, 1e12)
		if got != c.want || (err == nil) != (c.fault == "") || err != nil && !strings.Contains(err.Error(), c.fault) {
			t.Errorf("%q in ticks of %s is %d, %v; want %d, %q", c.number, c.tick, got, err, c.want, c.fault)
		}
	}
}

func exactly(t *rapid.T, d schemas.Decimal) *big.Rat {
	value, ok := new(big.Rat).SetString(string(d))
	if parsed, _ := schemas.ParseDecimal(string(d)); !ok || parsed != d || strings.ContainsAny(string(d), "eE") {
		t.Fatalf("%q is not a plain decimal", d)
	}
	return value
}

func TestMoneyIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ticks := rapid.SampledFrom([]schemas.Decimal{"0.000000001", "0.001", "0.01", "0.25", "1", "500"})
		unit, perHour := rapid.SampledFrom([]string{"EUR/MWh", "JPY/kWh"}).Draw(t, "unit"), 1<<rapid.IntRange(0, 2).Draw(t, "doublings")
		u := units(t, unit, ticks.Draw(t, "price tick"), ticks.Draw(t, "volume tick"), perHour)
		var sum schemas.Money
		want := new(big.Rat)
		for range 3 {
			price := schemas.Price(rapid.Int64Range(-int64(schemas.MaxPrice), int64(schemas.MaxPrice)).Draw(t, "price"))
			power := schemas.Power(rapid.Int64Range(-int64(schemas.MaxDayPower), int64(schemas.MaxDayPower)).Draw(t, "power"))
			if back, err := u.PriceTick.Count(u.Price(price), int64(schemas.MaxPrice)); err != nil || back != int64(price) {
				t.Fatalf("%d comes back as %d, %v", price, back, err)
			}
			sum = sum.Add(schemas.Value(price, power))
			want.Add(want, new(big.Rat).Mul(exactly(t, u.Price(price)), exactly(t, u.Power(power))))
		}
		want.Mul(want, big.NewRat(map[string]int64{"EUR/MWh": 1, "JPY/kWh": 1000}[unit], int64(perHour)))
		if got := exactly(t, u.Money(sum)); got.Cmp(want) != 0 || sum.Sign() != want.Sign() {
			t.Fatalf("the sum is %s, want %s", u.Money(sum), want.FloatString(20))
		}
		if sum.Scale(6, 2) != sum.Add(sum).Add(sum) || sum.Sub(sum).Sign() != 0 {
			t.Fatal("scaling and subtracting disagree with adding")
		}
	})
}

func TestRound(t *testing.T) {
	for value, want := range map[float64]schemas.Decimal{100: "100", 1.23456: "1.235", -1e-9: "0", 1e21: "1000000000000000000000", math.Inf(1): ""} {
		if got := schemas.Round(value, 3); got != want {
			t.Errorf("%v rounds to %q, want %q", value, got, want)
		}
	}
}

func FuzzDecimal(f *testing.F) {
	for _, seed := range []string{"45.5", "-0", "+.5", "007", "1e-7", "1e999", "0x10", "NaN", "1_000", "99999999999999999999"} {
		f.Add(seed)
	}
	tick := units(f, "EUR/MWh", "0.01", "1", 1).PriceTick
	f.Fuzz(func(t *testing.T, text string) {
		d, err := schemas.ParseDecimal(text)
		if err != nil {
			return
		}
		if new(schemas.Decimal).UnmarshalJSON([]byte(d)) != nil {
			t.Fatalf("%q became %q, which is not JSON", text, d)
		}
		if n, err := tick.Count(d, 1e10); err == nil && math.Abs(tick.Float(n)-d.Float()) > 1e-6 {
			t.Fatalf("%q became %d ticks", text, n)
		}
	})
}
