// Package markettest runs a whole market in the process, for examples and tests.
package markettest

import (
	"context"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/schemas"
)

// Must returns the value, or panics with the error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Start runs a market on a broker of its own until stop is called. It panics if it
// cannot, since an example has no test to fail.
func Start(setup schemas.Setup) (conn *nats.Conn, stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	server := Must(broker.Start(broker.Options{Log: zap.NewNop()}))
	conn = Must(server.Connect())
	p := Must(pipeline.New(conn, pipeline.Config{Market: setup.Rules.ID, Log: zap.NewNop()}))
	Must(0, p.Prepare(ctx))
	Must(0, p.Configure(ctx, setup))
	stopped := make(chan error)
	go func() { stopped <- p.Run(ctx) }()
	return conn, func() {
		cancel()
		Must(0, <-stopped)
		conn.Close()
		server.Close()
	}
}
