package broker

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"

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

// putObject stores a body and returns its manifest.
func (m *Market) putObject(ctx context.Context, s Stream, body Body) ([]byte, error) {
	store, err := m.objectStore(ctx, s)
	if err != nil {
		return nil, err
	}
	// The store works out the SHA-256 as it writes, so the name makes do with the checksum.
	info, err := m.putNew(ctx, store, body.Subject+"."+checksum(body.Data), body.Data)
	if err != nil {
		return nil, err
	}
	sum, err := jetstream.DecodeObjectDigest(info.Digest)
	if err != nil {
		return nil, err
	}
	if m.disposable {
		m.objects.add(body.Day, info)
	}
	return json.Marshal(schemas.Manifest{
		Version: schemas.Version, Bucket: info.Bucket, Object: info.Name, Bytes: len(body.Data), Rows: body.Rows, SHA256: hex.EncodeToString(sum),
	})
}

// putNew never overwrites an object, to which a stored event may point. If the name has
// other content already, it takes a longer one.
func (m *Market) putNew(ctx context.Context, store jetstream.ObjectStore, name string, data []byte) (*jetstream.ObjectInfo, error) {
	for ; ; name += "+" {
		info, err := store.GetInfo(ctx, name)
		if errors.Is(err, jetstream.ErrObjectNotFound) {
			options := &jetstream.ObjectMetaOptions{ChunkSize: uint32(m.inlineBytes())} // large, since each is synced
			return store.Put(ctx, jetstream.ObjectMeta{Name: name, Opts: options}, bytes.NewReader(data))
		}
		hash := sha256.New()
		hash.Write(data)
		if err != nil || info.Digest == jetstream.GetObjectDigestValue(hash) {
			return info, err
		}
	}
}

func (m *Market) objectStore(ctx context.Context, s Stream) (jetstream.ObjectStore, error) {
	if store, ok := m.stores.Load(s); ok {
		return store.(jetstream.ObjectStore), nil
	}
	store, err := m.js.ObjectStore(ctx, m.Name(s))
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
	return unwrap(msg, func(manifest schemas.Manifest) ([]byte, error) {
		return gather(manifest, func(after uint64) ([]Message, error) { return m.chunks(ctx, s, manifest, after, 8) })
	})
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
	found, _, err := m.batch(ctx, m.objectStream(s), directGet{LastFor: objectMeta(m.Name(s), manifest.Object)})
	if err != nil || len(found) == 0 {
		return nil, err
	}
	var info jetstream.ObjectInfo
	if err := json.Unmarshal(found[0].Data, &info); err != nil {
		return nil, err
	}
	chunks, _, err := m.batch(ctx, m.objectStream(s), directGet{Sequence: after + 1, NextFor: objectChunks(&info), Batch: count})
	return chunks, err
}
