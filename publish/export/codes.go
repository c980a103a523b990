package export

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math/big"
	"regexp"
	"strings"
	"unicode"
)

// checkEIC refuses what is no Energy Identification Code. With the characters as
// digits of base 37, and weights that fall from 16 to 1, a code sums to 0 modulo 37.
func checkEIC(code string) error {
	const digits, length = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-", 16
	if len(code) != length || strings.Trim(code, digits) != "" {
		return fmt.Errorf("%.40q is not an EIC, which has 16 capitals, digits and hyphens", code)
	}
	sum := 0
	for i := range length {
		sum += (length - i) * strings.IndexByte(digits, code[i])
	}
	if sum%len(digits) != 0 {
		return fmt.Errorf("%q is not an EIC: its last character, which is a check, does not fit the others", code)
	}
	return nil
}

var (
	currencyCode  = regexp.MustCompile(`^[A-Z]{3}$`)
	currencySigns = map[string]string{"€": "EUR", "£": "GBP", "円": "JPY"}
	euroCents     = regexp.MustCompile(`(?i)^(?:cents?|ct|c€|ceur|eurct|eurcent)$`)
)

// perMWh returns the code of a price unit's currency, and the factor that turns its
// prices into that currency for a MWh.
func perMWh(priceUnit string) (currency string, factor *big.Rat, err error) {
	currency, energy, _ := strings.Cut(priceUnit, "/")
	factor = big.NewRat(1, 1)
	if energy == "kWh" {
		factor.SetInt64(1000)
	}
	switch {
	case euroCents.MatchString(currency):
		return "EUR", factor.Quo(factor, big.NewRat(100, 1)), nil
	case currencySigns[currency] != "":
		return currencySigns[currency], factor, nil
	case currencyCode.MatchString(currency):
		return currency, factor, nil
	}
	return "", nil, fmt.Errorf(
		"an A44 document needs a currency's code, and the price_unit %s has none: write it as EUR/MWh or JPY/kWh", priceUnit)
}

// shorten returns a name of at most so many characters. Names that differ stay different.
func shorten(name string, most int) string {
	if runes := []rune(name); len(runes) > most {
		return marked(string(runes[:most-markRunes]), name)
	}
	return name
}

// fileName returns a zone's name in a form that every file system takes.
func fileName(zone string) string {
	safe := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("+-_", r) {
			return r
		}
		return '_'
	}, zone)
	if safe != zone {
		return marked(safe, zone)
	}
	return zone
}

const markRunes = 9

// marked sets a changed name apart from others that were changed alike.
func marked(changed, name string) string { return changed + "~" + digest(name)[:markRunes-1] }

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}
