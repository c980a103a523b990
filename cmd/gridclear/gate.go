package main

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newGate) }

type gateFlags struct {
	actFlags
	at string
}

func newGate() *cobra.Command {
	var f gateFlags
	cmd := &cobra.Command{
		Use:   "gate DAY --at TIME",
		Short: "Move one day's gate while it is open",
		Long: "Move one day's gate while it is open, and tell subscribers.\n\n" +
			"A time without an offset is in the market's time zone. A time of day alone is on the\n" +
			"date of the day's present gate, or else on the day before delivery.",
		Example: "  gridclear gate --market two-zones 2025-04-01 --at 12:30 --reason 'capacities came late'\n" +
			"  gridclear gate --market two-zones 2025-04-01 --at 2025-03-31T12:30:00+02:00",
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args, f.move) },
	}
	f.actFlags.add(cmd, " and for all subscribers")
	cmd.Flags().StringVar(&f.at, "at", "", "the `time` of the new gate, as 12:30, 2025-03-31T12:30 or with an offset")
	_ = cmd.MarkFlagRequired("at") // the flag is there
	return cmd
}

func (f *gateFlags) move(cmd *cobra.Command, operator *ingest.Client) error {
	at, err := f.moment(cmd.Context(), operator)
	if err != nil {
		return err
	}
	receipt, err := f.send(cmd, func(ctx context.Context, day schemas.Day) (schemas.Receipt, error) {
		return operator.MoveGate(ctx, day, at, f.reason)
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s: the gate closes at %s, log sequence %d\n", f.day, at.Format(time.RFC3339), receipt.Sequence)
	return nil
}

// moment reads --at. Only a time with an offset needs no running pipeline.
func (f *gateFlags) moment(ctx context.Context, operator *ingest.Client) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02 15:04:05Z07:00", "2006-01-02 15:04Z07:00"} {
		at, err := time.Parse(layout, f.at)
		if err == nil {
			return at, nil
		}
	}
	status, err := operator.Status(ctx)
	if err != nil {
		return time.Time{}, fmt.Errorf("--at %.40q has no offset, and the market's time zone is not known: %w", f.at, err)
	}
	at, err := localGate(status, schemas.Day(f.day), f.at)
	return at, badInput(err)
}

// localGate reads a time on the market's clocks. It refuses one that they skip, or show twice.
func localGate(status *schemas.MarketStatus, day schemas.Day, text string) (time.Time, error) {
	zone, err := time.LoadLocation(status.Timezone)
	if err != nil {
		return time.Time{}, err
	}
	date := day.Add(-1)
	for _, open := range status.Open {
		if open.Day == day && !open.Closes.IsZero() {
			date = schemas.DayOf(open.Closes.In(zone))
		}
	}
	for _, dated := range []string{text, string(date) + " " + text} {
		for _, layout := range []string{"2006-01-02T15:04", "2006-01-02T15:04:05", "2006-01-02 15:04", time.DateTime} {
			shown, err := time.Parse(layout, dated)
			if err == nil {
				return onlyMoment(shown, zone)
			}
		}
	}
	return time.Time{}, fmt.Errorf("--at %.40q is not a time: write it as 12:30, 2025-03-31T12:30 or 2025-03-31T12:30:00+02:00", text)
}

// onlyMoment returns when a zone's clocks show what UTC's do at the given time.
func onlyMoment(shown time.Time, zone *time.Location) (time.Time, error) {
	var found []time.Time
	for _, near := range []time.Time{shown.AddDate(0, 0, -1), shown.AddDate(0, 0, 1)} {
		_, offset := near.In(zone).Zone()
		moment := shown.Add(-time.Duration(offset) * time.Second).In(zone)
		if _, actual := moment.Zone(); actual == offset {
			found = append(found, moment)
		}
	}
	if len(found) == 0 || !found[0].Equal(found[len(found)-1]) {
		return time.Time{}, fmt.Errorf("the clocks in %s change around %s: give --at with an offset", zone, shown.Format("2006-01-02 15:04"))
	}
	return found[0], nil
}
