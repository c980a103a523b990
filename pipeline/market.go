package pipeline

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/pipeline/internal/jobs"
	"github.com/gridclear/gridclear/schemas"
)

// A Role is a part of a market's work. Processes on one broker can share the roles out, and several can have the same.
type Role string

// The roles.
const (
	// RoleIngest answers submissions and closes gates. One process leads, and others with the role stand by.
	RoleIngest = Role(jobs.RoleIngest)
	// RoleClearing clears periods.
	RoleClearing = Role(jobs.RoleClearing)
	// RoleDaily runs the daily optimiser, and publishes fills and summaries.
	RoleDaily = Role(jobs.RoleDaily)
	// RoleNodal computes nodal prices and strategic equilibria.
	RoleNodal = Role(jobs.RoleNodal)
	// RoleDesk answers what-ifs, and requests for stored private events.
	RoleDesk = Role(jobs.RoleDesk)
)

// Roles lists all roles.
func Roles() []Role {
	roles := make([]Role, len(jobs.Roles))
	for i, role := range jobs.Roles {
		roles[i] = Role(role)
	}
	return roles
}

// Options configure a [Market]. The zero value runs all roles of a market that has its rules already.
type Options struct {
	// Setup and DayBorders are written to the market's log, where they differ from the last ones there. A nil Setup
	// leaves the log's as it is, and so does a nil list in DayBorders. DayBorders holds the links, domains and fixed
	// prices of days that have their own, and needs a Setup. Only a process with [RoleIngest] writes either.
	Setup      *schemas.Setup
	DayBorders map[schemas.Day]schemas.Borders

	// Roles are those that this process takes. None means all.
	Roles []Role
	// Replicas is how many servers of a cluster hold each stream. 0 takes the market as it is, or makes it with one.
	Replicas int
	// Workers is how many jobs of each stage run at once. 0 is a few for each core.
	Workers int
	// Drain is how long [Market.Run] may go on after its context ends, to finish what it has taken on.
	// Whatever is left is taken up by the next run.
	Drain time.Duration

	// Metrics, if set, gets the market's metrics, labelled with its id. It can take each market once.
	Metrics prometheus.Registerer
	// Log may be nil.
	Log *zap.Logger
}

func (o *Options) check(market string) error {
	if o.Replicas < 0 || o.Workers < 0 || o.Drain < 0 {
		return errors.New("the options Replicas, Workers and Drain must not be negative")
	}
	for _, role := range o.Roles {
		if !slices.Contains(Roles(), role) {
			return fmt.Errorf("the role %q is not one of %v", role, Roles())
		}
	}
	if o.Setup == nil {
		if len(o.DayBorders) > 0 {
			return errors.New("the option DayBorders needs a Setup, whose rules they are checked against")
		}
		return nil
	}
	if err := checkSetup(market, *o.Setup); err != nil {
		return err
	}
	for _, day := range slices.Sorted(maps.Keys(o.DayBorders)) {
		if err := checkBorders(o.Setup.Rules, day, o.DayBorders[day]); err != nil {
			return fmt.Errorf("%s: %w", day, err)
		}
	}
	return nil
}

// config returns the options as the consumers take them. The broker is nil unless it is embedded.
func (o *Options) config(embedded *Broker) jobs.Config {
	config := jobs.Config{Replicas: o.Replicas, Workers: o.Workers, Drain: o.Drain, Metrics: o.Metrics, Log: orSilent(o.Log)}
	for _, role := range o.Roles {
		config.Roles = append(config.Roles, jobs.Role(role))
	}
	if embedded != nil {
		config.Embedded = embedded.server
		config.Reserve = embedded.options.Reserve
	}
	return config
}

// A Market is this process's part in running one market.
type Market struct{ jobs *jobs.Pipeline }

// A cluster that is electing its leaders answers no request, so [Open] tries again at this interval, for this long.
const (
	openInterval = 250 * time.Millisecond
	openPatience = time.Minute
)

// Open makes a market's streams if the broker lacks them, and writes its setup to the log. From then on the
// broker stores submissions, which are answered once [Market.Run] is called.
//
// The connection needs every right in its account, and should reconnect without limit. If the broker is
// not ready, Open keeps trying for a minute.
func Open(ctx context.Context, conn *nats.Conn, market string, options Options) (*Market, error) {
	return open(ctx, conn, nil, market, options)
}

func open(ctx context.Context, conn *nats.Conn, embedded *Broker, id string, options Options) (*Market, error) {
	if err := options.check(id); err != nil {
		return nil, err
	}
	streams, err := broker.Attach(conn, id)
	if err != nil {
		return nil, err
	}
	m := &Market{jobs: jobs.New(streams, options.config(embedded))}
	deadline := time.Now().Add(openPatience)
	for {
		err := m.setUp(ctx, &options)
		if err == nil {
			return m, nil
		}
		hopeless := embedded != nil || broker.Lasting(err) || conn.IsClosed() || time.Now().After(deadline)
		if hopeless || !broker.Pause(ctx, openInterval) {
			return nil, err
		}
		orSilent(options.Log).Warn("the broker is not ready", zap.Error(err))
	}
}

func (m *Market) setUp(ctx context.Context, options *Options) error {
	if err := m.jobs.Prepare(ctx); err != nil {
		return err
	}
	if !m.jobs.Has(jobs.RoleIngest) {
		return nil
	}
	if options.Setup != nil {
		if err := m.jobs.Configure(ctx, *options.Setup); err != nil {
			return err
		}
	}
	for _, day := range slices.Sorted(maps.Keys(options.DayBorders)) {
		borders := options.DayBorders[day]
		for _, list := range submission.Lists {
			if _, given := list.Rows(borders); !given {
				continue
			}
			if err := m.jobs.SetList(ctx, day, list, borders); err != nil {
				return err
			}
		}
	}
	return nil
}

// ErrRestart means that a write to a [Broker]'s disk has failed, and that the disk has room again.
// The broker stores no more until it is closed and started anew. Nothing that it acknowledged is lost.
var ErrRestart = jobs.ErrRestart

// Run does the work of the market's roles until the context ends, then drains, and returns nil. It outlasts
// a broker's restarts and elections, and returns an error only if the broker cannot serve the market at all,
// as with [ErrRestart]. Call it once.
func (m *Market) Run(ctx context.Context) error { return m.jobs.Run(ctx) }

// Ready returns why this process should get no traffic, or nil. It suits a readiness probe.
func (m *Market) Ready(ctx context.Context) error { return m.jobs.Ready(ctx) }
