// Package schemas is Gridclear's vocabulary: units, delivery periods, market
// rules, orders, results, subjects, and the Arrow and JSON Schemas of events.
//
// Numbers have two forms. Events and files hold a [Decimal], the exact text of
// a number. Solvers hold a [Price], a [Power] or [Money], which are integers of
// ticks. A [TradingDay] applies the market's [Rules] to one delivery day and
// converts between the two.
package schemas

// Version is the schema version that every event carries.
const Version = 1
