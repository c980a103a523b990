package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/publish/desk"
)

func init() { register(newServe) }

type serveFlags struct {
	brokerFlags
	web                  webFlags
	tables               tableFlags
	market, data, listen string
	roles, set           []string
	reserve              uint64
	config               pipeline.Config
}

func newServe() *cobra.Command {
	var f serveFlags
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run a market",
		Example: "  gridclear serve --market examples/two-zones --data data\n" +
			"  gridclear serve --market examples/two-zones --nats nats://127.0.0.1:4222 --replicas 3 --role clearing,daily",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			err := f.serve(cmd)
			for errors.Is(err, pipeline.ErrRestart) && broker.Pause(cmd.Context(), time.Second) {
				err = f.serve(cmd)
			}
			if cmd.Context().Err() != nil && errors.Is(err, context.Canceled) {
				return nil // told to stop while starting
			}
			return err
		},
	}
	f.brokerFlags.add(cmd, "", "use the broker at this `URL`, and not an embedded one")
	f.web.add(cmd)
	f.web.guard.add(cmd)
	f.tables.addDated(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.market, "market", "", "the `folder` with the market's rules, links and network")
	flags.StringArrayVar(&f.set, "set", nil, "set a market rule, as `key=value`")
	flags.StringVar(&f.data, "data", "gridclear-data", "the `folder` in which the embedded broker stores everything")
	flags.StringVar(&f.listen, "listen", "127.0.0.1:4222", "the `HOST:PORT` of the embedded broker")
	flags.Uint64Var(&f.reserve, "reserve", 0, "refuse orders when the embedded broker's disk has fewer `MiB` free (default 512, or a quarter of a small disk)")
	flags.StringSliceVar(&f.roles, "role", nil, "run only these `stages`: any of "+strings.Join(roleNames(), ", "))
	flags.IntVar(&f.config.Replicas, "replicas", 0, "how many servers of a cluster hold each stream of a new market (default 1)")
	flags.IntVar(&f.config.Workers, "workers", 0, "how many jobs of each stage run at once (default two for each core, and four for periods)")
	flags.DurationVar(&f.config.Drain, "drain", 30*time.Second, "how long to go on after SIGTERM, to finish what has been taken on")
	complete(cmd, "role", roleNames()...)
	completeRules(cmd)
	return cmd
}

func roleNames() (names []string) {
	for _, role := range pipeline.Roles {
		names = append(names, string(role))
	}
	return names
}

// check completes the configuration from the flags, and reads the market's folder.
func (f *serveFlags) check() (*folder.Market, error) {
	f.config.Roles = nil
	for _, role := range f.roles {
		if !slices.Contains(pipeline.Roles, pipeline.Role(role)) {
			return nil, fmt.Errorf("--role %s is not one of %s", role, strings.Join(roleNames(), ", "))
		}
		f.config.Roles = append(f.config.Roles, pipeline.Role(role))
	}
	if f.config.Workers < 0 || f.config.Drain < 0 {
		return nil, errors.New("--workers and --drain must not be negative")
	}
	f.config.Reserve = min(f.reserve, 1<<40) << 20
	if err := errors.Join(checkReplicas(f.config.Replicas, f.url == ""), f.web.guard.load(), f.web.check()); err != nil {
		return nil, err
	}
	var paths []string
	if f.market != "" {
		paths = append(paths, f.market)
	}
	return folder.Open(paths, folder.Options{Set: f.set, SkipOrders: true, Table: f.tables.options})
}

