// Package analysis answers questions about a market's history, with no broker.
//
// A [Comparison] scores cleared days against an exchange's official prices.
package analysis
