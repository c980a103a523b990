package main

import (
	"bytes"
	"cmp"
	"fmt"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/schemas"
)

// brokerFlags say how to reach a broker.
type brokerFlags struct {
	url, creds, authority string
}

func (f *brokerFlags) add(cmd *cobra.Command, url, usage string) {
	cmd.Flags().StringVar(&f.url, "nats", url, usage)
	cmd.Flags().StringVar(&f.creds, "creds", os.Getenv("NATS_CREDS"), "the `file` with the credential for that broker; NATS_CREDS sets the default")
	cmd.Flags().StringVar(&f.authority, "tls-ca", os.Getenv("NATS_CA"), "require TLS of that broker, signed by the authority in this PEM `file`; NATS_CA sets the default")
}

func defaultURL() string { return cmp.Or(os.Getenv("NATS_URL"), nats.DefaultURL) }

// identity returns the options for the credential and the authority.
func (f *brokerFlags) identity() (options []nats.Option, err error) {
	if f.authority != "" {
		options = append(options, nats.RootCAs(f.authority))
	}
	if f.creds == "" {
		return options, nil
	}
	text, err := os.ReadFile(f.creds)
	if bytes.Contains(text, []byte("NATS USER JWT")) { // of a broker that has an operator
		return append(options, nats.UserCredentials(f.creds)), nil
	}
	if err != nil {
		return nil, err
	}
	seed, err := nats.NkeyOptionFromSeed(f.creds)
	return append(options, seed), err
}

// connect connects, and from then on reconnects for as long as it takes.
func (f *brokerFlags) connect(log *zap.Logger) (*nats.Conn, error) {
	options, err := f.identity()
	if err != nil {
		return nil, badInput(fmt.Errorf("--creds %s: %w", f.creds, err))
	}
	conn, err := nats.Connect(f.url, append(options,
		nats.Name("gridclear"), nats.MaxReconnects(-1), nats.ReconnectWait(250*time.Millisecond), nats.PingInterval(10*time.Second),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				log.Warn("lost the broker", zap.Error(err))
			}
		}),
		nats.ReconnectHandler(func(conn *nats.Conn) { log.Info("reconnected", zap.String("url", conn.ConnectedUrlRedacted())) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("the broker refused", zap.Error(err)) }),
	)...)
	if err != nil {
		return nil, fmt.Errorf("connecting to %s: %w", redacted(f.url), err)
	}
	return conn, nil
}

// redacted returns a list of URLs without their passwords and tokens.
func redacted(urls string) string {
	list := strings.Split(urls, ",")
	for i, text := range list {
		if u, err := url.Parse(strings.TrimSpace(text)); err == nil && u.User != nil {
			u.User = nil
			list[i] = u.String()
		}
	}
	return strings.Join(list, ",")
}

// clientFlags name a market on a running broker.
type clientFlags struct {
	brokerFlags
	market string
}

func (f *clientFlags) add(cmd *cobra.Command) {
	f.brokerFlags.add(cmd, defaultURL(), "the broker's `URL`; NATS_URL sets the default")
	cmd.Flags().StringVar(&f.market, "market", schemas.DefaultRules().ID, "the market's `id`, or the folder that holds its market.toml")
}

// open returns a connection and the market's id.
func (f *clientFlags) open(cmd *cobra.Command) (*nats.Conn, string, error) {
	id, err := f.marketID()
	if err != nil {
		return nil, "", badInput(err)
	}
	conn, err := f.connect(newLogger(cmd, zap.WarnLevel))
	return conn, id, err
}

func (f *clientFlags) marketID() (string, error) {
	if _, err := os.Stat(f.market + "/market.toml"); err != nil {
		return f.market, schemas.CheckMarketID(f.market)
	}
	market, err := folder.Open([]string{f.market + "/market.toml"}, folder.Options{})
	if err != nil {
		return "", err
	}
	return market.Setup().Rules.ID, market.Close()
}

// dayFlag is a flag that holds a day.
type dayFlag schemas.Day

func (d *dayFlag) Type() string   { return "day" }
func (d *dayFlag) String() string { return string(*d) }

func (d *dayFlag) Set(text string) error {
	day, err := schemas.ParseDay(text)
	*d = dayFlag(day)
	return err
}
