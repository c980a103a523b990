package schemas

import "time"

// TopicOrders is the topic of a [FetchRequest] for the sender's [Standing] orders. With
// [TopicRules] it asks for the [DayRules].
const TopicOrders Topic = "orders"

// Standing is one participant's book for one day. After the gate it is the book that was cleared.
type Standing struct {
	Version     int    `json:"version"`
	Market      string `json:"market"`
	Day         Day    `json:"day"`
	Participant string `json:"participant"`
	// Closed is set once the gate has closed.
	Closed bool  `json:"closed"`
	Count  Count `json:"count"`
	// Orders are as a submission would give them, in order of their first period and then of id.
	// A brief answer leaves them out. They stay the last field of the JSON.
	Orders []OrderSpec `json:"orders"`
}

// A Count is the size of a book.
type Count struct {
	Orders int `json:"orders"`
	Steps  int `json:"steps"`
}

// DayRules are what a submission for one day would be held against now. An open day may have
// kept older rules than the market's.
type DayRules struct {
	Version int    `json:"version"`
	Market  string `json:"market"`
	Day     Day    `json:"day"`
	// Refusal is set if the day takes no submissions, and nothing after it is.
	Refusal *Rejection `json:"refusal,omitempty"`
	Rules   *Rules     `json:"rules,omitempty"`
	// Closes is zero if only a command closes the gate.
	Closes time.Time `json:"closes,omitzero"`
	// Nodes are those that orders may name. Without a network there are none, and orders may name any.
	Nodes []string `json:"nodes,omitempty"`
}
