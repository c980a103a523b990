package broker

import (
	"archive/zip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// A backup is a zip file with a JetStream snapshot of each stream on disk, and an
// index. Snapshots keep sequences and timestamps, on which the gate depends.

const indexName = "index.json"

type index struct {
	Format  string     `json:"format"`
	Streams []snapshot `json:"streams"`
	// Server is the version of the nats-server that made the snapshots. Release 1.0.0 does not record it.
	Server string `json:"server,omitempty"`
}

type snapshot struct {
	Market string                 `json:"market"`
	Config jetstream.StreamConfig `json:"config"`
	State  json.RawMessage        `json:"state"`
}

// Backup writes some markets to w. They may be running: each stream is copied
// before those that it refers to, so the copies agree.
func Backup(ctx context.Context, w io.Writer, markets ...*Market) error {
	archive := zip.NewWriter(w)
	contents := index{Format: Format}
	for _, m := range markets {
		contents.Server = m.Conn.ConnectedServerVersion()
		if _, err := m.stream(ctx, Log); err != nil {
			return err
		}
		for _, s := range []Stream{Journal, Results, Private, Log} {
			for _, name := range []string{m.Name(s), m.objectStream(s)} {
				if _, err := m.js.Stream(ctx, name); errors.Is(err, jetstream.ErrStreamNotFound) {
					continue
				}
				copied, err := m.snapshot(ctx, name, archive)
				if err != nil {
					return fmt.Errorf("copying stream %s: %w", name, err)
				}
				contents.Streams = append(contents.Streams, copied)
			}
		}
	}
	entry, err := archive.Create(indexName)
	if err != nil {
		return err
	}
	return errors.Join(json.NewEncoder(entry).Encode(contents), archive.Close())
}

func (m *Market) snapshot(ctx context.Context, stream string, archive *zip.Writer) (copied snapshot, err error) {
	chunks, err := m.Conn.SubscribeSync(m.Conn.NewInbox())
	if err != nil {
		return copied, err
	}
	defer func() { _ = chunks.Unsubscribe() }()
	request := fmt.Appendf(nil, `{"deliver_subject":%q,"no_consumers":true}`, chunks.Subject)
	if err := m.call(ctx, m.api("STREAM.SNAPSHOT."+stream), request, &copied); err != nil {
		return copied, err
	}
	copied.Market = string(m.Subjects)
	entry, err := archive.CreateHeader(&zip.FileHeader{Name: stream, Method: zip.Store}) // it comes compressed
	for err == nil {
		var chunk *nats.Msg
		wait, cancel := context.WithTimeout(ctx, 12*requestTimeout)
		chunk, err = chunks.NextMsgWithContext(wait)
		cancel()
		switch {
		case err != nil:
		case len(chunk.Data) > 0:
			_, err = entry.Write(chunk.Data)
			if err == nil && chunk.Reply != "" {
				err = chunk.Respond(nil)
			}
		case slices.Contains([]string{"", "204"}, chunk.Header.Get("Status")):
			return copied, nil
		default:
			err = errors.New(chunk.Header.Get("Description"))
		}
	}
	return copied, err
}

// ErrBadBackup means that a file is not a whole backup.
var ErrBadBackup = errors.New("is not a whole Gridclear backup")

// Restore puts a backup's markets on a broker that has none of them, with so many
// replicas. If it fails, it leaves none. It returns their ids.
func Restore(ctx context.Context, conn *nats.Conn, r io.ReaderAt, size int64, replicas int) ([]string, error) {
	archive, contents, err := openBackup(r, size)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrBadBackup, err)
	}
	if err := checkRestorable(contents.Server, conn.ConnectedServerVersion()); err != nil {
		return nil, err
	}
	present, err := Markets(ctx, conn)
	if err != nil {
		return nil, err
	}
	var ids []string
	markets := map[string]*Market{}
	for _, s := range contents.Streams {
		if slices.Contains(present, s.Market) {
			return nil, fmt.Errorf("the broker has market %s already, and a restore overwrites nothing", s.Market)
		}
		if markets[s.Market] == nil {
			if markets[s.Market], err = Attach(conn, s.Market); err != nil {
				return nil, err
			}
			ids = append(ids, s.Market)
		}
	}
	// A market exists once its log does, so the log goes last, and what an
	// interrupted restore has left can be cleared away.
	isLog := func(s snapshot) bool { return s.Config.Name == markets[s.Market].Name(Log) }
	ordered := slices.DeleteFunc(slices.Clone(contents.Streams), isLog)
	ordered = append(ordered, slices.DeleteFunc(contents.Streams, func(s snapshot) bool { return !isLog(s) })...)
	wipe := func() (err error) {
		for _, m := range markets {
			err = errors.Join(err, m.delete(context.WithoutCancel(ctx)))
		}
		return err
	}
	if err := wipe(); err != nil {
		return nil, err
	}
	for _, s := range ordered {
		if err := markets[s.Market].restore(ctx, archive, s, max(1, replicas)); err != nil {
			return nil, errors.Join(fmt.Errorf("restoring stream %s: %w", s.Config.Name, err), doubtRestorable(contents.Server, conn), wipe())
		}
	}
	return ids, nil
}

// openBackup reads the whole archive once, which checks its checksums.
func openBackup(r io.ReaderAt, size int64) (archive *zip.Reader, contents index, err error) {
	if archive, err = zip.NewReader(r, size); err != nil {
		return nil, contents, err
	}
	read := func(name string, use func(io.Reader) error) error {
		entry, err := archive.Open(name)
		if err != nil {
			return err
		}
		return errors.Join(use(entry), entry.Close())
	}
	const maxIndexBytes = 64 << 20
	decodeIndex := func(r io.Reader) error { return json.NewDecoder(io.LimitReader(r, maxIndexBytes)).Decode(&contents) }
	if err := read(indexName, decodeIndex); err != nil {
		return nil, contents, err
	}
	if contents.Format != Format {
		return nil, contents, fmt.Errorf("it has format %q, and this program reads format %s", contents.Format, Format)
	}
	for _, s := range contents.Streams {
		if err := read(s.Config.Name, func(r io.Reader) error { _, err := io.Copy(io.Discard, r); return err }); err != nil {
			return nil, contents, err
		}
	}
	return archive, contents, nil
}

func (m *Market) restore(ctx context.Context, archive *zip.Reader, s snapshot, replicas int) error {
	for _, own := range []Stream{Journal, Results, Private, Log} {
		if s.Config.Name == m.Name(own) {
			s.Config = m.config(own, replicas)
		}
	}
	s.Config.Replicas = replicas
	request, err := json.Marshal(map[string]any{"config": s.Config, "state": s.State})
	if err != nil {
		return err
	}
	var target struct {
		Subject string `json:"deliver_subject"`
	}
	if err := m.call(ctx, m.api("STREAM.RESTORE."+s.Config.Name), request, &target); err != nil {
		return err
	}
	entry, err := archive.Open(s.Config.Name)
	if err != nil {
		return err
	}
	defer func() { _ = entry.Close() }() // it was only read
	for chunk := make([]byte, min(128<<10, m.inlineBytes())); ; {
		n, err := io.ReadFull(entry, chunk)
		if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			return err
		}
		// An empty chunk ends the stream, and its answer is the verdict.
		err = m.call(ctx, target.Subject, chunk[:n], new(struct{}))
		if err != nil || n == 0 {
			return err
		}
	}
}
