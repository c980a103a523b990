package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// storedFlags pick finished days of one market, and whose private results to read with them.
type storedFlags struct {
	store    storeFlags
	days     []string
	from, to dayFlag
	revision uint
	// The commands add the flags for these.
	participant string
	private     bool
}

func (f *storedFlags) add(cmd *cobra.Command) {
	f.store.add(cmd)
	f.store.addMarket(cmd)
	cmd.Flags().StringSliceVar(&f.days, "day", nil, "only these `days` (default all that are finished)")
	cmd.Flags().Var(&f.from, "from", "only this day and later ones")
	cmd.Flags().Var(&f.to, "to", "only this day and earlier ones")
	cmd.Flags().UintVar(&f.revision, "revision", 0,
		"only the revision with this `number`, where 0 is a day's first results (default the latest)")
}

func (f *storedFlags) check() error {
	for _, day := range f.days {
		if _, err := schemas.ParseDay(day); err != nil {
			return badInput(fmt.Errorf("--day %w", err))
		}
	}
	return badInput(checkParticipant(f.participant))
}

// withReader calls use with a reader of the market and the revision that the flags pick.
func (f *storedFlags) withReader(cmd *cobra.Command, use func(context.Context, *publish.Reader) error) error {
	return f.store.withMarkets(cmd, func(ctx context.Context, conn *nats.Conn, ids []string) error {
		if len(ids) > 1 {
			return badInput(fmt.Errorf("pick one of the markets %s with --market", strings.Join(ids, ", ")))
		}
		reader, err := publish.NewReader(conn, ids[0])
		if err != nil {
			return err
		}
		if cmd.Flags().Changed("revision") {
			reader = reader.At(int(f.revision))
		}
		return use(ctx, reader)
	})
}

// chosenDays returns the summaries of the finished days that the flags pick, in order. The verb says what they are for.
func (f *storedFlags) chosenDays(ctx context.Context, reader *publish.Reader, verb string) (days []*schemas.Summary, err error) {
	summaries, err := reader.Days(ctx)
	if err != nil {
		return nil, err
	}
	finished := "finished"
	if f.revision > 0 {
		finished = fmt.Sprint("finished in revision ", f.revision)
	}
	for _, day := range f.days {
		if !slices.ContainsFunc(summaries, func(s *schemas.Summary) bool { return string(s.Day) == day }) {
			return nil, badInput(fmt.Errorf("%s is not %s, so there is nothing to %s", day, finished, verb))
		}
	}
	for _, s := range summaries {
		if f.picks(s.Day) {
			days = append(days, s)
		}
	}
	switch {
	case len(summaries) == 0:
		return nil, badInput(fmt.Errorf("no day is %s yet, so there is nothing to %s", finished, verb))
	case len(days) == 0:
		return nil, badInput(fmt.Errorf("no finished day is chosen: they run from %s to %s", summaries[0].Day, summaries[len(summaries)-1].Day))
	}
	return days, nil
}

func (f *storedFlags) picks(day schemas.Day) bool {
	inRange := dayFlag(day) >= f.from && (f.to == "" || dayFlag(day) <= f.to)
	return inRange && (len(f.days) == 0 || slices.Contains(f.days, string(day)))
}

// read returns the results of a summary's revision: the public ones, or those of some topics, and the private ones that the flags pick.
func (f *storedFlags) read(
	ctx context.Context, reader *publish.Reader, s *schemas.Summary, topics ...schemas.Topic,
) (*publish.Results, error) {
	reader = reader.At(s.Revision)
	events, err := reader.Public(ctx, s.Day, topics...)
	if err != nil {
		return nil, err
	}
	private, err := f.readPrivate(ctx, reader, s.Day)
	if err != nil {
		return nil, err
	}
	return publish.Decode(append(events, private...))
}

func (f *storedFlags) readPrivate(ctx context.Context, reader *publish.Reader, day schemas.Day) ([]publish.Event, error) {
	switch {
	case f.private:
		return reader.AllPrivate(ctx, day)
	case f.participant == "":
		return nil, nil
	case f.store.data != "": // no pipeline runs that could be asked
		events, err := reader.AllPrivate(ctx, day)
		return slices.DeleteFunc(events, func(e publish.Event) bool { return e.Participant != f.participant }), err
	}
	return fetchPrivate(ctx, reader, f.participant, day)
}

// fetchPrivate asks the pipeline for each of a participant's results of a day.
func fetchPrivate(ctx context.Context, reader *publish.Reader, participant string, day schemas.Day) ([]publish.Event, error) {
	var events []publish.Event
	for _, topic := range catalog.Topics(catalog.Result.Private) {
		event, err := reader.Private(ctx, participant, day, topic)
		if errors.Is(err, publish.ErrNotPublished) {
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("reading the %s of %s: %w", topic, participant, err)
		}
		events = append(events, event)
	}
	return events, nil
}
