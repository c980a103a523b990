package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/files/atomicfile"
)

func init() { register(newBackup) }

func newBackup() *cobra.Command {
	var store storeFlags
	cmd := &cobra.Command{
		Use:     "backup FILE",
		Short:   "Copy markets, running or stopped, to a file",
		Long:    "Copy markets, running or stopped, to a file.\n\nThe file holds every order, so keep it as secret as the data folder.",
		Example: "  gridclear backup two-zones.zip --market two-zones\n  gridclear backup all.zip --data data",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return store.withMarkets(cmd, func(ctx context.Context, conn *nats.Conn, ids []string) error {
				return backup(ctx, cmd.OutOrStdout(), conn, ids, args[0])
			})
		},
	}
	store.add(cmd)
	store.addMarket(cmd)
	return cmd
}

func backup(ctx context.Context, w io.Writer, conn *nats.Conn, ids []string, path string) (err error) {
	markets := make([]*broker.Market, len(ids))
	for i, id := range ids {
		if markets[i], err = broker.Attach(conn, id); err != nil {
			return err
		}
	}
	file, err := atomicfile.Create(path, 0o600)
	if err != nil {
		return badInput(err)
	}
	defer file.Abort()
	if err := broker.Backup(ctx, file, markets...); err != nil {
		return err
	}
	if err := file.Commit(); err != nil {
		return err
	}
	fmt.Fprintf(w, "Backed up %s to %s\n", strings.Join(ids, ", "), path)
	return nil
}
