package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/internal/atomicfile"
	"github.com/gridclear/gridclear/internal/broker"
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
