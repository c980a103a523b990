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

type closeFlags struct {
	clientFlags
	day     dayFlag
	timeout timeoutFlag
}

func newClose() *cobra.Command {
	f := closeFlags{timeout: receiptTimeout}
	cmd := &cobra.Command{
		Use:     "close DAY",
		Short:   "Close a day's gate, which starts its auction",
		Example: "  gridclear close --market two-zones 2025-04-01",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.day.fromArgs(args); err != nil {
				return err
			}
			return f.withClient(cmd, func(operator *ingest.Client) error { return f.close(cmd, operator) })
		},
	}
	f.clientFlags.add(cmd)
	cmd.Flags().Var(&f.day, "day", "the day, in place of the argument")
	cmd.Flags().Var(&f.timeout, "timeout", "how long to wait for the receipt")
	return cmd
}

func (f *closeFlags) close(cmd *cobra.Command, operator *ingest.Client) error {
	ctx, cancel := context.WithTimeout(cmd.Context(), time.Duration(f.timeout))
	defer cancel()
	receipt, err := operator.CloseGate(ctx, schemas.Day(f.day))
	switch {
	case errors.Is(err, ingest.ErrNoReceipt):
		fmt.Fprintf(cmd.OutOrStdout(), "%s: closed in the log; no pipeline has answered yet\n", f.day)
		return nil
	case err != nil:
		return err
	case receipt.Err() != nil:
		return badInput(receipt.Err())
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s: closed, log sequence %d\n", f.day, receipt.Sequence)
	return nil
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
