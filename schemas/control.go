package schemas

// A Setup is what holds for all of a market's days.
type Setup struct {
	Rules Rules
	Links []LinkSpec
	// Domain holds the rows of the flow-based domain.
	Domain []ConstraintSpec
	// Network is the text of a MATPOWER case, or empty.
	Network string
	// FixedPrices holds those that vary by period. They lie over those of the rules.
	FixedPrices []FixedPriceSpec
}

// RulesEvent is the body of control.all.rules.
type RulesEvent struct {
	Version int   `json:"version"`
	Rules   Rules `json:"rules"`
	// Edition says by which edition of the market's procedure the entries after this one are judged.
	// It never falls, so 0 leaves it as it is. The pipeline writes its latest.
	Edition int `json:"edition,omitempty"`
}

// LinksEvent is the body of control.all.links and control.<day>.links. It
// replaces the earlier event on its subject.
type LinksEvent struct {
	Version int        `json:"version"`
	Links   []LinkSpec `json:"links"`
}

// DomainEvent is the body of control.all.domain and control.<day>.domain. It
// replaces the earlier event on its subject.
type DomainEvent struct {
	Version int              `json:"version"`
	Domain  []ConstraintSpec `json:"domain"`
}

// NetworkEvent is the body of control.all.network.
type NetworkEvent struct {
	Version int `json:"version"`
	// Matpower is the text of a MATPOWER case. Empty removes the network.
	Matpower string `json:"matpower"`
}

// A Manifest stands in for a body that is too large for one message. The body
// itself is in a JetStream object store.
type Manifest struct {
	Version int    `json:"version"`
	Bucket  string `json:"bucket"`
	Object  string `json:"object"`
	Bytes   int    `json:"bytes"`
	Rows    int    `json:"rows"`
	SHA256  string `json:"sha256"`
}

// A FetchRequest asks for one of the sender's own stored private events. The reply
// is that event, with its headers, or a NATS service error with the code 404. It may also
// ask for the sender's [Standing] orders, or for the [DayRules].
type FetchRequest struct {
	Day   Day   `json:"day"`
	Topic Topic `json:"topic"`
	// Revision picks the results of a day that was cleared again. 0 is the day's first.
	Revision int `json:"revision,omitempty"`
	// Sequence picks a receipt, by the log sequence of its submission.
	Sequence uint64 `json:"sequence,omitempty"`
	// ChunkAfter asks for a chunk of a manifest's body instead: 0 for the first,
	// and then the Gridclear-Sequence header of the one before.
	ChunkAfter *uint64 `json:"chunk_after,omitempty"`
	// Object is the manifest's. A request for a chunk of standing orders or of rules needs it.
	Object string `json:"object,omitempty"`
	// Brief asks for standing orders to be counted, and not listed.
	Brief bool `json:"brief,omitempty"`
}
