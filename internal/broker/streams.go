package broker

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/schemas"
)

// A Stream is one of a market's streams.
type Stream string

// The streams on disk.
const (
	// Log holds submissions and control events. All else follows from it.
	Log Stream = "LOG"
	// Journal holds receipts and ingest's checkpoints, in the order of the log.
	// It is not synced: a crash can cut off its end, which ingest then writes again.
	Journal Stream = "JOURNAL"
	// Results holds public results.
	Results Stream = "RESULTS"
	// Private holds fills and nodal dispatch.
	Private Stream = "PRIVATE"
)

// The streams that hold only what can be made again.
const (
	work    Stream = "WORK"
	scratch Stream = "SCRATCH"
)

// Format is the version of the stored layout. Each stream records it.
const Format = "1"

const keyFormat = "gridclear.format"

// Name returns the stream's name on the broker.
func (m *Market) Name(s Stream) string { return namePrefix + string(m.Subjects) + "_" + string(s) }

const namePrefix = "GRIDCLEAR_"

// PublicReads returns the API subjects through which a market's public results
// are read. They can do nothing else.
func PublicReads(market string) []string {
	m := &Market{Subjects: schemas.Subjects(market)}
	return []string{m.api(directGetCall + m.Name(Results)), m.api(directGetCall + m.objectStream(Results))}
}

// Stored is where the broker announces, without bodies, each result that it has
// stored. The rest of the subject is that of the result after "results".
func (m *Market) Stored(tokens ...string) string {
	return m.Subjects.Join(append([]string{"stored"}, tokens...)...)
}

func (m *Market) config(s Stream, replicas int) jetstream.StreamConfig {
	c := jetstream.StreamConfig{
		Name: m.Name(s), Replicas: replicas, Metadata: map[string]string{keyFormat: Format},
		Discard: jetstream.DiscardNew, DenyDelete: true, DenyPurge: !m.disposable, Storage: m.storage,
	}
	switch s {
	case Log:
		c.Subjects = []string{m.Subjects.Join("orders.*.*"), m.Subjects.Join("control.*.*")}
		// Message ids are shared by all senders, and cannot be turned off.
		c.Duplicates = 100 * time.Millisecond
		c.MaxMsgSize = 1 << 20
	case Journal:
		c.Subjects = []string{m.Subjects.Join("private.*.*.receipt"), m.Subjects.Join("operator.*.*"), m.CheckpointSubject()}
		if m.disposable {
			c.MaxMsgsPerSubject = 1 // else the checkpoints would pile up
		}
		if replicas == 1 && m.storage == jetstream.FileStorage {
			c.PersistMode = jetstream.AsyncPersistMode
		}
	case Results:
		c.Subjects = []string{m.Subjects.Join("results.>"), m.Subjects.Join("revisions.>")}
		c.AllowDirect = true
		c.MaxMsgsPerSubject = 1 // an indicative price replaces the one before
		c.RePublish = &jetstream.RePublish{Source: c.Subjects[0], Destination: m.Stored(">"), HeadersOnly: true}
	case Private:
		c.Subjects = m.privateSubjects()
		c.AllowDirect = true
	case work:
		c.Subjects = []string{m.Internal("work.>")}
		c.Retention = jetstream.WorkQueuePolicy
		c.Storage = transient(replicas)
		c.DenyPurge = false
	case scratch:
		c.Subjects = []string{m.Internal("scratch.>")}
		c.AllowDirect = true
		c.Storage = transient(replicas)
		c.DenyPurge = false
		c.MaxMsgsPerSubject = 1
		c.MaxAge = 6 * time.Hour
	}
	return c
}

// transient returns the storage for what can be made again. On one server that is
// memory. In a cluster it is not: a server that has just restarted would have forgotten
// the stream, and if another then died, the stream could elect no leader.
func transient(replicas int) jetstream.StorageType {
	if replicas > 1 {
		return jetstream.FileStorage
	}
	return jetstream.MemoryStorage
}

