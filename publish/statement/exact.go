package statement

import (
	"math/big"
	"strings"
	"time"

	"github.com/gridclear/gridclear/schemas"
)

// number returns a decimal's exact value, or 0 if it is no number.
func number(d schemas.Decimal) *big.Rat {
	value, ok := new(big.Rat).SetString(string(d))
	if !ok {
		return new(big.Rat)
	}
	return value
}

func difference(a, b schemas.Decimal) *big.Rat { return new(big.Rat).Sub(number(a), number(b)) }

// energy returns the MWh that so many MW deliver in a period.
func energy(period *schemas.Prices, power *big.Rat) *big.Rat {
	return new(big.Rat).Mul(power, big.NewRat(int64(period.End.Sub(period.Start)), int64(time.Hour)))
}

// perMWh returns a price in money for each MWh.
func perMWh(period *schemas.Prices, price schemas.Decimal) *big.Rat {
	if strings.HasSuffix(period.PriceUnit, "/kWh") {
		return new(big.Rat).Mul(number(price), big.NewRat(1000, 1))
	}
	return number(price)
}

// decimal writes a sum or a product of decimals, which has an end.
func decimal(value *big.Rat) schemas.Decimal {
	places, _ := value.FloatPrec()
	return schemas.Decimal(value.FloatString(places))
}

// cents rounds an amount to two places.
func cents(amount *big.Rat) schemas.Decimal {
	text := amount.FloatString(2)
	if text == "-0.00" {
		return "0.00"
	}
	return schemas.Decimal(text)
}
