package main

import (
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/pipeline"
)

func init() { register(newServe) }

type serveFlags struct {
	brokerFlags
	web                  webFlags
	tables               tableFlags
	market, data, listen string
	roles, set           []string
}

func newServe() *cobra.Command {
	var f serveFlags
	cmd := &cobra.Command{
		Use:     "serve",
		Short:   "Run a market",
		Example: "  gridclear serve --market examples/two-zones --data data",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.serve(cmd) },
	}
	f.brokerFlags.add(cmd, "", "use the broker at this `URL`, and not an embedded one")
	f.web.add(cmd)
	f.tables.add(cmd)
	cmd.Flags().StringVar(&f.market, "market", "", "the `folder` with the market's rules, links and network")
	cmd.Flags().StringVar(&f.data, "data", "gridclear-data", "the `folder` in which the embedded broker stores everything")
	cmd.Flags().StringVar(&f.listen, "listen", "127.0.0.1:4222", "the `HOST:PORT` of the embedded broker")
	cmd.Flags().StringSliceVar(&f.roles, "role", nil, fmt.Sprintf("run only these `stages`, of %v", pipeline.Roles))
	cmd.Flags().StringArrayVar(&f.set, "set", nil, "set a market rule, as `key=value`")
	return cmd
}

func (f *serveFlags) serve(cmd *cobra.Command) error {
	ctx, log := cmd.Context(), newLogger(cmd, zap.InfoLevel)
	config := pipeline.Config{Log: log}
	for _, role := range f.roles {
		if !slices.Contains(pipeline.Roles, pipeline.Role(role)) {
			return badInput(fmt.Errorf("--role %s is not one of %v", role, pipeline.Roles))
		}
		config.Roles = append(config.Roles, pipeline.Role(role))
	}
	var paths []string
	if f.market != "" {
		paths = append(paths, f.market)
	}
	market, err := folder.Open(paths, folder.Options{Set: f.set, SkipOrders: true, Table: f.tables.options})
	if err != nil {
		return badInput(err)
	}
	defer func() { _ = market.Close() }()
	config.Market = market.Setup().Rules.ID

	var server *broker.Embedded
	var conn *nats.Conn
	if f.url != "" {
		conn, err = f.connect(log)
	} else if server, err = broker.Start(broker.Options{Dir: f.data, Listen: f.listen, Sync: true, Log: log}); err == nil {
		defer server.Close()
		conn, err = server.Connect()
	}
	if err != nil {
		return err
	}
	defer conn.Close()
	p, err := pipeline.New(ctx, conn, config)
	if err != nil {
		return err
	}
	if err := configure(ctx, p, market); err != nil {
		return err
	}
	url := redacted(f.url)
	if server != nil {
		if url, err = server.Listen(); err != nil {
			return err
		}
	}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	site, err := f.web.start(cmd, routes, log)
	if err != nil {
		return err
	}
	defer site.stop()
	log.Info("serving", zap.String("market", config.Market), zap.String("nats", url), zap.String("http", site.url))
	return p.Run(ctx)
}

// configure writes the folder's rules and links to the log, if this process has ingest.
func configure(ctx context.Context, p *pipeline.Pipeline, market *folder.Market) error {
	if !p.Has(pipeline.RoleIngest) {
		return nil
	}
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
