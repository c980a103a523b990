package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/statement"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newStatement) }

type statementFlags struct {
	storedFlags
	format string
}

func newStatement() *cobra.Command {
	f := statementFlags{format: "table"}
	cmd := &cobra.Command{
		Use:   "statement",
		Short: "Print each participant's energy and money by day",
		Long: "Print each participant's energy and money by day.\n\n" +
			"An amount is what is received, less what is paid. With the lines for fixed-price zones,\n" +
			"congestion income, transport costs and rounding, each day adds up to zero, to the cent.\n" +
			"That needs the pipeline's credential, or --data. A participant's gives only its own lines.",
		Example: "  gridclear statement --market two-zones --from 2025-04-01 --to 2025-04-30\n" +
			"  gridclear statement --creds gasco.nk --from 2025-04-01 --format csv",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.storedFlags.add(cmd)
	cmd.Flags().StringVar(&f.participant, "participant", "", "only the lines of the participant with this `name` (default the credential's)")
	addChoice(cmd, &f.format, "format", "how to print it", "table", "csv", "jsonl")
	return cmd
}

func (f *statementFlags) run(cmd *cobra.Command) error {
	if err := f.check(); err != nil {
		return err
	}
	if f.store.data == "" {
		client := clientFlags{brokerFlags: f.store.brokerFlags}
		holder, err := client.identify(cmd, &f.participant)
		if err != nil {
			return err
		}
		if f.store.market == "" {
			f.store.market = marketFlag(holder.Market)
		}
	}
	f.private = f.participant == ""
	return f.withReader(cmd, func(ctx context.Context, reader *publish.Reader) error {
		summaries, err := f.chosenDays(ctx, reader, "account for")
		if err != nil {
			return err
		}
		var lines []statement.Line
		for _, summary := range summaries {
			more, err := f.linesOf(ctx, reader, summary)
			if err != nil {
				return fmt.Errorf("%s: %w", summary.Day, err)
			}
			if summary.Status == schemas.StatusFailed {
				failed := counted(len(summary.FailedPeriods), "failed period")
				printWarning(cmd, fmt.Sprintf("%s has %s, in which nothing was traded", summary.Day, failed))
			}
			lines = append(lines, more...)
		}
		if len(lines) == 0 {
			printWarning(cmd, f.participant+" had no orders on these days")
		}
		if f.format != "table" {
			return statement.Write(cmd.OutOrStdout(), f.format, lines)
		}
		return printStatement(cmd.OutOrStdout(), summaries, lines)
	})
}

func (f *statementFlags) linesOf(ctx context.Context, reader *publish.Reader, summary *schemas.Summary) ([]statement.Line, error) {
	results, err := f.read(ctx, reader, summary, schemas.TopicPrices, schemas.TopicDay)
	if err != nil {
		return nil, err
	}
	if f.private {
		return statement.Whole(results)
	}
	return statement.Own(results)
}

// printStatement prints the lines, and then the sums of several days.
func printStatement(w io.Writer, days []*schemas.Summary, lines []statement.Line) error {
	money := currency(days[0].PriceUnit)
	for _, day := range days {
		if currency(day.PriceUnit) != money {
			return badInput(errors.New("the market's currency changes on " + string(day.Day) + ": ask for the days before that apart"))
		}
	}
	if len(days) > 1 {
		lines = append(lines, statement.Totals(lines)...)
	}
	table := newTable(w)
	printRow(table, "day", "line", "bought MWh", "sold MWh", "amount "+printable(money))
	for _, line := range lines {
		day := revisionName(line.Day, line.Revision)
		if line.Day == "" {
			day = "all days"
		}
		name := line.Name
		if line.Kind != statement.Participant {
			name = "(" + strings.TrimSpace(strings.ReplaceAll(string(line.Kind), "_", " ")+" "+line.Name) + ")"
		}
		printRow(table, day, printable(name), string(line.Bought), string(line.Sold), string(line.Amount))
	}
	return table.Flush()
}
