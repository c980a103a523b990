package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline"
)

func init() { register(newServe) }

type serveFlags struct {
	brokerFlags
	web                 webFlags
	tables              tableFlags
	data, listen        string
	markets, roles, set []string
	reserve             uint64
	options             pipeline.Options
	hangups             <-chan os.Signal
}

func newServe() *cobra.Command {
	var f serveFlags
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run a market, or several",
		Long: "Run a market, or several.\n\n" +
			"It takes orders, closes gates, clears each day and publishes the results, until it is interrupted.\n" +
			"Rules, borders and the network come from the market's folder. Orders come only as submissions.\n" +
			"Without --nats it runs a broker of its own, which stores everything in --data.\n" +
			"Without --auth, only programs on this machine can reach that broker and the page.",
		Example: "  gridclear serve --market examples/two-zones --data data\n" +
			"  gridclear serve --market examples/two-zones --nats nats://127.0.0.1:4222 --replicas 3 --role clearing,daily",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			f.hangups = catchHangups()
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
	flags.StringArrayVar(&f.markets, "market", nil, "the `folder` with a market's rules, links and network; give it once for each market")
	flags.StringArrayVar(&f.set, "set", nil, "set a rule of market.toml, as `key=value`; may be repeated")
	flags.StringVar(&f.data, "data", "gridclear-data", "the `folder` in which the embedded broker stores everything")
	flags.StringVar(&f.listen, "listen", "127.0.0.1:4222", "the `HOST:PORT` of the embedded broker")
	flags.Uint64Var(&f.reserve, "reserve", 0,
		"refuse orders when the embedded broker's disk has fewer `MiB` free than this, beside what the open days will need "+
			"(default 512, or a quarter of a small disk)")
	flags.StringSliceVar(&f.roles, "role", nil, "run only these `stages`: any of "+strings.Join(roleNames(), ", "))
	flags.IntVar(&f.options.Replicas, "replicas", 0, "how many servers of a cluster hold each stream of a new market (default 1)")
	flags.IntVar(&f.options.Workers, "workers", 0, "how many jobs of each stage run at once (default two for each core, and four for periods)")
	flags.DurationVar(&f.options.Drain, "drain", 30*time.Second, "how long to go on after SIGTERM, to finish what has been taken on")
	complete(cmd, "role", roleNames()...)
	completeRules(cmd)
	return cmd
}

func roleNames() (names []string) {
	for _, role := range pipeline.Roles() {
		names = append(names, string(role))
	}
	return names
}

// check completes the options from the flags.
func (f *serveFlags) check() error {
	f.options.Roles = nil
	for _, role := range f.roles {
		if !slices.Contains(pipeline.Roles(), pipeline.Role(role)) {
			return fmt.Errorf("--role %s is not one of %s", role, strings.Join(roleNames(), ", "))
		}
		f.options.Roles = append(f.options.Roles, pipeline.Role(role))
	}
	if f.options.Workers < 0 || f.options.Drain < 0 {
		return errors.New("--workers and --drain must not be negative")
	}
	return errors.Join(checkReplicas(f.options.Replicas, f.url == ""), f.web.guard.load(), f.web.check())
}

func (f *serveFlags) serve(cmd *cobra.Command) error {
	ctx, cancel := context.WithCancel(cmd.Context())
	defer cancel()
	log := newLogger(cmd, zap.InfoLevel)
	if err := f.check(); err != nil {
		return badInput(err)
	}
	markets, err := f.readMarkets(log)
	if err != nil {
		return err
	}
	ids := markets.ids()
	id := ids[len(ids)-1] // whose page is at the root
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	f.options.Metrics = registry
	f.options.Log = log

	v, err := f.start(cmd, id, log)
	if err != nil {
		return err
	}
	defer v.close()
	if err := markets.open(ctx, v, f.options); err != nil {
		return err
	}
	url, err := v.listen(f.url, f.listen, &f.web.guard)
	if err != nil {
		return err
	}
	f.web.metrics = promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
	f.web.ready = markets.ready
	if v.site, err = f.web.start(cmd, v, &f.brokerFlags, ids...); err != nil {
		return err
	}
	f.web.guard.reloadOnHangup(ctx, f.hangups, v.server, log)
	for _, other := range ids[:len(ids)-1] {
		log.Info("serving too", zap.String("market", other), zap.String("http", v.site.url+marketPath(other)+"/"))
	}
	log.Info("serving", zap.String("market", id), zap.String("nats", url), zap.String("http", v.site.url))
	return markets.run(ctx)
}

// start connects to the outside broker, or else starts the embedded one.
func (f *serveFlags) start(cmd *cobra.Command, id string, log *zap.Logger) (*venue, error) {
	if f.url != "" {
		warnIfGiven(cmd, log, "is for the embedded broker, and does nothing with --nats", "data", "listen", "reserve")
		return outsideVenue(id, &f.brokerFlags, log)
	}
	warnIfGiven(cmd, log, "does nothing without --nats: the embedded broker takes --auth and --tls-cert", "creds", "tls-ca", "js-domain")
	const maxMebibytes = 1 << 40 // more than any disk, and its bytes do not overflow
	return embeddedVenue(id, pipeline.BrokerOptions{
		Dir:         f.data,
		Reserve:     min(f.reserve, maxMebibytes) << 20,
		Listen:      f.listen,
		Credentials: f.web.guard.dir,
		TLS:         f.web.guard.tls(),
		Log:         log,
	})
}

func warnIfGiven(cmd *cobra.Command, log *zap.Logger, warning string, flags ...string) {
	for _, flag := range flags {
		if cmd.Flags().Changed(flag) {
			log.Warn("--" + flag + " " + warning)
		}
	}
}
