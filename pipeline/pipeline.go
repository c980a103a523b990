// Package pipeline runs a market inside a program, as the commands serve, replay and verify do.
//
// A market lives on a NATS broker with JetStream. [Open] sets one up on a connection of the caller's, and
// [Broker.Open] on a broker that [StartBroker] has started in this process. [Market.Run] then answers submissions,
// closes gates and clears days. Orders go in through package ingest, and results come out through package publish.
//
// [Replay] sends recorded or generated days through a market of its own. [Verify] recomputes finished days from
// a market's log. To clear a day with no broker at all, see package coupling/day.
package pipeline

import "go.uber.org/zap"

// orSilent returns the logger of some options, in which nil means none.
func orSilent(log *zap.Logger) *zap.Logger {
	if log == nil {
		return zap.NewNop()
	}
	return log
}
