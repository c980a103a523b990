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

func init() { register(newSubmit) }

type submitFlags struct {
	orderFlags
	participant                string
	cancel                     []string
	replace, cancelAll, dryRun bool
	timeout                    timeoutFlag

	deliveries []*delivery
	byBook     map[bookKey]*delivery
}

const receiptTimeout = timeoutFlag(30 * time.Second)

func newSubmit() *cobra.Command {
	f := submitFlags{timeout: receiptTimeout, byBook: map[bookKey]*delivery{}}
	cmd := &cobra.Command{
		Use:   "submit [FILE...]",
		Short: "Submit, replace or cancel orders, and print the receipts",
		Long: "Submit, replace or cancel orders, and print the receipts and what then stands.\n\n" +
			"A file is an order file, or one submission as JSON; - is JSON on standard input.\n" +
			"An order file becomes one submission for each participant and day, or several if\n" +
			"it is over a megabyte. The command stops at the first that is rejected.\n\n" +
			"Orders are added to those that stand, and take the place of any with the same id.\n" +
			"With --replace, the files become the participant's whole book for each day that\n" +
			"they name: all of it, or if anything goes wrong, none.",
		Example: "  gridclear submit --market two-zones examples/two-zones/orders.csv\n" +
			"  gridclear submit --creds gasco.nk --replace book.csv\n" +
			"  gridclear submit --market two-zones --participant gasco --day 2025-04-01 --cancel gas-18",
		RunE: f.run,
	}
	f.orderFlags.add(cmd, "the delivery day of JSON, of cancellations and of a file with no day column; of other files, the only day to send")
	flags := cmd.Flags()
	flags.StringVar(&f.participant, "participant", "",
		"the `name` of the participant, where the file does not say; by default the credential's holder")
	flags.StringArrayVar(&f.cancel, "cancel", nil, "cancel the order with this `id`, for --day; may be repeated")
	flags.BoolVar(&f.replace, "replace", false, "make the files the whole book for the days that they name")
	flags.BoolVar(&f.cancelAll, "cancel-all", false, "cancel all orders for --day")
	flags.BoolVar(&f.dryRun, "dry-run", false, "check against the market's live rules and the standing orders, and send nothing")
	flags.Var(&f.timeout, "timeout", "how long to wait for each receipt")
	cmd.MarkFlagsMutuallyExclusive("replace", "cancel", "cancel-all")
	return cmd
}

func (f *submitFlags) run(cmd *cobra.Command, paths []string) error {
	holder, err := f.identify(cmd, &f.participant)
	if err != nil {
		return err
	}
	if err := f.gather(cmd, paths); err != nil {
		return badInput(err)
	}
	f.adoptMarket(cmd, holder)
	return f.withClient(cmd, func(client *ingest.Client) error {
		s := sending{f, cmd, client}
		for _, d := range f.deliveries {
			if err := s.prepare(d); err != nil {
				return err
			}
		}
		if f.dryRun {
			return nil
		}
		return s.sendAll()
	})
}

// A sending is a run of submit that has its connection.
type sending struct {
	*submitFlags
	cmd    *cobra.Command
	client *ingest.Client
}

func (s sending) bounded() (context.Context, context.CancelFunc) {
	return context.WithTimeout(s.cmd.Context(), time.Duration(s.timeout))
}

func (s sending) say(d *delivery, format string, args ...any) {
	fmt.Fprintf(s.cmd.OutOrStdout(), "%s %s: %s\n", d.day, printable(d.participant), fmt.Sprintf(format, args...))
}

// prepare does what comes before anything is sent. Several books are each tried before the first is
// replaced, so that a fault in one day leaves the others as they are too.
func (s sending) prepare(d *delivery) error {
	if err := s.warnOfDoubling(d); err != nil {
		return err
	}
	if !s.dryRun && (!s.replace || len(s.deliveries) == 1) {
		return nil
	}
	count, err := s.try(d)
	if err == nil && s.dryRun {
		s.say(d, "would be accepted, and %s would stand", describeCount(count))
	}
	return err
}

// warnOfDoubling gives up in silence on a market that does not answer, whose log may still store the orders.
func (s sending) warnOfDoubling(d *delivery) error {
	if s.replace || d.portfolio == nil || len(d.portfolio.Unnamed) == 0 {
		return nil
	}
	ctx, cancel := s.bounded()
	defer cancel()
	book, err := s.client.Orders(ctx, d.day, d.participant)
	if err != nil || book.Closed {
		return s.cmd.Context().Err()
	}
	if warning := d.portfolio.Doubling(book, s.cancel); warning != "" {
		return s.read.strict.warn(s.cmd, warning+": to make the file the whole book, send it with --replace")
	}
	return nil
}

// try returns what would stand after a delivery.
func (s sending) try(d *delivery) (schemas.Count, error) {
	ctx, cancel := s.bounded()
	defer cancel()
	trial, err := s.client.Trial(ctx, d.day, d.participant)
	if errors.As(err, new(*schemas.RejectedError)) {
		err = badInput(err)
	}
	if err != nil {
		return schemas.Count{}, err
	}
	for _, p := range d.parcels {
		if err := trial.Submit(p.body); err != nil {
			return schemas.Count{}, badInput(p.explain(err))
		}
	}
	return trial.Count(), nil
}

func (s sending) sendAll() error {
	left := 0
	for _, d := range s.deliveries {
		left += len(d.parcels)
	}
	for _, d := range s.deliveries {
		for _, p := range d.parcels {
			left--
			err := s.send(d, p)
			switch {
			case err != nil && p.isStaged:
				return fmt.Errorf("%w (the book for %s is as it was)", err, d.day)
			case err != nil && left > 0:
				return fmt.Errorf("%w (later submissions not sent: %d)", err, left)
			case err != nil:
				return err
			}
		}
		s.sayWhatStands(d)
	}
	return nil
}

func (s sending) send(d *delivery, p parcel) error {
	ctx, cancel := s.bounded()
	defer cancel()
	receipt, err := s.client.SubmitJSON(ctx, d.day, d.participant, p.body)
	if err != nil || p.isStaged && receipt.Rejection == nil {
		return err
	}
	s.say(d, "%s, log sequence %d", receipt.Status, receipt.Sequence)
	if receipt.Rejection != nil {
		return badInput(p.explain(receipt.Err()))
	}
	return nil
}

// sayWhatStands fails with no more than a warning, since the orders are accepted.
func (s sending) sayWhatStands(d *delivery) {
	ctx, cancel := s.bounded()
	defer cancel()
	count, err := s.client.Count(ctx, d.day, d.participant)
	if err != nil {
		printWarning(s.cmd, "the market does not say what now stands: "+err.Error())
		return
	}
	s.say(d, "%s", describeStanding(count))
}

// checkParticipant refuses a --participant that is given, and is no name.
func checkParticipant(name string) error {
	if err := schemas.CheckName(name); err != nil && name != "" {
		return fmt.Errorf("--participant %w", err)
	}
	return nil
}
