// Package share divides whole ticks in proportion.
package share

import (
	"cmp"
	"math/bits"
	"slices"
)

// ProRata divides total among the claims in proportion to their size. Leftover
// ticks go by largest remainder, and to the earlier claim on ties. No claim gets
// more than its size, provided that total is at most their sum.
func ProRata[T ~int64](total T, claims []T) []T {
	shares := make([]T, len(claims))
	var sum T
	for _, claim := range claims {
		sum += claim
	}
	if sum == 0 {
		return shares
	}
	remainders := make([]uint64, len(claims))
	left := total
	for i, claim := range claims {
		hi, lo := bits.Mul64(uint64(total), uint64(claim))
		quotient, remainder := bits.Div64(hi, lo, uint64(sum))
		shares[i] = T(quotient)
		remainders[i] = remainder
		left -= shares[i]
	}
	if left > 0 {
		for _, i := range Largest(remainders)[:left] {
			shares[i]++
		}
	}
	return shares
}

// Largest returns the indices of values from the largest down, the earlier first
// on ties.
func Largest[T cmp.Ordered](values []T) []int {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(values[j], values[i]), i-j) })
	return order
}

// Part returns total × numerator / denominator, rounded to the nearest tick and
// halves upward. All are non-negative, and numerator is at most denominator.
func Part[T, U ~int64](total T, numerator, denominator U) T {
	hi, lo := bits.Mul64(uint64(total), uint64(numerator))
	quotient, remainder := bits.Div64(hi, lo, uint64(denominator))
	if 2*remainder >= uint64(denominator) {
		quotient++
	}
	return T(quotient)
}
