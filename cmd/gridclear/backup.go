package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/internal/atomicfile"
	"github.com/gridclear/gridclear/internal/broker"
)

func init() {
	register(newBackup)
	register(newRestore)
}

func newBackup() *cobra.Command {
	var store storeFlags
	cmd := &cobra.Command{
		Use:     "backup FILE",
		Short:   "Copy markets, running or stopped, to a file",
		Long:    "Copy markets, running or stopped, to a file.\n\nThe file holds every order, so keep it as secret as the data folder.",
		Example: "  gridclear backup two-zones.zip --market two-zones\n  gridclear backup all.zip --data data",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return store.withMarkets(cmd, func(conn *nats.Conn, ids []string) (err error) {
				markets := make([]*broker.Market, len(ids))
				for i, id := range ids {
					if markets[i], err = broker.Attach(conn, id); err != nil {
						return err
					}
				}
				if err := atomicfile.Write(args[0], 0o600, func(w io.Writer) error { return broker.Backup(cmd.Context(), w, markets...) }); err != nil {
					return err
				}
				fmt.Fprintf(cmd.OutOrStdout(), "Backed up %s to %s\n", strings.Join(ids, ", "), args[0])
				return nil
			})
		},
	}
	store.add(cmd)
	store.addMarket(cmd)
	return cmd
}

func newRestore() *cobra.Command {
	var store storeFlags
	var replicas int
	cmd := &cobra.Command{
		Use:     "restore FILE",
		Short:   "Put a backup's markets in a data folder, or on a broker, that lacks them",
		Example: "  gridclear restore all.zip --data restored\n  gridclear restore all.zip --nats nats://127.0.0.1:4222 --replicas 3",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := os.Open(args[0])
			if err != nil {
				return badInput(err)
			}
			defer func() { _ = file.Close() }() // it is only read
			info, err := file.Stat()
			if err != nil {
				return err
			}
			conn, done, err := store.open(cmd)
			if err != nil {
				return err
			}
			defer done()
			ids, err := broker.Restore(cmd.Context(), conn, file, info.Size(), replicas)
			if errors.Is(err, broker.ErrBadBackup) {
				return badInput(fmt.Errorf("%s %w", args[0], err))
			}
			if err == nil {
				fmt.Fprintf(cmd.OutOrStdout(), "Restored %s\n", strings.Join(ids, ", "))
			}
			return err
		},
	}
	store.add(cmd)
	cmd.Flags().IntVar(&replicas, "replicas", 1, "how many servers of a cluster hold each stream")
	return cmd
}
