// Gridclear runs day-ahead electricity auctions. See the README, or gridclear --help.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/broker/version"
)

// Exit statuses.
const (
	exitFailed   = 1
	exitBadInput = 2
)

func main() { os.Exit(run()) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A later signal ends the process at once. Some supervisors send their first one twice.
	context.AfterFunc(ctx, func() { time.AfterFunc(250*time.Millisecond, stop) })

	started := false
	root := newRoot()
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		warnOfRepeats(cmd, os.Args[1:])
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	fmt.Fprintln(os.Stderr, "gridclear:", printable(err.Error()))
	if !started {
		fmt.Fprintf(os.Stderr, "See '%s --help'.\n", cmd.CommandPath())
	}
	if !started || errors.As(err, new(inputError)) || errors.Is(err, broker.ErrAddress) {
		return exitBadInput
	}
	return exitFailed
}

// commands holds each subcommand's constructor. A subcommand's file registers it.
var commands []func() *cobra.Command

func register(command func() *cobra.Command) { commands = append(commands, command) }

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "gridclear",
		Short: "Run day-ahead electricity auctions, from past days' files or as a live market",
		Long: "Run day-ahead electricity auctions, from past days' files or as a live market.\n\n" +
			"To see it work, run gridclear demo. Days are written as 2025-04-01, and periods count from 1.\n" +
			"The exit status is 0 on success, 2 if the flags, files or orders are at fault, and 1 if anything else fails.",
		Example: "  gridclear demo\n  gridclear replay days/ --out results/",
		Version: version.String(), SilenceUsage: true, SilenceErrors: true,
	}
	root.PersistentFlags().Var(new(logLevel), "log-level", "the least level to log: debug, info, warn or error")
	root.PersistentFlags().Bool("log-json", false, "log as JSON")
	complete(root, "log-level", "debug", "info", "warn", "error")
	for _, command := range commands {
		root.AddCommand(command())
	}
	arrange(root)
	return root
}

// An inputError is the fault of the user's flags or files.
type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// badInput marks an error, if there is one, for exit status 2.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return inputError{err}
}
