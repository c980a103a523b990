package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newRerun) }

type rerunFlags struct {
	actFlags
	noWait bool
}

func newRerun() *cobra.Command {
	var f rerunFlags
	cmd := &cobra.Command{
		Use:   "rerun DAY",
		Short: "Clear a day with failed periods again, as a numbered revision",
		Long: "Clear a day with failed periods again, as a numbered revision. Nothing is overwritten.\n\n" +
			"The orders that stood at the gate are cleared under the rules, the network and the borders as they are now.\n" +
			"So correct those first: with gridclear borders, or in the folder that serve is started with.\n" +
			"The command waits for the result, and exits with status 1 if periods have failed again.",
		Example: "  gridclear borders --market two-zones --day 2025-04-01 links.csv\n" +
			"  gridclear rerun --market two-zones 2025-04-01 --reason 'a capacity had the wrong sign'",
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.day.fromArgs(args); err != nil {
				return err
			}
			return f.with(cmd, func(conn *nats.Conn, market string) error { return f.rerun(cmd, conn, market) })
		},
	}
	f.actFlags.add(cmd, " and for the revision's public summary")
	cmd.Flags().BoolVar(&f.noWait, "no-wait", false, "end with the receipt, and do not wait for the result")
	return cmd
}

func (f *rerunFlags) rerun(cmd *cobra.Command, conn *nats.Conn, market string) error {
	operator, err := ingest.NewClient(conn, market)
	if err != nil {
		return err
	}
	reader, err := publish.NewReader(conn, market)
	if err != nil {
		return err
	}
	receipt, err := f.send(cmd, func(ctx context.Context, day schemas.Day) (schemas.Receipt, error) {
		return operator.Rerun(ctx, day, f.reason)
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s: clearing revision %d, log sequence %d\n", f.day, receipt.Revision, receipt.Sequence)
	if f.noWait {
		return nil
	}
	reader = reader.At(receipt.Revision)
	summary, err := awaitRevision(cmd.Context(), operator, reader, receipt.Day)
	if err != nil {
		return err
	}
	return reportRevision(cmd, reader, &summary)
}

// awaitRevision waits for the summary of the reader's revision of a day, unless that waits for a repair of the log.
func awaitRevision(ctx context.Context, operator *ingest.Client, reader *publish.Reader, day schemas.Day) (publish.Event, error) {
	const interval = 100 * time.Millisecond
	const pollsPerStatus = 20 // which reads every day's summary
	for poll := 1; ; poll++ {
		event, err := reader.Get(ctx, day, schemas.StageFinal, schemas.TopicDay, 0)
		switch {
		case err == nil:
			return event, nil
		case !errors.Is(err, publish.ErrNotPublished) || !broker.Pause(ctx, interval):
			return event, fmt.Errorf("the rerun goes on, but the wait for it has ended: %w", err)
		case poll%pollsPerStatus == 0 && isWithheld(ctx, operator, day):
			return event, fmt.Errorf("the log has lost entries on which %s depends, so the rerun waits for gridclear repair", day)
		}
	}
}

// isWithheld reports whether the market says that a day's rerun waits for a repair. One that is starting says nothing.
func isWithheld(ctx context.Context, operator *ingest.Client, day schemas.Day) bool {
	status, err := operator.Status(ctx)
	return err == nil && slices.ContainsFunc(status.Clearing, func(d schemas.ClosedDay) bool { return d.Day == day && d.Withheld })
}

// reportRevision prints how the revision with a summary went.
func reportRevision(cmd *cobra.Command, reader *publish.Reader, summary *publish.Event) error {
	events, err := reader.Public(cmd.Context(), summary.Day, schemas.TopicPrices, schemas.TopicDay)
	if err != nil {
		return err
	}
	results, err := publish.Decode(events)
	if err != nil {
		return err
	}
	printFailures(cmd.OutOrStdout(), results.Prices)
	if err := printEvent(cmd.OutOrStdout(), summary); err != nil {
		return err
	}
	if results.Summary.Rerun.KeptRules {
		printWarning(cmd, "the day's orders do not fit the market's present rules or network, so it has kept its own")
	}
	if results.Summary.Failed() {
		return fmt.Errorf("revision %d of %s has failed periods too", summary.Revision, summary.Day)
	}
	return nil
}
