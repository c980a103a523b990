package broker

import (
	"context"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
)

// Markets lists the ids of the markets on a broker, in order.
func Markets(ctx context.Context, conn *nats.Conn) ([]string, error) {
	return marketsWith(ctx, conn, func(s Stream) bool { return s == Log })
}

// Remains lists the ids of the markets of which a broker has any stream on disk, in order.
// Unlike [Markets], it finds one that has lost its log.
func Remains(ctx context.Context, conn *nats.Conn) ([]string, error) {
	return marketsWith(ctx, conn, func(Stream) bool { return true })
}

// marketsWith lists the ids of the markets that have a wanted stream on disk, in order.
func marketsWith(ctx context.Context, conn *nats.Conn, wanted func(Stream) bool) ([]string, error) {
	js, err := newJetStream(conn)
	if err != nil {
		return nil, err
	}
	var ids []string
	names := js.StreamNames(ctx)
	for name := range names.Name() {
		id, stream, ok := parseName(name)
		if ok && wanted(stream) {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), names.Err()
}

// parseName undoes [Market.Name] for the streams on disk.
func parseName(name string) (id string, s Stream, ok bool) {
	rest, ours := strings.CutPrefix(name, namePrefix)
	for _, s := range []Stream{Log, Journal, Results, Private} {
		if id, found := strings.CutSuffix(rest, "_"+string(s)); ours && found {
			return id, s, true
		}
	}
	return "", "", false
}
