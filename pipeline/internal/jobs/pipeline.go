// Package jobs holds the consumers: which event starts which computation.
//
//	log ─ ingest ─ books ─ period jobs ─ day job ─ nodal jobs ─ summary job
//
// Only the log has to survive. Ingest folds it into books and queues a job for
// each period; the worker that clears a day's last period queues the day's job, and
// so on. A day without a network ends with the day's job.
//
// Every job may run twice, since each result is written once. Whenever a closed
// day has neither jobs nor a summary, ingest queues it again. And whenever a
// consumer meets an error, it starts over from what the broker holds.
package jobs

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/schemas"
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
	// RoleNodal computes nodal prices and strategic equilibria.
	RoleNodal Role = "nodal"
	// RoleDesk answers what-ifs, and requests for stored private events.
	RoleDesk Role = "desk"
)

// Roles lists all roles.
var Roles = []Role{RoleIngest, RoleClearing, RoleDaily, RoleNodal, RoleDesk}

// Config configures a [Pipeline].
type Config struct {
	// Roles are the stages to run. None means all.
	Roles []Role
	// Replicas is the number of copies of each stream. 0 takes the market as it
	// is, or makes it with one.
	Replicas int
	// Workers is how many jobs of each stage run at once. 0 is a few for each core.
	Workers int
	// Drain is how long the pipeline may go on after it is told to stop, to finish
	// what it has taken on.
	Drain time.Duration
	// Embedded is set if the broker is this process's own, and lasts. Orders are then
	// refused while its disk has less than Reserve bytes free beside what the open days will need,
	// so that those already taken can still be answered and cleared. 0 is the default reserve.
	Embedded *broker.Embedded
	Reserve  uint64
	// Metrics may be nil.
	Metrics prometheus.Registerer
	Log     *zap.Logger
}

// A Pipeline runs one market's consumers.
type Pipeline struct {
	// id is the market's.
	id        string
	config    Config
	market    *broker.Market
	publisher *publisher
	log       *zap.Logger
	// name tells this process from others that want to lead.
	name string
	// careful lets one job at a time run that may have killed its worker before.
	careful sync.Mutex
	shelf   shelf

	metrics   *metrics
	admission admission
	// damage says, while this process leads ingest, that the log has lost entries or is being searched for damage.
	damage atomic.Pointer[error]
	// intake is set while this process leads ingest, and standingBy while another does.
	intake               atomic.Pointer[intake]
	standingBy, draining atomic.Bool
	// led is closed when it first does.
	led chan struct{}
}

// New returns a market's pipeline. Call [Pipeline.Prepare] next.
func New(market *broker.Market, config Config) *Pipeline {
	if len(config.Roles) == 0 {
		config.Roles = Roles
	}
	id := string(market.Subjects)
	return &Pipeline{
		id:        id,
		config:    config,
		market:    market,
		publisher: &publisher{market: market},
		log:       config.Log.With(zap.String("market", id)),
		name:      rand.Text(),
		metrics:   newMetrics(config.Metrics, id),
		led:       make(chan struct{}),
	}
}

// Prepare makes the market's streams if they are missing, and upgrades those of an earlier release.
func (p *Pipeline) Prepare(ctx context.Context) error {
	warnings, err := p.market.Inspect(ctx, p.config.Replicas)
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		p.log.Warn(warning)
	}
	if err := p.market.Create(ctx, p.config.Replicas); err != nil {
		return err
	}
	if p.config.Embedded != nil {
		if err := p.checkDisk(); err != nil {
			return err
		}
	}
	if p.admission.reason() == diskFull {
		return nil // a later start upgrades
	}
	if p.Has(RoleIngest) {
		if err := p.glance(ctx); err != nil {
			return err
		}
	}
	return p.market.Upgrade(ctx)
}

// Leading returns a channel that is closed once this process has begun to lead ingest. A
// gate closure from before then is cleared with the care that follows a crash, which is slower.
func (p *Pipeline) Leading() <-chan struct{} { return p.led }

// Discard drops a finished day from a disposable market that this process alone runs.
func (p *Pipeline) Discard(ctx context.Context, day schemas.Day) error {
	if in := p.intake.Load(); in != nil { // which would miss the summary, and clear the day again
		in.dispatcher.drop(day, 0)
	}
	return p.market.Discard(ctx, day)
}

// Has reports whether the pipeline runs a role.
func (p *Pipeline) Has(role Role) bool { return slices.Contains(p.config.Roles, role) }

// Run runs the consumers until the context ends, and then drains. It returns an
// error only if the broker cannot serve this market at all.
func (p *Pipeline) Run(ctx context.Context) error {
	// Consumers stop taking work when taking ends, and drop it when working does.
	working, abandon := context.WithCancel(context.WithoutCancel(ctx))
	defer abandon()
	group, taking := errgroup.WithContext(working)
	taking, stop := context.WithCancel(taking)
	defer stop()
	start := func(name string, consumer func(context.Context) error) {
		group.Go(func() error { return p.supervise(taking, name, consumer) })
	}
	if p.config.Embedded != nil {
		start("disk", p.watchDisk)
	}
	if p.Has(RoleIngest) {
		start("ingest", p.lead)
	}
	if p.Has(RoleIngest) || p.Has(RoleDesk) { // a desk that missed a receipt needs it
		start("fetch", p.serveRequests)
	}
	if p.Has(RoleDesk) {
		start("whatif", p.serveWhatIf)
	}
	for _, stage := range p.stages() {
		if !p.Has(stage.role) {
			continue
		}
		for range cmp.Or(p.config.Workers, stage.perCore*runtime.GOMAXPROCS(0)) {
			start(stage.name, func(taking context.Context) error { return p.work(taking, working, stage) })
		}
	}

	select {
	case <-taking.Done():
	case <-ctx.Done():
	}
	defer time.AfterFunc(p.config.Drain, abandon).Stop()
	if p.config.Drain > 0 && taking.Err() == nil {
		if err := p.drain(taking); err != nil {
			p.log.Warn("stopping with work left, which the next start takes up", zap.Error(err))
		}
	}
	stop()
	return group.Wait()
}

// supervise starts a consumer over whenever it fails.
func (p *Pipeline) supervise(ctx context.Context, name string, consumer func(context.Context) error) error {
	const shortest, longest = 50 * time.Millisecond, 2 * time.Second
	err := consumer(ctx)
	for wait := shortest; ctx.Err() == nil; wait = min(2*wait, longest) {
		if broker.Lasting(err) || errors.Is(err, ErrRestart) || p.market.Conn.IsClosed() {
			return fmt.Errorf("%s: %w", name, err)
		}
		p.metrics.restarts.WithLabelValues(name).Inc()
		p.log.Warn("starting over", zap.String("consumer", name), zap.Error(err))
		if !broker.Pause(ctx, wait) {
			break
		}
		began := time.Now()
		// A broker that has restarted has lost the streams in its memory.
		err = p.market.Create(ctx, p.config.Replicas)
		if err == nil {
			err = consumer(ctx)
		}
		if time.Since(began) > 10*longest {
			wait = shortest
		}
	}
	return nil
}
