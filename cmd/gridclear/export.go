package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/export"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newExport) }

type exportFlags struct {
	storedFlags
	output outputFlags
	table  string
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
	f.storedFlags.add(cmd)
	f.output.add(cmd)
	f.output.strict.add(cmd)
	cmd.Flags().StringVar(&f.table, "table", "", "without --out, the `name` of the table to print (default prices)")
	cmd.Flags().StringVar(&f.participant, "participant", "", "add the fills of the participant with this `name`")
	cmd.Flags().BoolVar(&f.private, "private", false, "add every participant's fills, if the credential may read them")
	cmd.MarkFlagsMutuallyExclusive("participant", "private")
	cmd.MarkFlagsMutuallyExclusive("table", "out")
	complete(cmd, "table", export.Tables()...)
	return cmd
}

func (f *exportFlags) export(cmd *cobra.Command) error {
	if err := f.check(); err != nil {
		return err
	}
	out, err := f.sink(cmd)
	if err != nil {
		return badInput(err)
	}
	defer out.Abort()
	return f.withReader(cmd, func(ctx context.Context, reader *publish.Reader) error {
		return f.copy(ctx, cmd, reader, out)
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

func (f *exportFlags) copy(ctx context.Context, cmd *cobra.Command, reader *publish.Reader, out sink) error {
	days, err := f.chosenDays(ctx, reader, "export")
	if err != nil {
		return err
	}
	hasFills := false
	var zones []string
	var exported []schemas.Day
	for _, day := range days {
		results, err := f.read(ctx, reader, day)
		if err != nil {
			return fmt.Errorf("%s: %w", day.Day, err)
		}
		if err := out.Add(results); err != nil {
			return err
		}
		hasFills = hasFills || len(results.Fills) > 0
		zones = addZones(zones, results)
		exported = append(exported, day.Day)
	}
	if err := export.CheckZones(f.output.options.EIC, zones); err != nil {
		return badInput(fmt.Errorf("--eic: %w", err))
	}
	if f.participant != "" && !hasFills {
		fmt.Fprintf(cmd.ErrOrStderr(), "gridclear: %s had no orders on these days\n", printable(f.participant))
	}
	if err := out.Commit(); err != nil {
		return err
	}
	if f.output.out != "" {
		fmt.Fprintf(cmd.OutOrStdout(), "The results of %s are in %s.\n", describeDays(exported), printable(f.output.out))
	}
	return nil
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
