package broker

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"slices"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/schemas"
)

// Objects have the layout of the client library's, so any NATS client reads them. Its Put does not write
// them, though. That sends all chunks at once, which can overflow the server's queue of 128 MiB for the
// stream, and after a late acknowledgement it purges the chunks of an object that it has described.

// chunksInFlight has an element for each chunk that this process has sent and the broker has
// not yet stored. Four such processes fill only half of a stream's queue.
var chunksInFlight = make(chan struct{}, 16)

// putObject stores a body, and returns its manifest once the object is whole.
func (m *Market) putObject(ctx context.Context, s Stream, body Body) ([]byte, error) {
	if _, err := m.objectStore(ctx, s); err != nil {
		return nil, err
	}
	hash := sha256.New()
	hash.Write(body.Data)
	info := &jetstream.ObjectInfo{
		ObjectMeta: jetstream.ObjectMeta{
			Name: body.Subject + "." + checksum(body.Data),
			Opts: &jetstream.ObjectMetaOptions{ChunkSize: uint32(m.inlineBytes())}, // large, since each is synced
		},
		Bucket: m.Name(s),
		Size:   uint64(len(body.Data)),
		Digest: jetstream.GetObjectDigestValue(hash),
	}
	manifest := schemas.Manifest{
		Version: schemas.Version, Bucket: info.Bucket, Bytes: len(body.Data), Rows: body.Rows, SHA256: hex.EncodeToString(hash.Sum(nil)),
	}
	info, err := m.putWhole(ctx, s, info, manifest, body.Data)
	if err != nil {
		return nil, err
	}
	if m.disposable {
		m.objects.add(body.Day, info)
	}
	manifest.Object = info.Name
	return json.Marshal(manifest)
}

// putWhole returns the description of a whole object with this content. It never overwrites other content,
// to which a stored event may point, and takes a longer name. One with this content that cannot be read, it mends.
func (m *Market) putWhole(
	ctx context.Context, s Stream, info *jetstream.ObjectInfo, manifest schemas.Manifest, data []byte,
) (*jetstream.ObjectInfo, error) {
	for {
		found, err := m.askLeader(ctx, m.objectStream(s), directGet{LastFor: objectMeta(info.Bucket, info.Name)})
		if err != nil {
			return nil, err
		}
		var replaced uint64
		if len(found) > 0 {
			stored := parseDescription(found[0].Data)
			if stored.Digest != info.Digest && stored.Digest != "" {
				info.Name += "+"
				continue
			}
			manifest.Object = info.Name
			if _, err := m.readObject(ctx, s, manifest); !errors.Is(err, ErrCorrupt) {
				return stored, err
			}
			replaced = found[0].Sequence
		}
		err = m.writeObject(ctx, s, info, data, replaced)
		if !occupied(err) { // else a second worker has the same job, and its object is looked at next
			return info, err
		}
	}
}

// writeObject stores each chunk, and only then the description. So an object that is described is whole.
// The description is stored only if the name's last one has the sequence to be replaced, which is 0 for none.
func (m *Market) writeObject(ctx context.Context, s Stream, info *jetstream.ObjectInfo, data []byte, replaced uint64) error {
	info.NUID = rand.Text()
	info.Chunks = 0
	dropChunks := func() { // if this fails they only take up room
		_ = m.purge(ctx, purge{m.objectStream(s), objectChunks(info)})
	}
	for chunk := range slices.Chunk(data, int(info.Opts.ChunkSize)) {
		if err := m.sendChunk(ctx, &nats.Msg{Subject: objectChunks(info), Data: chunk}); err != nil {
			dropChunks()
			return err
		}
		info.Chunks++
	}
	description, err := json.Marshal(info)
	if err != nil {
		return err
	}
	header := nats.Header{
		jetstream.ExpectedLastSubjSeqHeader: {strconv.FormatUint(replaced, 10)},
		jetstream.MsgRollup:                 {jetstream.MsgRollupSubject},
	}
	_, err = m.Send(ctx, &nats.Msg{Subject: objectMeta(info.Bucket, info.Name), Header: header, Data: description})
	if occupied(err) { // after any other error the description may be stored
		dropChunks()
	}
	return err
}

func (m *Market) sendChunk(ctx context.Context, chunk *nats.Msg) error {
	select {
	case chunksInFlight <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	defer func() { <-chunksInFlight }()
	_, err := m.Send(ctx, chunk)
	return err
}

// askLeader returns one message or none, from the only server of a cluster that is never behind.
func (m *Market) askLeader(ctx context.Context, stream string, request directGet) ([]Message, error) {
	ctx, cancel := bounded(ctx)
	defer cancel()
	request.Batch = 0
	body, _ := json.Marshal(request) // it has only strings and numbers
	var reply struct {
		Message struct {
			Subject  string
			Sequence uint64 `json:"seq"`
			Data     []byte
		}
	}
	err := m.call(ctx, m.api("STREAM.MSG.GET."+stream), body, &reply)
	var api *jetstream.APIError
	if errors.As(err, &api) && api.ErrorCode == jetstream.JSErrCodeMessageNotFound {
		return nil, nil
	}
	if err != nil {
		return nil, m.explain(err)
	}
	return []Message{{Subject: reply.Message.Subject, Sequence: reply.Message.Sequence, Data: reply.Message.Data}}, nil
}
