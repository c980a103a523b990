package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/broker/access"
	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/pipeline"
)

// webFlags say where to serve HTTP, and to whom.
type webFlags struct {
	address string
	guard   guard
	// ready, if set, says why the process should get no traffic.
	ready func(context.Context) error
	// metrics may be nil.
	metrics http.Handler
}

func (f *webFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.address, "http", "127.0.0.1:8080",
		"the `HOST:PORT` of the page and the API; if the default is taken, a free port")
}

func (f *webFlags) check() error {
	if _, _, err := net.SplitHostPort(f.address); err != nil {
		return fmt.Errorf("%w %q: write it as HOST:PORT", broker.ErrAddress, f.address)
	}
	if f.guard.dir == "" && !broker.IsLoopback(f.address) {
		return fmt.Errorf("%w %s without credentials, since that is beyond loopback: see gridclear credentials", broker.ErrAddress, f.address)
	}
	return nil
}

// A site is a running HTTP server.
type site struct {
	url    string
	server *http.Server
}

// marketPath returns the path under which a market's page and API are, whatever other markets are served.
func marketPath(id string) string { return "/markets/" + id }

// mount returns the routes of the markets. The venue's own is at the root too.
func (f *webFlags) mount(v *venue, options pipeline.SiteOptions, markets []string) (*http.ServeMux, error) {
	routes := http.NewServeMux()
	f.guard.pages = nil
	for _, id := range markets {
		page, err := pipeline.NewSite(v.conn, id, options)
		if err != nil {
			return nil, err
		}
		f.guard.pages = append(f.guard.pages, page)
		routes.Handle(marketPath(id)+"/", http.StripPrefix(marketPath(id), page))
		if id == v.market {
			routes.Handle("/", page)
		}
	}
	return routes, nil
}

// start serves the markets' pages and APIs, and the probes. The flags are those for an outside broker.
func (f *webFlags) start(cmd *cobra.Command, v *venue, outside *brokerFlags, markets ...string) (*site, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	log := v.log
	isSealed := v.server == nil && (outside.creds != "" || strings.Contains(outside.url, "@") || v.conn.AuthRequired())
	options := pipeline.SiteOptions{Credentials: f.guard.dir, Trusting: !isSealed}
	routes, err := f.mount(v, options, markets)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", f.address)
	if err != nil && !cmd.Flags().Changed("http") {
		listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		return nil, fmt.Errorf("--http: %w", err)
	}
	f.guard.warnIfPlain(f.address, log)
	scheme := "http://"
	if config := f.guard.tls(); config != nil {
		scheme = "https://"
		listener = tls.NewListener(listener, config)
	}

	if f.metrics != nil {
		routes.Handle(route.Metrics.Pattern(), access.Guard(f.guard.roster.Load, "", f.metrics))
	}
	routes.HandleFunc(route.Health.Pattern(), func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	routes.HandleFunc(route.Ready.Pattern(), f.answerReady)
	s := &site{scheme + listener.Addr().String(), &http.Server{
		Handler:           routes,
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          zap.NewStdLog(log),
	}}
	go func() {
		if err := s.server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error("HTTP has stopped", zap.Error(err))
		}
	}()
	return s, nil
}

func (f *webFlags) answerReady(w http.ResponseWriter, r *http.Request) {
	if f.ready != nil {
		if err := f.ready(r.Context()); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
	}
	fmt.Fprintln(w, "ready")
}

// stop closes all connections, since event streams never end by themselves.
func (s *site) stop() { _ = s.server.Close() }
