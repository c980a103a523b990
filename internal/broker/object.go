package broker

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/schemas"
)

// Each stream has an object store of the same name for its large bodies, so a
// body is as private as its event.

const objectPrefix = "OBJ_"

func (m *Market) objectStream(s Stream) string { return objectPrefix + m.Name(s) }

// objectMeta and objectChunks are the subjects under which an object lies in its stream.
func objectMeta(bucket, name string) string {
	return "$O." + bucket + ".M." + base64.URLEncoding.EncodeToString([]byte(name))
}

func objectChunks(info *jetstream.ObjectInfo) string { return "$O." + info.Bucket + ".C." + info.NUID }

// parseDescription reads an object's description. A damaged one describes an object without chunks or digest.
func parseDescription(data []byte) *jetstream.ObjectInfo {
	var info jetstream.ObjectInfo
	if json.Unmarshal(data, &info) != nil {
		return &jetstream.ObjectInfo{Bucket: "damaged", NUID: "damaged"}
	}
	return &info
}

func (m *Market) objectStore(ctx context.Context, s Stream) (jetstream.ObjectStore, error) {
	if store, ok := m.stores.Load(s); ok {
		return store.(jetstream.ObjectStore), nil
	}
	asking, cancel := m.asking(ctx, m.api("STREAM.INFO."+m.objectStream(s)))
	defer cancel()
	store, err := m.js.ObjectStore(asking, m.Name(s))
	if errors.Is(err, context.Canceled) && ctx.Err() == nil { // the broker has refused
		return nil, fmt.Errorf("a body that does not fit in a message needs the pipeline's credential: %w", context.Cause(asking))
	}
	if err == nil {
		m.stores.Store(s, store)
	}
	if !errors.Is(err, jetstream.ErrBucketNotFound) {
		return store, err
	}
	replicas, err := m.replicas(ctx)
	if err != nil {
		return nil, err
	}
	return m.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{
		Bucket: m.Name(s), Replicas: replicas, Storage: m.storage, Metadata: map[string]string{keyFormat: Format},
	})
}

// ErrCorrupt means that a body does not match its checksum or its manifest.
var ErrCorrupt = errors.New("the body is damaged or incomplete")

// Body returns the body of an event that [Market.Write] wrote.
func (m *Market) Body(ctx context.Context, s Stream, msg *Message) ([]byte, error) {
	return unwrap(msg, func(manifest schemas.Manifest) ([]byte, error) { return m.readObject(ctx, s, manifest) })
}

func (m *Market) readObject(ctx context.Context, s Stream, manifest schemas.Manifest) ([]byte, error) {
	return gather(manifest, func(after uint64) ([]Message, error) { return m.chunks(ctx, s, manifest, after, 8) })
}

// unwrap returns an event's body, which is an object if the event is a manifest.
func unwrap(msg *Message, object func(schemas.Manifest) ([]byte, error)) (body []byte, err error) {
	var manifest schemas.Manifest
	switch sum := msg.Header.Get(schemas.HeaderChecksum); {
	case sum != "" && sum != checksum(msg.Data):
		err = ErrCorrupt
	case msg.Header.Get(schemas.HeaderManifest) == "":
		return msg.Data, nil
	case json.Unmarshal(msg.Data, &manifest) != nil:
		err = ErrCorrupt
	default:
		body, err = object(manifest)
	}
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", msg.Subject, err)
	}
	return body, nil
}

// gather joins an object's chunks, and holds them against its manifest.
func gather(manifest schemas.Manifest, chunksAfter func(sequence uint64) ([]Message, error)) ([]byte, error) {
	const trusted = 256 << 20 // the most to allocate on the manifest's word alone
	data := make([]byte, 0, max(0, min(manifest.Bytes, trusted)))
	for after := uint64(0); len(data) < manifest.Bytes; {
		next, err := chunksAfter(after)
		if err != nil {
			return nil, err
		}
		if len(next) == 0 {
			break
		}
		for _, chunk := range next {
			data = append(data, chunk.Data...)
			after = chunk.Sequence
		}
	}
	if sum := sha256.Sum256(data); hex.EncodeToString(sum[:]) != manifest.SHA256 {
		return nil, ErrCorrupt
	}
	return data, nil
}

// chunks returns up to count chunks of an object of this stream's store. Unlike the
// client library's reader it needs no consumer. It ignores the manifest's bucket.
func (m *Market) chunks(ctx context.Context, s Stream, manifest schemas.Manifest, after uint64, count int) ([]Message, error) {
	found, err := m.readStore(ctx, s, directGet{LastFor: objectMeta(m.Name(s), manifest.Object)})
	if err != nil || len(found) == 0 {
		return nil, err
	}
	return m.readStore(ctx, s, directGet{Sequence: after + 1, NextFor: objectChunks(parseDescription(found[0].Data)), Batch: count})
}

// longestLagWait ends a subscriber's doubling waits for a replica that is behind. They add up to about 4 s.
const longestLagWait = 2500 * time.Millisecond

// readStore reads what a manifest says must be in a stream's object store. The replica that answers may not
// have it yet, so only the leader is believed that it is missing. Subscribers may not ask the leader, and wait.
func (m *Market) readStore(ctx context.Context, s Stream, request directGet) ([]Message, error) {
	if request.LastFor != "" && s != Results && !m.Single() { // a replica may have the description from before a mending
		return m.askLeader(ctx, m.objectStream(s), request)
	}
	for wait := time.Millisecond; ; wait *= 2 {
		found, _, err := m.batch(ctx, m.objectStream(s), request)
		switch {
		case err != nil || len(found) > 0 || m.Single():
			return found, err
		case s != Results:
			return m.askLeader(ctx, m.objectStream(s), request)
		case wait > longestLagWait || !Pause(ctx, wait):
			return nil, ctx.Err()
		}
	}
}
