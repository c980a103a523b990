package broker

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// The key-value buckets.
const (
	lease    Stream = "LEASE"
	attempts Stream = "ATTEMPTS"
)

// leaseTime is how long a dead holder keeps a lease.
const leaseTime = 4 * time.Second

func (m *Market) bucket(ctx context.Context, s Stream) (jetstream.KeyValue, error) {
	config := jetstream.KeyValueConfig{Bucket: m.Name(s), TTL: 7 * 24 * time.Hour}
	bucket, err := m.js.KeyValue(ctx, config.Bucket)
	if !errors.Is(err, jetstream.ErrBucketNotFound) {
		return bucket, err
	}
	if config.Replicas, err = m.replicas(ctx); err != nil {
		return nil, err
	}
	if s == lease {
		config.TTL = leaseTime
		config.Storage = transient(config.Replicas)
	}
	return m.js.CreateKeyValue(ctx, config)
}

// Lead waits until no other process holds the named lease, and runs do while this
// one does. A holder that stalls may overlap with the next, so do must tolerate
// that; the lease only keeps the others from working in vain.
func (m *Market) Lead(ctx context.Context, name, holder string, waiting func(), do func(context.Context) error) error {
	bucket, err := m.bucket(ctx, lease)
	if err != nil {
		return err
	}
	revision, err := acquire(ctx, bucket, name, holder, waiting)
	if err != nil {
		return err
	}

	held, lose := context.WithCancelCause(ctx)
	renewing := make(chan struct{})
	go func() {
		defer close(renewing)
		for Pause(held, leaseTime/4) {
			request, cancel := context.WithTimeout(context.WithoutCancel(ctx), leaseTime/2)
			next, err := bucket.Update(request, name, []byte(holder), revision)
			cancel()
			if err != nil {
				lose(fmt.Errorf("lost the %s lease: %w", name, err))
				return
			}
			revision = next
		}
	}()
	err = do(held)
	if held.Err() != nil {
		err = context.Cause(held)
	}
	lose(nil)
	<-renewing
	release, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_ = bucket.Delete(release, name, jetstream.LastRevision(revision)) // else it lapses
	return err
}

func acquire(ctx context.Context, bucket jetstream.KeyValue, name, holder string, waiting func()) (uint64, error) {
	for {
		entry, err := bucket.Get(ctx, name)
		var revision uint64
		switch {
		case errors.Is(err, jetstream.ErrKeyNotFound):
			revision, err = bucket.Create(ctx, name, []byte(holder))
		case err == nil && string(entry.Value()) == holder:
			revision, err = bucket.Update(ctx, name, []byte(holder), entry.Revision())
		case err == nil:
			err = jetstream.ErrKeyExists
		}
		if !errors.Is(err, jetstream.ErrKeyExists) && !occupied(err) {
			return revision, err
		}
		waiting()
		if !Pause(ctx, leaseTime/16) {
			return 0, ctx.Err()
		}
	}
}

// Attempt records on disk that a job is about to run, and returns how many runs of
// it have begun and never ended. Call the function when this one has ended.
func (m *Market) Attempt(ctx context.Context, job Job) (unfinished int, ended func() error, err error) {
	bucket, err := m.bucket(ctx, attempts)
	if err != nil {
		return 0, nil, err
	}
	key := fmt.Sprintf("%s.%s.%d", job.Stage, job.Day, job.Number)
	if job.Revision > 0 {
		key += fmt.Sprintf(".%d", job.Revision)
	}
	entry, err := bucket.Get(ctx, key)
	if err == nil {
		unfinished = len(entry.Value()) // a stroke for each
	} else if !errors.Is(err, jetstream.ErrKeyNotFound) {
		return 0, nil, err
	}
	record := func(count int) error {
		if _, err := bucket.Put(ctx, key, make([]byte, count)); err != nil {
			return fmt.Errorf("recording an attempt: %w", err)
		}
		return nil
	}
	return unfinished, func() error { return record(unfinished) }, record(unfinished + 1)
}
