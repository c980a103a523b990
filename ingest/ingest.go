// Package ingest takes submissions in. A desk sends them through a [Client], and may
// first check them as the market will. The packages below this one read files.
package ingest

import (
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// ParseSubmission reads a submission's JSON. It refuses unknown and repeated
// fields, since a misspelt one would change an order silently. The error is a
// [*schemas.RejectedError]; the submission then has its ID if that could be read.
func ParseSubmission(body []byte) (schemas.Submission, error) {
	return new(submission.Parser).Parse(body)
}

// Validate turns all of a participant's orders for a day into ticks, as the market
// would. The error is a [*schemas.RejectedError] for the first fault.
func Validate(day *schemas.TradingDay, participant string, specs []schemas.OrderSpec) ([]schemas.Order, error) {
	var change submission.Change
	if fault := new(submission.Account).Plan(&change, day, participant, schemas.Submission{Orders: specs}); fault != nil {
		return nil, fault
	}
	return change.Orders(), nil
}
