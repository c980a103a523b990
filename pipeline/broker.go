package pipeline

import (
	"context"
	"crypto/tls"
	"errors"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/broker/access"
)

// BrokerOptions configure a [Broker]. The zero value is a temporary one that only this process can reach.
type BrokerOptions struct {
	// Dir is the data folder. Orders and results are synced to it before they are acknowledged.
	// If it is empty, a temporary folder is used, which is not synced and which [Broker.Close] removes.
	Dir string
	// Reserve is the number of free bytes below which the markets of [Broker.Open] refuse orders, so that those
	// already taken can still be answered and cleared. The size of the open days' results is added to it.
	// 0 means 512 MiB, or a quarter of a small disk.
	Reserve uint64
	// Listen is the HOST:PORT that [Broker.Listen] opens. Port 0 picks a free one.
	Listen string
	// Credentials is a folder that "gridclear credentials" has made, and says who may do what.
	// Without it any client may do anything, and Listen must be on loopback.
	Credentials string
	// TLS, if set, is required of clients.
	TLS *tls.Config
	// Log may be nil.
	Log *zap.Logger
}

// A Broker is a NATS server inside this process. It can hold several markets.
type Broker struct {
	options BrokerOptions
	server  *broker.Embedded
	conn    *nats.Conn
}

// StartBroker starts a broker, which only this process can reach until [Broker.Listen] is called.
// It fails if another process is using the data folder.
func StartBroker(options BrokerOptions) (*Broker, error) {
	accounts, err := loadAccounts(options.Credentials)
	if err != nil {
		return nil, err
	}
	server, err := broker.Start(broker.Options{
		Dir:      options.Dir,
		Sync:     options.Dir != "",
		Listen:   options.Listen,
		Accounts: accounts,
		TLS:      options.TLS,
		Log:      orSilent(options.Log),
	})
	if err != nil {
		return nil, err
	}
	conn, err := server.Connect()
	if err != nil {
		server.Close()
		return nil, err
	}
	return &Broker{options: options, server: server, conn: conn}, nil
}

// loadAccounts reads a folder of credentials. It returns nil if none is named.
func loadAccounts(dir string) (broker.Accounts, error) {
	if dir == "" {
		return nil, nil
	}
	roster, err := access.Load(dir)
	if err != nil {
		return nil, err
	}
	return roster.Config, nil
}

// Conn returns the broker's own connection, which has every right. [Broker.Close] closes it.
func (b *Broker) Conn() *nats.Conn { return b.conn }

// Open is the function [Open] for a market on this broker. Such a market also watches the broker's disk,
// and refuses orders while that is full and while it drains.
func (b *Broker) Open(ctx context.Context, market string, options Options) (*Market, error) {
	return open(ctx, b.conn, b, market, options)
}

// Listen lets clients in, and returns the URL that they connect to. Call it once, after the markets
// are open, so that no client meets one that is not set up.
func (b *Broker) Listen() (url string, err error) {
	if b.options.Listen == "" {
		return "", errors.New("the broker was given no address to listen on")
	}
	return b.server.Listen()
}

// Reload reads the folder of credentials again, if there is one. Clients that have lost theirs are cut off.
func (b *Broker) Reload() error {
	accounts, err := loadAccounts(b.options.Credentials)
	if err != nil || accounts == nil {
		return err
	}
	return b.server.Reload(accounts)
}

// Close stops the broker. Call it once each [Market.Run] has returned.
func (b *Broker) Close() {
	b.conn.Close()
	b.server.Close()
}

// SetDomain names the JetStream domain of a connection to a leaf node. Call it before the connection is given to
// [Open], or to any client or reader of the packages ingest and publish, which then all use that domain's JetStream.
func SetDomain(conn *nats.Conn, domain string) error { return broker.SetDomain(conn, domain) }
