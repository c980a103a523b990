package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newClose) }

func newClose() *cobra.Command {
	var client clientFlags
	var day dayFlag
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:     "close DAY",
		Short:   "Close a day's gate, which starts its auction",
		Example: "  gridclear close --market two-zones 2025-04-01",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := day.fromArgs(args); err != nil {
				return err
			}
			conn, market, err := client.open(cmd)
			if err != nil {
				return err
			}
			defer conn.Close()
			operator, err := ingest.NewClient(conn, market)
			if err != nil {
				return err
			}
			ctx, cancel := context.WithTimeout(cmd.Context(), timeout)
			defer cancel()
			receipt, err := operator.Close(ctx, schemas.Day(day))
			switch {
			case errors.Is(err, ingest.ErrNoReceipt):
				fmt.Fprintf(cmd.OutOrStdout(), "%s: closed in the log; no pipeline has answered yet\n", day)
				return nil
			case err != nil:
				return err
			case receipt.Err() != nil:
				return badInput(receipt.Err())
			}
			fmt.Fprintf(cmd.OutOrStdout(), "%s: closed, log sequence %d\n", day, receipt.Sequence)
			return nil
		},
	}
	client.add(cmd)
	cmd.Flags().Var(&day, "day", "the day, in place of the argument")
	cmd.Flags().DurationVar(&timeout, "timeout", 30*time.Second, "how long to wait for the receipt")
	return cmd
}

// fromArgs takes the day from the one argument, unless the flag gave it.
func (d *dayFlag) fromArgs(args []string) error {
	if (len(args) == 1) == (*d != "") {
		return badInput(errors.New("give the day once, as 2025-04-01"))
	}
	if len(args) == 1 {
		return badInput(d.Set(args[0]))
	}
	return nil
}
