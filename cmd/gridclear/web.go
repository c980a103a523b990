package main

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/zap"
)

// webFlags say where to serve HTTP.
type webFlags struct{ address string }

func (f *webFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.address, "http", "127.0.0.1:8080", "the `HOST:PORT` of the page and the API; if the default is taken, a free port")
}

// A site is a running HTTP server.
type site struct {
	url    string
	server *http.Server
}

func (f *webFlags) start(cmd *cobra.Command, handler http.Handler, log *zap.Logger) (*site, error) {
	listener, err := net.Listen("tcp", f.address)
	if err != nil && !cmd.Flags().Changed("http") {
		listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		return nil, fmt.Errorf("--http: %w", err)
	}
	s := &site{"http://" + listener.Addr().String(), &http.Server{
		Handler: handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute, ErrorLog: zap.NewStdLog(log),
	}}
	go func() {
		if err := s.server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error("HTTP has stopped", zap.Error(err))
		}
	}()
	return s, nil
}

// stop closes all connections, since event streams never end by themselves.
func (s *site) stop() { _ = s.server.Close() }
