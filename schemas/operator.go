package schemas

import (
	"slices"
	"time"
)

// The topics of the operator's acts on one day. That of the gate is also a public result.
const (
	TopicGate     Topic = "gate"
	TopicWithdraw Topic = "withdraw"
	TopicRerun    Topic = "rerun"
)

// MaxReasonBytes bounds the reason that an operator gives for an act.
const MaxReasonBytes = 1000

// CloseEvent is the body of control.<day>.close, which may also be empty.
type CloseEvent struct {
	Version int    `json:"version,omitempty"`
	Reason  string `json:"reason,omitempty"`
}

// GateEvent is the body of control.<day>.gate. It moves the gate of a day that is still open.
type GateEvent struct {
	Version int       `json:"version"`
	At      time.Time `json:"at"`
	// Reason is made public.
	Reason string `json:"reason,omitempty"`
}

// Gate is the body of results.<day>.indicative.gate, which a day has once the operator has moved its gate.
type Gate struct {
	Version int    `json:"version"`
	Market  string `json:"market"`
	Day     Day    `json:"day"`
	// Closes is in the market's time zone.
	Closes time.Time `json:"closes"`
	Reason string    `json:"reason,omitempty"`
	// LogSequence is the place of the [GateEvent] in the log.
	LogSequence uint64 `json:"log_sequence"`
}

// WithdrawEvent is the body of control.<day>.withdraw.
type WithdrawEvent struct {
	Version int `json:"version"`
	Withdrawal
}

// A Withdrawal is the operator's removal of a participant's standing orders: some, or else all.
type Withdrawal struct {
	Participant string   `json:"participant"`
	Orders      []string `json:"orders,omitempty"`
	All         bool     `json:"all,omitempty"`
	// Reason is told to the participant.
	Reason string `json:"reason,omitempty"`
}

// RerunEvent is the body of control.<day>.rerun. It has a day with failed periods cleared again, as its next revision.
type RerunEvent struct {
	Version int `json:"version"`
	// Reason is made public.
	Reason string `json:"reason,omitempty"`
}

// A Rerun says, in the summary of a revision, how that came about.
type Rerun struct {
	// LogSequence is the place of the [RerunEvent] in the log.
	LogSequence uint64 `json:"log_sequence"`
	Reason      string `json:"reason,omitempty"`
	// Corrections lists the places of the day's own borders that were sent since the revision before.
	Corrections []uint64 `json:"corrections,omitempty"`
	// KeptRules is set if the day's orders did not fit the market's rules or network of that time, so that it kept its own.
	KeptRules bool `json:"kept_rules,omitempty"`
}

// Status returns the subject on which the operator asks for the [MarketStatus].
func (s Subjects) Status() string { return s.Join("status") }

// A MarketStatus is how a running market is doing. It holds no bid, and names no participant.
type MarketStatus struct {
	Version int    `json:"version"`
	Market  string `json:"market"`
	// Timezone is that of the market's rules.
	Timezone string `json:"timezone"`
	// Open lists the open days in order, and among them the one that the clock closes next, even if that has no orders.
	Open []OpenDay `json:"open"`
	// Clearing lists the closed days, and the revisions, that have no summary yet.
	Clearing []ClosedDay `json:"clearing"`
	// Failed lists the days whose latest results have failed periods.
	Failed []ClosedDay `json:"failed"`
	// Omitted counts the days that are left out of those lists, to fit in a message.
	Omitted int `json:"omitted,omitempty"`

	// LogSequence is the log's last, and Backlog the number of its entries that are not answered yet.
	LogSequence uint64 `json:"log_sequence"`
	Backlog     uint64 `json:"backlog"`
	// LostEntries counts those that wait for a repair.
	LostEntries int `json:"lost_entries"`
	// Disk is nil on an outside broker.
	Disk *Disk `json:"disk,omitempty"`
	// Refusing says why the market takes no orders, if it does not.
	Refusing string `json:"refusing,omitempty"`
}

// An OpenDay is a day that takes orders.
type OpenDay struct {
	Day Day `json:"day"`
	// Closes is zero if only a command closes the gate. Moved is set if the operator chose it.
	Closes time.Time `json:"closes,omitzero"`
	Moved  bool      `json:"moved,omitempty"`
	// Participants counts those with standing orders.
	Participants int `json:"participants"`
	Orders       int `json:"orders"`
	Steps        int `json:"steps"`
}

// A ClosedDay is a day that is being cleared, or has failed.
type ClosedDay struct {
	Day                Day   `json:"day"`
	Revision           int   `json:"revision,omitempty"`
	FailedPeriods      []int `json:"failed_periods,omitempty"`
	FailedNodalPeriods []int `json:"failed_nodal_periods,omitempty"`
	// Withheld is set if the day needs a repair of the log, and not a rerun.
	Withheld bool `json:"withheld,omitempty"`
}

// Disk is the space, in bytes, of the disk that holds the embedded broker's data.
type Disk struct {
	Free  uint64 `json:"free"`
	Total uint64 `json:"total"`
	// Reserve is the free space below which orders are refused.
	Reserve uint64 `json:"reserve"`
}

// NextToClose returns the open day whose gate comes first, or the earliest if not all have a time. It is empty if none is open.
func (s *MarketStatus) NextToClose() Day {
	if len(s.Open) == 0 {
		return ""
	}
	if slices.ContainsFunc(s.Open, func(d OpenDay) bool { return d.Closes.IsZero() }) {
		return s.Open[0].Day
	}
	return slices.MinFunc(s.Open, func(a, b OpenDay) int { return a.Closes.Compare(b.Closes) }).Day
}
