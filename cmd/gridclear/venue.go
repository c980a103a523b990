package main

import (
	"context"
	"fmt"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/pipeline"
)

// A venue is where a market is served or replayed: a broker, and the id to run under there.
type venue struct {
	conn   *nats.Conn
	market string
	log    *zap.Logger
	// server is nil on an outside broker, and site until the page is served.
	server *pipeline.Broker
	site   *site
}

func outsideVenue(market string, flags *brokerFlags, log *zap.Logger) (*venue, error) {
	conn, err := flags.connect(log)
	if err != nil {
		return nil, err
	}
	return &venue{conn: conn, market: market, log: log}, nil
}

func embeddedVenue(market string, options pipeline.BrokerOptions) (*venue, error) {
	server, err := pipeline.StartBroker(options)
	if err != nil {
		return nil, err
	}
	return &venue{conn: server.Conn(), market: market, log: options.Log, server: server}, nil
}

func (v *venue) open(ctx context.Context, market string, options pipeline.Options) (*pipeline.Market, error) {
	if v.server != nil {
		return v.server.Open(ctx, market, options)
	}
	return pipeline.Open(ctx, v.conn, market, options)
}

// listen lets desks in, and returns the URL that they connect to: the outside broker's, or that of the embedded one's address.
func (v *venue) listen(outsideURL, address string, g *guard) (string, error) {
	if v.server == nil {
		return redacted(outsideURL), nil
	}
	url, err := v.server.Listen()
	if err != nil {
		return "", fmt.Errorf("--listen: %w", err)
	}
	g.warnIfPlain(address, v.log)
	return url, nil
}

func (v *venue) close() {
	if v.site != nil {
		v.site.stop()
	}
	if v.server != nil {
		v.server.Close()
	} else {
		v.conn.Close()
	}
}