func (f *serveFlags) serve(cmd *cobra.Command) error {
	ctx, cancel := context.WithCancel(cmd.Context())
	defer cancel()
	log := newLogger(cmd, zap.InfoLevel)
	market, err := f.check()
	if err != nil {
		return badInput(err)
	}
	defer func() { _ = market.Close() }() // it holds only temporary files
	if len(market.Skipped) > 0 {
		log.Info("not reading these files: orders come as submissions", zap.Strings("files", market.Skipped))
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	f.config.Market = market.Setup().Rules.ID
	f.config.Log = log
	f.config.Metrics = registry

	server, conn, err := f.startBroker(cmd, log)
	if err != nil {
		return err
	}
	f.config.Embedded = server
	if server != nil {
		defer server.Close()
	}
	defer conn.Close()
	p, err := setUp(ctx, conn, f.config, market)
	if err != nil {
		return err
	}
	site, url, err := f.open(cmd, conn, p, registry)
	if err != nil {
		return err
	}
	defer site.stop()
	f.web.guard.reloadOnHangup(ctx, server, log)
	log.Info("serving", zap.String("market", f.config.Market), zap.String("nats", url), zap.String("http", site.url))
	return p.Run(ctx)
}

// open lets desks, browsers and probes in. It also returns the broker's address.
func (f *serveFlags) open(cmd *cobra.Command, conn *nats.Conn, p *pipeline.Pipeline, metrics prometheus.Gatherer) (_ *site, url string, err error) {
	url = redacted(f.url)
	if server := f.config.Embedded; server != nil {
		if url, err = server.Listen(); err != nil {
			return nil, "", fmt.Errorf("--listen: %w", err)
		}
		f.web.guard.warnIfPlain(f.listen, f.config.Log)
	}
	page, err := desk.New(conn, f.config.Market)
	if err != nil {
		return nil, "", err
	}
	routes := http.NewServeMux()
	routes.Handle("/", page)
	routes.Handle("GET /metrics", promhttp.HandlerFor(metrics, promhttp.HandlerOpts{}))
	f.web.ready = p.Ready
	site, err := f.web.start(cmd, routes, f.config.Log)
	return site, url, err
}

// startBroker connects to the outside broker, or else starts the embedded one.
func (f *serveFlags) startBroker(cmd *cobra.Command, log *zap.Logger) (*broker.Embedded, *nats.Conn, error) {
	if f.url != "" {
		warnIfGiven(cmd, log, "is for the embedded broker, and does nothing with --nats", "data", "listen", "reserve")
		conn, err := f.connect(log)
		return nil, conn, err
	}
	warnIfGiven(cmd, log, "does nothing without --nats: the embedded broker takes --auth and --tls-cert", "creds", "tls-ca")
	guard := &f.web.guard
	return startEmbedded(broker.Options{Dir: f.data, Listen: f.listen, Sync: true, Accounts: guard.accounts(), TLS: guard.tls(), Log: log})
}

func warnIfGiven(cmd *cobra.Command, log *zap.Logger, warning string, flags ...string) {
	for _, flag := range flags {
		if cmd.Flags().Changed(flag) {
			log.Warn("--" + flag + " " + warning)
		}
	}
}

// setUp makes the market's streams and, if this process has ingest, writes the
// folder's rules and links to the log. A cluster may be electing its leaders, so
// on an outside broker it keeps trying for a while.
func setUp(ctx context.Context, conn *nats.Conn, config pipeline.Config, market *folder.Market) (*pipeline.Pipeline, error) {
	p, err := pipeline.New(conn, config)
	if err != nil {
		return nil, err
	}
	for deadline := time.Now().Add(time.Minute); ; {
		if err = p.Prepare(ctx); err == nil && p.Has(pipeline.RoleIngest) {
			err = configure(ctx, p, market)
		}
		if err == nil || config.Embedded != nil || broker.Lasting(err) || time.Now().After(deadline) || !broker.Pause(ctx, 250*time.Millisecond) {
			return p, err
		}
		config.Log.Warn("the broker is not ready", zap.Error(err))
	}
}

func configure(ctx context.Context, p *pipeline.Pipeline, market *folder.Market) error {
	if err := p.Configure(ctx, market.Setup()); err != nil {
		return err
	}
	for _, day := range market.LinkDays() {
		recording, err := market.Day(day)
		if err != nil {
			return err
		}
		if err := p.SetLinks(ctx, day, recording.Links); err != nil {
			return err
		}
	}
	return nil
}