// Create makes the streams that the market lacks. A market keeps the number of
// replicas that it was made with; 0 asks for no particular number.
func (m *Market) Create(ctx context.Context, replicas int) error {
	m.renewing.RLock()
	defer m.renewing.RUnlock()
	if err := checkServer(m.Conn.ConnectedServerVersion()); err != nil {
		return err
	}
	log, err := m.ensure(ctx, m.config(Log, max(1, replicas)))
	if err != nil {
		return err
	}
	if replicas != 0 && replicas != log.Replicas {
		const advice = "to change that, back it up and restore it"
		return &layoutError{fmt.Sprintf("market %s has %d replicas, not %d: %s", m.Subjects, log.Replicas, replicas, advice)}
	}
	for _, s := range []Stream{Journal, Results, Private, work, scratch} {
		config, err := m.ensure(ctx, m.config(s, log.Replicas))
		if err == nil && (s == Results || s == Private) {
			err = m.admitSubjects(ctx, s, config)
		}
		if err != nil {
			return err
		}
	}
	if log.Replicas == 1 { // fills are what is large most often, and no gate closure should wait for their store
		_, err := m.objectStore(ctx, Private)
		return err
	}
	// One server makes the other buckets when they are first needed. In a cluster that may be
	// as a server dies, and a stream that is made then can stay without a leader.
	for _, s := range []Stream{lease, attempts} {
		if _, err := m.bucket(ctx, s); err != nil {
			return err
		}
	}
	for _, s := range []Stream{Log, Results, Private} {
		if _, err := m.objectStore(ctx, s); err != nil {
			return err
		}
	}
	return nil
}

// A layoutError means that the broker or its streams do not suit this program.
type layoutError struct{ reason string }

func (e *layoutError) Error() string { return e.reason }

// Lasting reports whether an error of [Market.Create] would come again.
func Lasting(err error) bool {
	const replicasNeedCluster = 10074
	var layout *layoutError
	var api *jetstream.APIError
	return errors.As(err, &layout) || errors.As(err, &api) &&
		(api.ErrorCode == replicasNeedCluster || api.ErrorCode == jetstream.JSErrCodeJetStreamNotEnabledForAccount)
}

// ensure returns the configuration of the stream, which it makes if it is missing.
func (m *Market) ensure(ctx context.Context, config jetstream.StreamConfig) (jetstream.StreamConfig, error) {
	stream, err := m.js.Stream(ctx, config.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = m.js.CreateStream(ctx, config)
		if err == nil && stream.CachedInfo().State.LastSeq > 0 { // it was there, with damaged settings, which only an update writes again
			stream, err = m.js.UpdateStream(ctx, config)
		}
	}
	if err != nil {
		return config, fmt.Errorf("stream %s: %w", config.Name, err)
	}
	config = stream.CachedInfo().Config
	if format := config.Metadata[keyFormat]; format != Format {
		return config, &layoutError{fmt.Sprintf("stream %s has format %q, and this program reads format %s", config.Name, format, Format)}
	}
	return config, nil
}

func (m *Market) replicas(ctx context.Context) (int, error) {
	log, err := m.stream(ctx, Log)
	if err != nil {
		return 0, err
	}
	return log.CachedInfo().Config.Replicas, nil
}

// delete removes all of the market's streams.
func (m *Market) delete(ctx context.Context) error {
	names := []string{"KV_" + m.Name(lease), "KV_" + m.Name(attempts)}
	for _, s := range []Stream{Log, Journal, Results, Private, work, scratch} {
		names = append(names, m.Name(s), m.objectStream(s))
	}
	for _, name := range names {
		if err := m.js.DeleteStream(ctx, name); err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
			return err
		}
	}
	return nil
}

// Info returns a stream's state. With a filter, it lists the subjects that match.
func (m *Market) Info(ctx context.Context, s Stream, filter string) (jetstream.StreamState, error) {
	ctx, cancel := bounded(ctx)
	defer cancel()
	request, _ := json.Marshal(map[string]string{"subjects_filter": filter}) // it has only strings
	var info struct{ State jetstream.StreamState }
	err := m.call(ctx, m.api("STREAM.INFO."+m.Name(s)), request, &info)
	return info.State, m.explain(err)
}

// call makes a request of the JetStream API.
func (m *Market) call(ctx context.Context, subject string, request []byte, response any) error {
	reply, err := m.Conn.RequestWithContext(ctx, subject, request)
	if err != nil || len(reply.Data) == 0 {
		return err
	}
	var failure struct{ Error *jetstream.APIError }
	if bytes.Contains(reply.Data, []byte(`"error"`)) && json.Unmarshal(reply.Data, &failure) == nil && failure.Error != nil {
		return failure.Error
	}
	return json.Unmarshal(reply.Data, response)
}
