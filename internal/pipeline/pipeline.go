// Package pipeline holds the consumers: which event starts which computation.
//
//	log ─ ingest ─ books ─ period jobs ─ day job ─ summary
//
// Only the log has to survive. Ingest folds it into books and queues a job for
// each period; the worker that clears a day's last period queues the day's job.
// Every job may run twice, since each result is written once. Whenever a closed
// day has neither jobs nor a summary, ingest queues it again. And whenever a
// consumer meets an error, it starts over from what the broker holds.
package pipeline

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/publish"
)

// A Role is a part of the pipeline that a process can take on.
type Role string

// The roles.
const (
	// RoleIngest answers submissions and closes gates. One process leads, and
	// others with the role stand by.
	RoleIngest Role = "ingest"
	// RoleClearing clears periods.
	RoleClearing Role = "clearing"
	// RoleDaily runs the daily optimiser and publishes fills and summaries.
	RoleDaily Role = "daily"
)

// Roles lists all roles.
var Roles = []Role{RoleIngest, RoleClearing, RoleDaily}

// Config configures a [Pipeline].
type Config struct {
	Market string
	// Roles are the stages to run. None means all.
	Roles []Role
	// Replicas is the number of copies of each stream. 0 takes the market as it
	// is, or makes it with one.
	Replicas int
	// Workers is how many jobs of each stage run at once. 0 is one for each core.
	Workers int
	Log     *zap.Logger
}

// A Pipeline runs one market's consumers.
type Pipeline struct {
	config    Config
	market    *broker.Market
	publisher *publish.Publisher
	log       *zap.Logger
	// name tells this process from others that want to lead.
	name string
	// careful lets one job at a time run that may have killed its worker before.
	careful sync.Mutex
}

// New makes the market's streams if they are missing, and returns its pipeline.
func New(ctx context.Context, conn *nats.Conn, config Config) (*Pipeline, error) {
	market, err := broker.Attach(conn, config.Market)
	if err != nil {
		return nil, err
	}
	publisher, err := publish.NewPublisher(conn, config.Market)
	if err != nil {
		return nil, err
	}
	if len(config.Roles) == 0 {
		config.Roles = Roles
	}
	config.Workers = cmp.Or(config.Workers, runtime.GOMAXPROCS(0))
	p := &Pipeline{config: config, market: market, publisher: publisher, name: rand.Text(), log: config.Log.With(zap.String("market", config.Market))}
	return p, market.Create(ctx, config.Replicas)
}

// Has reports whether the pipeline runs a role.
func (p *Pipeline) Has(role Role) bool { return slices.Contains(p.config.Roles, role) }

// Run runs the consumers until the context ends. It returns an error only if the
// broker cannot serve this market at all.
func (p *Pipeline) Run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	start := func(name string, consumer func(context.Context) error) {
		group.Go(func() error { return p.supervise(ctx, name, consumer) })
	}
	if p.Has(RoleIngest) {
		start("ingest", p.lead)
		start("services", p.serveRequests)
	}
	for _, stage := range p.stages() {
		for i := 0; i < p.config.Workers && p.Has(stage.role); i++ {
			start(stage.name, func(ctx context.Context) error { return p.work(ctx, stage) })
		}
	}
	return group.Wait()
}

// supervise starts a consumer over whenever it fails.
func (p *Pipeline) supervise(ctx context.Context, name string, consumer func(context.Context) error) error {
	const shortest, longest = 50 * time.Millisecond, 2 * time.Second
	err := consumer(ctx)
	for wait := shortest; ctx.Err() == nil; wait = min(2*wait, longest) {
		if layout := (*broker.LayoutError)(nil); errors.As(err, &layout) || p.market.Conn.IsClosed() {
			return fmt.Errorf("%s: %w", name, err)
		}
		p.log.Warn("starting over", zap.String("consumer", name), zap.Error(err))
		if !broker.Pause(ctx, wait) {
			break
		}
		began := time.Now()
		// A broker that has restarted has lost the streams in its memory.
		if err = p.market.Create(ctx, p.config.Replicas); err == nil {
			err = consumer(ctx)
		}
		if time.Since(began) > 10*longest {
			wait = shortest
		}
	}
	return nil
}
