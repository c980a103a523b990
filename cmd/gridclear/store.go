package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline"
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

var errRefused = errors.New("this credential may read only public results and its own, of a market that --market names: " +
	"all else needs the pipeline's")

// with calls use with a connection to the broker, or to one started on the data folder.
func (f *storeFlags) with(cmd *cobra.Command, use func(context.Context, *nats.Conn) error) error {
	log := newLogger(cmd, zap.WarnLevel)
	if f.data != "" {
		server, err := pipeline.StartBroker(pipeline.BrokerOptions{Dir: f.data, Log: log})
		if err != nil {
			return err
		}
		defer server.Close()
		return use(cmd.Context(), server.Conn())
	}
	conn, err := f.connect(log)
	if err != nil {
		return err
	}
	defer conn.Close()
	ctx, cancel := context.WithCancel(cmd.Context())
	defer cancel()
	// A request that is refused would wait for its timeout.
	logError := conn.ErrorHandler()
	conn.SetErrorHandler(func(conn *nats.Conn, sub *nats.Subscription, err error) {
		logError(conn, sub, err)
		if wasRefused(conn) {
			cancel()
		}
	})
	err = use(ctx, conn)
	if err != nil && wasRefused(conn) {
		return errRefused
	}
	return err
}

// withMarkets calls use with the ids of the stored markets that the flags pick.
func (f *storeFlags) withMarkets(cmd *cobra.Command, use func(ctx context.Context, conn *nats.Conn, ids []string) error) error {
	if _, err := os.Stat(filepath.Join(f.data, "jetstream")); f.data != "" && err != nil {
		return badInput(fmt.Errorf("%s is not a data folder", f.data))
	}
	return f.with(cmd, func(ctx context.Context, conn *nats.Conn) error {
		ids, err := f.markets(ctx, conn)
		if err != nil {
			return err
		}
		return use(ctx, conn, ids)
	})
}

func (f *storeFlags) markets(ctx context.Context, conn *nats.Conn) ([]string, error) {
	if f.market != "" {
		id, err := f.market.id()
		return []string{id}, err
	}
	ids, err := broker.Remains(ctx, conn)
	if err == nil && len(ids) == 0 {
		err = badInput(fmt.Errorf("there is no market in %s", cmp.Or(f.data, redacted(f.url))))
	}
	return ids, err
}
