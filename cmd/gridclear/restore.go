package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/internal/broker"
)

func init() { register(newRestore) }

type restoreFlags struct {
	storeFlags
	replicas int
}

func newRestore() *cobra.Command {
	var f restoreFlags
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Put a backup's markets in a data folder, or on a broker, that lacks them",
		Long: "Put a backup's markets in a data folder, or on a broker, that lacks them.\n\n" +
			"It checks the whole file first, and overwrites nothing. Start serve only afterwards.\n" +
			"To take only lost entries from a backup, use repair.",
		Example: "  gridclear restore all.zip --data restored\n  gridclear restore all.zip --nats nats://127.0.0.1:4222 --replicas 3",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.restore(cmd, args[0]) },
	}
	f.storeFlags.add(cmd)
	cmd.Flags().IntVar(&f.replicas, "replicas", 1, "how many servers of a cluster hold each stream")
	return cmd
}

func (f *restoreFlags) restore(cmd *cobra.Command, path string) error {
	if err := checkReplicas(f.replicas, f.data != ""); err != nil {
		return badInput(err)
	}
	file, err := os.Open(path)
	if err != nil {
		return badInput(err)
	}
	defer func() { _ = file.Close() }() // it is only read
	info, err := file.Stat()
	if err != nil {
		return err
	}
	return f.with(cmd, func(ctx context.Context, conn *nats.Conn) error {
		ids, err := broker.Restore(ctx, conn, file, info.Size(), f.replicas)
		if errors.Is(err, broker.ErrBadBackup) {
			return badInput(fmt.Errorf("%s %w", path, err))
		}
		if err == nil {
			fmt.Fprintf(cmd.OutOrStdout(), "Restored %s\n", strings.Join(ids, ", "))
		}
		return err
	})
}
