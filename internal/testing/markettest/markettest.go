// Package markettest runs a whole market in the process, for examples and tests.
package markettest

import (
	"context"

	"github.com/nats-io/nats.go"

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
	server := Must(pipeline.StartBroker(pipeline.BrokerOptions{}))
	market := Must(pipeline.Open(ctx, server.Conn(), setup.Rules.ID, pipeline.Options{Setup: &setup}))
	stopped := make(chan error)
	go func() { stopped <- market.Run(ctx) }()
	return server.Conn(), func() {
		cancel()
		Must(0, <-stopped)
		server.Close()
	}
}
