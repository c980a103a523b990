// Package analysis answers questions about a market's history, with no broker.
//
// A [Backtest] clears each day as it was, and again with changes. A [Sensitivity] finds each
// zone's prices with more demand or supply. Both clear days on all cores, hold only those days
// in memory, and write the same bytes on any number of cores. [SideBySide] compares two folders
// of results, and a [Comparison] scores cleared days against an exchange's official prices.
package analysis
