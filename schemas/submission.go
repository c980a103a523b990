package schemas

import (
	"encoding/json"
	"fmt"
)

// A Submission is what a desk sends. It is accepted whole or rejected whole.
type Submission struct {
	// ID is optional. A second submission with the same participant, day and
	// ID changes nothing, and gets the first one's answer.
	ID string `json:"submission,omitempty"`
	// Orders replace the participant's standing orders with the same ids.
	Orders []OrderSpec `json:"orders,omitempty"`
	// Cancel lists ids of standing orders. Cancellations apply before orders.
	Cancel []string `json:"cancel,omitempty"`
	// Replace makes Orders the participant's whole book for the day. With none, it cancels all.
	Replace bool `json:"replace,omitempty"`
	// A replacement that is too large for one message is sent as the parts 1 to Parts of a Draft,
	// which is any name. Nothing changes until the last is accepted, and then all does.
	Draft string `json:"draft,omitempty"`
	Part  int    `json:"part,omitempty"`
	Parts int    `json:"parts,omitempty"`
}

// An OrderSpec is an order as a desk gives it. It has Period and Steps, or
// Periods; a hydro, flexible or storage order has one step and no period.
type OrderSpec struct {
	ID      string       `json:"id"`
	Kind    Kind         `json:"kind,omitempty"` // empty is KindStep
	Period  int          `json:"period,omitempty"`
	Zone    string       `json:"zone"`
	Node    string       `json:"node,omitempty"`
	Side    Side         `json:"side"`
	Steps   []StepSpec   `json:"steps,omitempty"`
	Periods []PeriodSpec `json:"periods,omitempty"`

	MaxMW     Decimal `json:"max_mw,omitempty"`     // hydro, storage
	MinRatio  Decimal `json:"min_ratio,omitempty"`  // block
	Parent    string  `json:"parent,omitempty"`     // block
	Group     string  `json:"group,omitempty"`      // block
	FixedCost Decimal `json:"fixed_cost,omitempty"` // complex

	VariableCost Decimal `json:"variable_cost,omitempty"` // complex
	RampUp       Decimal `json:"ramp_up,omitempty"`       // complex
	RampDown     Decimal `json:"ramp_down,omitempty"`     // complex
	ChargeMW     Decimal `json:"charge_mw,omitempty"`     // storage
	Efficiency   Decimal `json:"efficiency,omitempty"`    // storage
	StartMWh     Decimal `json:"start_mwh,omitempty"`     // storage
	EndMWh       Decimal `json:"end_mwh,omitempty"`       // storage
	Duration     string  `json:"duration,omitempty"`      // step; as 60m
}

// A PeriodSpec is one period of an order that has several.
type PeriodSpec struct {
	Period    int        `json:"period"`
	Steps     []StepSpec `json:"steps"`
	MinVolume Decimal    `json:"min_volume,omitempty"` // complex
	// ScheduledStop marks these steps of a complex order. The period may be listed
	// a second time, for its other steps.
	ScheduledStop bool `json:"scheduled_stop,omitempty"`
}

// A StepSpec is [price, MW] in JSON, or [price, MW, price_to] in a linear
// order. An empty Price is price-independent. A store's is [cost, MWh].
type StepSpec struct {
	Price, Quantity, PriceTo Decimal
}

// MarshalJSON writes the step as an array.
func (s StepSpec) MarshalJSON() ([]byte, error) {
	if s.PriceTo == "" {
		return json.Marshal([]Decimal{s.Price, s.Quantity})
	}
	return json.Marshal([]Decimal{s.Price, s.Quantity, s.PriceTo})
}

// UnmarshalJSON reads the step from an array.
func (s *StepSpec) UnmarshalJSON(data []byte) error {
	var parts []Decimal
	if err := json.Unmarshal(data, &parts); err != nil {
		return err
	}
	if len(parts) != 2 && len(parts) != 3 {
		return fmt.Errorf("step %.40s is not [price, MW]", data)
	}
	parts = append(parts, "")
	*s = StepSpec{parts[0], parts[1], parts[2]}
	return nil
}

// A Receipt answers a submission, or a control event.
type Receipt struct {
	Version     int    `json:"version"`
	Market      string `json:"market"`
	Day         Day    `json:"day"`
	Participant string `json:"participant,omitempty"`
	Submission  string `json:"submission,omitempty"`
	// Sequence is the submission's place in the log. The answer to a repeated
	// submission names the first one's.
	Sequence uint64        `json:"sequence"`
	Status   ReceiptStatus `json:"status"`
	// Rejection is set if the status is Rejected.
	*Rejection

	// Withdrawal is set if the operator has withdrawn orders. Their participant gets this receipt unasked.
	Withdrawal *Withdrawal `json:"withdrawal,omitempty"`
	// Revision is set for an accepted rerun, or a correction of a failed day's borders: it is the one that they go into.
	Revision int `json:"revision,omitempty"`
}

// Err returns the rejection, or nil if there is none.
func (r Receipt) Err() error {
	if r.Rejection == nil {
		return nil
	}
	return &RejectedError{*r.Rejection}
}

// A ReceiptStatus says what became of a submission.
type ReceiptStatus string

// The statuses of a receipt.
const (
	Accepted ReceiptStatus = "accepted"
	Rejected ReceiptStatus = "rejected"
)

// A Rejection names the first fault of a submission.
type Rejection struct {
	// Order is the order's id, if the fault lies in one order.
	Order string `json:"order,omitempty"`
	// Step counts the order's steps from 1, if the fault lies in one step.
	Step   int    `json:"step,omitempty"`
	Field  string `json:"field"`
	Reason string `json:"reason"`
}

// A RejectedError is a [Rejection] as an error.
type RejectedError struct{ Rejection }

func (e *RejectedError) Error() string {
	if e.Order == "" {
		return e.Reason
	}
	return fmt.Sprintf("order %s: %s", e.Order, e.Reason)
}
