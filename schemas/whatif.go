package schemas

import (
	"time"
)

// MaxWhatIfBytes bounds the JSON of a [WhatIfRequest].
const MaxWhatIfBytes = 256 << 10

// WhatIf returns the subject that answers a [WhatIfRequest] with a [WhatIf], or
// with a [WhatIfError] and the headers of a NATS service error.
func (s Subjects) WhatIf() string { return s.Join("whatif") }

// A WhatIfRequest asks how a finished day would have cleared with more orders.
type WhatIfRequest struct {
	Day Day `json:"day"`
	// Orders are step or linear orders. One without an id gets its place in the list.
	Orders []OrderSpec `json:"orders"`
}

// A WhatIf answers a [WhatIfRequest].
type WhatIf struct {
	Version   int    `json:"version"`
	Market    string `json:"market"`
	Day       Day    `json:"day"`
	PriceUnit string `json:"price_unit"`
	// DayWideHeld is set if the day needed the daily optimiser. Day-wide orders stay as they
	// were decided, and so do other periods' flows, whereas a replay might decide them otherwise.
	DayWideHeld bool `json:"day_wide_held"`
	// Periods holds those in which an order was added. The others do not change.
	Periods []WhatIfPeriod `json:"periods"`
}

// A WhatIfPeriod is one period, cleared with the added orders.
type WhatIfPeriod struct {
	Period int          `json:"period"`
	Start  time.Time    `json:"start"`
	Zones  []WhatIfZone `json:"zones"`
	Flows  []LinkFlow   `json:"flows"`
	Orders []WhatIfFill `json:"orders"`
	// Regions is set if the period has a flow-based domain.
	Regions []RegionFlow `json:"regions,omitempty"`
}

// A WhatIfZone is a zone's new result beside its published price.
type WhatIfZone struct {
	ZonePrice
	PriceBefore Decimal `json:"price_before"`
	// Change is empty unless there is a price both before and after.
	Change Decimal `json:"change"`
}

// A WhatIfFill is what an added order would get in one period. Volumes are in MW.
type WhatIfFill struct {
	ID       string  `json:"id"`
	Zone     string  `json:"zone"`
	Side     Side    `json:"side"`
	Quantity Decimal `json:"quantity"`
	Accepted Decimal `json:"accepted"`
	// Amount is what the accepted volume is worth at the zone's new price.
	Amount Decimal `json:"amount"`
}

// A WhatIfError says why a [WhatIfRequest] has no answer.
type WhatIfError struct {
	Version int `json:"version"`
	// Code means what it does in HTTP: 400 for a bad request, 409 for a day or
	// period without final results, 413 for too large a request or answer, 429 for
	// too many requests, and 500 or 503 for a fault of the service.
	Code    int    `json:"code"`
	Message string `json:"error"`
	// Rejection is set if the fault lies in the orders.
	*Rejection
}

func (e *WhatIfError) Error() string { return e.Message }

// Unwrap returns the fault in the orders as a [*RejectedError], if there is one.
func (e *WhatIfError) Unwrap() error { return Receipt{Rejection: e.Rejection}.Err() }
