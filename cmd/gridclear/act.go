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

// actFlags are those of each of the operator's acts on a day.
type actFlags struct {
	clientFlags
	day     dayFlag
	reason  string
	timeout timeoutFlag
}

// add takes the end of the sentence that describes --reason.
func (f *actFlags) add(cmd *cobra.Command, whoIsTold string) {
	f.timeout = receiptTimeout
	f.clientFlags.add(cmd)
	cmd.Flags().Var(&f.day, "day", "the day, in place of the argument")
	cmd.Flags().StringVar(&f.reason, "reason", "", "the `text` that says why, for the log"+whoIsTold)
	cmd.Flags().Var(&f.timeout, "timeout", "how long to wait for the receipt")
}

// run takes the day from the arguments, and calls act with a client.
func (f *actFlags) run(cmd *cobra.Command, args []string, act func(*cobra.Command, *ingest.Client) error) error {
	if err := f.day.fromArgs(args); err != nil {
		return err
	}
	return f.withClient(cmd, func(operator *ingest.Client) error { return act(cmd, operator) })
}

// send does an act within the timeout. A rejection is an error.
func (f *actFlags) send(cmd *cobra.Command, act func(context.Context, schemas.Day) (schemas.Receipt, error)) (schemas.Receipt, error) {
	ctx, cancel := context.WithTimeout(cmd.Context(), time.Duration(f.timeout))
	defer cancel()
	receipt, err := act(ctx, schemas.Day(f.day))
	if errors.Is(err, ingest.ErrNoReceipt) {
		return receipt, fmt.Errorf("%w: the pipeline accepts or rejects it once it runs", err)
	}
	if err != nil {
		return receipt, err
	}
	return receipt, badInput(receipt.Err())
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
