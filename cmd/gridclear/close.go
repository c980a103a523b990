package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newClose) }

type closeFlags struct {
	actFlags
	yes bool
}

func newClose() *cobra.Command {
	var f closeFlags
	cmd := &cobra.Command{
		Use:   "close DAY",
		Short: "Close a day's gate, which starts its auction",
		Long: "Close a day's gate, which starts its auction. That cannot be undone.\n\n" +
			"On a terminal it asks first, if the day has no orders or is not the next to close.",
		Example: "  gridclear close --market two-zones 2025-04-01",
		Args:    cobra.MaximumNArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args, f.close) },
	}
	f.actFlags.add(cmd, "")
	cmd.Flags().BoolVarP(&f.yes, "yes", "y", false, "do not ask, even on a terminal")
	return cmd
}

func (f *closeFlags) close(cmd *cobra.Command, operator *ingest.Client) error {
	if !f.yes && term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stdout.Fd())) {
		if err := f.confirm(cmd, operator); err != nil {
			return err
		}
	}
	receipt, err := f.send(cmd, func(ctx context.Context, day schemas.Day) (schemas.Receipt, error) {
		return operator.CloseGateFor(ctx, day, f.reason)
	})
	if errors.Is(err, ingest.ErrNoReceipt) {
		fmt.Fprintf(cmd.OutOrStdout(), "%s: closed in the log; no pipeline has answered yet\n", f.day)
		return nil
	}
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s: closed, log sequence %d\n", f.day, receipt.Sequence)
	return nil
}

// confirm asks the user, if there is any doubt that the day is the one that was meant.
func (f *closeFlags) confirm(cmd *cobra.Command, operator *ingest.Client) error {
	var doubts []string
	status, err := operator.Status(cmd.Context())
	if err == nil {
		doubts = doubtsOfClosing(status, schemas.Day(f.day))
	} else {
		doubts = []string{fmt.Sprintf("Whether %s has orders is not known: %s.", f.day, printable(err.Error()))}
	}
	if len(doubts) == 0 {
		return nil
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s\nClose %s? That cannot be undone. [y/N] ", strings.Join(doubts, "\n"), f.day)
	answers := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(cmd.InOrStdin()).ReadString('\n') // no answer is no
		answers <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case answer := <-answers:
		if answer == "y" || answer == "yes" {
			return nil
		}
		return fmt.Errorf("%s is not closed", f.day)
	case <-cmd.Context().Done():
		return cmd.Context().Err()
	}
}

// doubtsOfClosing returns the signs that a day is mistyped.
func doubtsOfClosing(status *schemas.MarketStatus, day schemas.Day) (doubts []string) {
	if !slices.ContainsFunc(status.Open, func(open schemas.OpenDay) bool { return open.Day == day && open.Orders > 0 }) {
		doubts = append(doubts, fmt.Sprintf("%s has no orders, or is closed already.", day))
	}
	if next := status.NextToClose(); next != "" && next != day {
		doubts = append(doubts, fmt.Sprintf("The next day to close is %s.", next))
	}
	return doubts
}
