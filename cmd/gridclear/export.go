package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/export"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newExport) }

type exportFlags struct {
	store              storeFlags
	output             outputFlags
	days               []string
	from, to           dayFlag
	table, participant string
	private            bool
}

func newExport() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Write a market's finished days as CSV, JSON Lines, Parquet, Arrow or A44",
		Long: "Write a market's finished days as CSV, JSON Lines, Parquet, Arrow or A44.\n\n" +
			"With --out, every table goes to that folder. Without it, one goes to standard output.\n" +
			"Fills are private, and need --participant or --private.",
		Example: "  gridclear export --market two-zones --out results --format parquet\n" +
			"  gridclear export --market two-zones --day 2025-04-01 --participant gasco --table fills\n" +
			"  gridclear export --data data --out prices --format a44 --eic NORTH=10YNO-4--------9",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.export(cmd) },
	}
	f.store.add(cmd)
	f.store.addMarket(cmd)
	f.output.add(cmd)
	f.output.strict.add(cmd)
	cmd.Flags().StringSliceVar(&f.days, "day", nil, "only these `days` (default all that are finished)")
	cmd.Flags().Var(&f.from, "from", "only this day and later ones")
	cmd.Flags().Var(&f.to, "to", "only this day and earlier ones")
	cmd.Flags().StringVar(&f.table, "table", "", "without --out, the `name` of the table to print (default prices)")
	cmd.Flags().StringVar(&f.participant, "participant", "", "add the fills of the participant with this `name`")
	cmd.Flags().BoolVar(&f.private, "private", false, "add every participant's fills, if the credential may read them")
	cmd.MarkFlagsMutuallyExclusive("participant", "private")
	cmd.MarkFlagsMutuallyExclusive("table", "out")
	complete(cmd, "table", export.Tables()...)
	return cmd
}

func (f *exportFlags) export(cmd *cobra.Command) error {
	for _, day := range f.days {
		if _, err := schemas.ParseDay(day); err != nil {
			return badInput(fmt.Errorf("--day %w", err))
		}
	}
	if err := checkParticipant(f.participant); err != nil {
		return badInput(err)
	}
	out, err := f.sink(cmd)
	if err != nil {
		return badInput(err)
	}
	defer out.Abort()
	return f.store.withMarkets(cmd, func(ctx context.Context, conn *nats.Conn, ids []string) error {
		if len(ids) > 1 {
			return badInput(fmt.Errorf("pick one of the markets %s with --market", strings.Join(ids, ", ")))
		}
		reader, err := publish.NewReader(conn, ids[0])
		if err != nil {
			return err
		}
		return f.copy(ctx, reader, out, cmd.ErrOrStderr())
	})
}

func (f *exportFlags) sink(cmd *cobra.Command) (sink, error) {
	if err := f.output.check(); err != nil {
		return nil, err
	}
	options := f.output.options
	options.Private = f.private || f.participant != ""
	if f.output.out != "" {
		return f.output.create(cmd, options.Private)
	}
	if len(options.Formats) > 1 || slices.Contains(options.Formats, export.A44) {
		return nil, errors.New("a44, and several formats at once, need --out")
	}
	format := export.CSV
	if len(options.Formats) == 1 {
		format = options.Formats[0]
	}
	table, err := export.NewTable(cmd.OutOrStdout(), cmp.Or(f.table, "prices"), format)
	if err != nil {
		return nil, fmt.Errorf("--table: %w: the tables are %s", err, strings.Join(export.Tables(), ", "))
	}
	if table.Private() && !options.Private {
		return nil, fmt.Errorf("the table %s is private: give --participant or --private", f.table)
	}
	return printedTable{table}, nil
}

// A printedTable is a sink on standard output, where nothing can be taken back.
type printedTable struct{ *export.Table }

func (t printedTable) Commit() error { return t.Close() }
func (t printedTable) Abort()        {}

func (f *exportFlags) copy(ctx context.Context, reader *publish.Reader, out sink, notes io.Writer) error {
	days, err := f.chosenDays(ctx, reader)
	if err != nil {
		return err
	}
	hasFills := false
	var zones []string
	for _, day := range days {
		results, err := f.read(ctx, reader, day)
		if err != nil {
			return fmt.Errorf("%s: %w", day, err)
		}
		if err := out.Add(results); err != nil {
			return err
		}
		hasFills = hasFills || len(results.Fills) > 0
		zones = addZones(zones, results)
	}
	if err := export.CheckZones(f.output.options.EIC, zones); err != nil {
		return badInput(fmt.Errorf("--eic: %w", err))
	}
	if f.participant != "" && !hasFills {
		fmt.Fprintf(notes, "gridclear: %s had no orders on these days\n", printable(f.participant))
	}
	return out.Commit()
}

// addZones adds a day's zones to a sorted list.
func addZones(zones []string, day *publish.Results) []string {
	for _, period := range day.Prices {
		for _, z := range period.Zones {
			if at, isListed := slices.BinarySearch(zones, z.Zone); !isListed {
				zones = slices.Insert(zones, at, z.Zone)
			}
		}
	}
	return zones
}

// chosenDays returns the finished days that the flags pick, in order.
func (f *exportFlags) chosenDays(ctx context.Context, reader *publish.Reader) (days []schemas.Day, err error) {
	summaries, err := reader.Days(ctx)
	if err != nil {
		return nil, err
	}
	for _, day := range f.days {
		if !slices.ContainsFunc(summaries, func(s *schemas.Summary) bool { return string(s.Day) == day }) {
			return nil, badInput(fmt.Errorf("%s is not finished, so there is nothing to export", day))
		}
	}
	for _, s := range summaries {
		if f.picks(s.Day) {
			days = append(days, s.Day)
		}
	}
	switch {
	case len(summaries) == 0:
		return nil, badInput(errors.New("no day is finished yet, so there is nothing to export"))
	case len(days) == 0:
		return nil, badInput(fmt.Errorf("no finished day is chosen: they run from %s to %s", summaries[0].Day, summaries[len(summaries)-1].Day))
	}
	return days, nil
}

func (f *exportFlags) picks(day schemas.Day) bool {
	inRange := dayFlag(day) >= f.from && (f.to == "" || dayFlag(day) <= f.to)
	return inRange && (len(f.days) == 0 || slices.Contains(f.days, string(day)))
}

func (f *exportFlags) read(ctx context.Context, reader *publish.Reader, day schemas.Day) (*publish.Results, error) {
	events, err := reader.Public(ctx, day)
	if err != nil {
		return nil, err
	}
	private, err := f.readPrivate(ctx, reader, day)
	if err != nil {
		return nil, err
	}
	return publish.Decode(append(events, private...))
}

func (f *exportFlags) readPrivate(ctx context.Context, reader *publish.Reader, day schemas.Day) ([]publish.Event, error) {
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
