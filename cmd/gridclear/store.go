package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
)

// storeFlags name everything that is stored: a running broker, or the data folder
// of one that is stopped.
type storeFlags struct {
	brokerFlags
	market marketFlag
	data   string
}

func (f *storeFlags) add(cmd *cobra.Command) {
	f.addRunning(cmd)
	cmd.Flags().StringVar(&f.data, "data", "", "use this data `folder` of a stopped market, and not a running broker")
	cmd.MarkFlagsMutuallyExclusive("data", "nats")
}

func (f *storeFlags) addMarket(cmd *cobra.Command) {
	cmd.Flags().StringVar((*string)(&f.market), "market", "", "only the market with this `id`, or with this folder or market.toml")
}

// open returns a connection with the pipeline's rights.
func (f *storeFlags) open(cmd *cobra.Command) (conn *nats.Conn, done func(), err error) {
	log := newLogger(cmd, zap.WarnLevel)
	if f.data == "" {
		conn, err = f.connect(log)
		return conn, conn.Close, err
	}
	server, conn, err := startEmbedded(broker.Options{Dir: f.data, Sync: true, Log: log})
	return conn, func() { conn.Close(); server.Close() }, err
}

// withMarkets calls use with the ids of the stored markets that the flags pick.
func (f *storeFlags) withMarkets(cmd *cobra.Command, use func(conn *nats.Conn, ids []string) error) error {
	if _, err := os.Stat(filepath.Join(f.data, "jetstream")); f.data != "" && err != nil {
		return badInput(fmt.Errorf("%s is not a data folder", f.data))
	}
	conn, done, err := f.open(cmd)
	if err != nil {
		return err
	}
	defer done()
	if f.market != "" {
		id, err := f.market.id()
		if err != nil {
			return err
		}
		return use(conn, []string{id})
	}
	ids, err := broker.Markets(cmd.Context(), conn)
	if err != nil {
		return fmt.Errorf("listing the markets, which needs the pipeline's credential: %w", err)
	}
	if len(ids) == 0 {
		return badInput(fmt.Errorf("there is no market in %s", cmp.Or(f.data, redacted(f.url))))
	}
	return use(conn, ids)
}
