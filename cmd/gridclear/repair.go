package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newRepair) }

type repairFlags struct {
	storeFlags
	rebuild, acceptLoss bool
	from                string
	day                 dayFlag
}

func newRepair() *cobra.Command {
	var f repairFlags
	cmd := &cobra.Command{
		Use:   "repair",
		Short: "List what a damaged market lacks, take it from a backup, or accept the loss",
		Long: "List what a damaged market lacks, take it from a backup, or accept the loss.\n\n" +
			"Without --rebuild, --from or --accept-loss it changes nothing.",
		Example: "  gridclear repair --data data\n  gridclear repair --market two-zones --from market.zip\n" +
			"  gridclear repair --market two-zones --accept-loss --day 2025-04-01",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.repair(cmd) },
	}
	f.storeFlags.add(cmd)
	f.addMarket(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&f.rebuild, "rebuild", false, "write again the receipts and results that follow from the log")
	flags.StringVar(&f.from, "from", "", "rebuild, and take lost entries from this backup `file`")
	flags.BoolVar(&f.acceptLoss, "accept-loss", false, "rebuild, and have days clear without the entries that stay lost; this is final")
	flags.Var(&f.day, "day", "accept only this day's losses")
	return cmd
}

func (f *repairFlags) repair(cmd *cobra.Command) error {
	if f.day != "" && !f.acceptLoss {
		return badInput(errors.New("--day limits --accept-loss, and does nothing without it"))
	}
	options := pipeline.RepairOptions{AcceptLoss: f.acceptLoss, Day: schemas.Day(f.day)}
	if f.from != "" {
		file, err := os.Open(f.from)
		if err != nil {
			return badInput(err)
		}
		defer func() { _ = file.Close() }() // it is only read
		info, err := file.Stat()
		if err != nil {
			return err
		}
		options.Backup = io.NewSectionReader(file, 0, info.Size())
	}
	return f.withMarkets(cmd, func(ctx context.Context, conn *nats.Conn, ids []string) error {
		sound := true
		for _, id := range ids {
			left, err := f.mend(ctx, cmd.OutOrStdout(), conn, id, options)
			if err != nil {
				return err
			}
			printRemaining(cmd.OutOrStdout(), id, left)
			sound = sound && left.OK()
		}
		if !sound {
			return errors.New("the store is damaged: see --rebuild, --from and --accept-loss")
		}
		fmt.Fprintln(cmd.OutOrStdout(), "Nothing is missing")
		return nil
	})
}

// mend does what the flags ask for one market, and returns what is still wrong with it.
func (f *repairFlags) mend(ctx context.Context, w io.Writer, conn *nats.Conn, id string, o pipeline.RepairOptions,
) (*pipeline.Report, error) {
	if !f.rebuild && f.from == "" && !f.acceptLoss {
		return pipeline.Verify(ctx, conn, id, pipeline.VerifyOptions{})
	}
	done, left, err := pipeline.Repair(ctx, conn, id, o)
	for _, line := range done {
		fmt.Fprintf(w, "%s: %s\n", id, printable(line))
	}
	if errors.Is(err, broker.ErrBadBackup) {
		err = badInput(err)
	}
	return left, err
}

func printRemaining(w io.Writer, market string, report *pipeline.Report) {
	for _, damage := range report.Damage {
		fmt.Fprintf(w, "%s: %s\n", market, printable(damage))
	}
	for _, verdict := range report.Days {
		if !verdict.OK() {
			printVerdict(w, market, verdict)
		}
	}
	printSkipped(w, market, report)
}
