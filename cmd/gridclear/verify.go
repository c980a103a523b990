package main

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newVerify) }

func newVerify() *cobra.Command {
	var store storeFlags
	var day dayFlag
	cmd := &cobra.Command{
		Use:   "verify",
		Short: "Check the log against its receipts, and stored days against the log",
		Long: "Check the log against its receipts, and stored days against the log.\n\n" +
			"It clears each finished day again from the stored orders, and compares every stored result.\n" +
			"If anything is missing or differs, it names that, and the exit status is 1.",
		Example: "  gridclear verify --data data\n  gridclear verify --market two-zones --day 2025-04-01",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return store.withMarkets(cmd, func(ctx context.Context, conn *nats.Conn, ids []string) error {
				return verify(ctx, cmd.OutOrStdout(), conn, ids, schemas.Day(day))
			})
		},
	}
	store.add(cmd)
	store.addMarket(cmd)
	cmd.Flags().Var(&day, "day", "verify only this day")
	return cmd
}

func verify(ctx context.Context, w io.Writer, conn *nats.Conn, ids []string, only schemas.Day) error {
	var verified, wrong, damaged int
	var skipped []string
	for _, id := range ids {
		options := pipeline.VerifyOptions{Day: only, Progress: func(v pipeline.Verdict) { printVerdict(w, id, v) }}
		report, err := pipeline.Verify(ctx, conn, id, options)
		if err != nil {
			return err
		}
		printSkipped(w, id, report)
		for _, damage := range report.Damage[:min(shownFaults, len(report.Damage))] {
			fmt.Fprintf(w, "%s: %s\n", id, printable(damage))
		}
		verified += len(report.Days)
		for _, day := range slices.Sorted(maps.Keys(report.Skipped)) {
			skipped = append(skipped, id+" "+string(day))
		}
		damaged += len(report.Damage)
		for _, verdict := range report.Days {
			if !verdict.OK() {
				wrong++
			}
		}
	}
	switch {
	case damaged > 0:
		return fmt.Errorf("the store is damaged in %s: gridclear repair lists all", counted(damaged, "place"))
	case wrong > 0:
		return fmt.Errorf("%d of %d days do not follow from the log", wrong, verified)
	case verified+len(skipped) == 0 && only != "":
		return badInput(fmt.Errorf("%s is not a finished day", only))
	}
	fmt.Fprintf(w, "Days verified: %d\n", verified)
	if len(skipped) > 0 {
		fmt.Fprintf(w, "Days that could not be checked: %s\n", strings.Join(skipped, ", "))
	}
	return nil
}

// shownFaults is how many are printed of a day's differences, and of a market's damage.
const shownFaults = 10

func printSkipped(w io.Writer, market string, report *pipeline.Report) {
	for _, day := range slices.Sorted(maps.Keys(report.Skipped)) {
		fmt.Fprintf(w, "%s %s is not verified: %s\n", market, day, report.Skipped[day])
	}
}

func printVerdict(w io.Writer, market string, v pipeline.Verdict) {
	fmt.Fprintf(w, "%s %s: %d results identical, %d equivalent, %d different; digest %.16s, engine %s\n", market, v.Day,
		v.Identical, v.Equivalent, len(v.Differences), printable(v.Digest), printable(strings.Join(v.Engines, " and ")))
	if v.Revision > 0 {
		fmt.Fprintf(w, "  in revisions 0 to %d together\n", v.Revision)
	}
	if v.Gain != "" {
		fmt.Fprintf(w, "  An earlier engine chose otherwise, and its result is valid. This engine would gain %.2f in welfare.\n", v.Gain.Float())
	}
	for _, difference := range v.Differences[:min(shownFaults, len(v.Differences))] {
		fmt.Fprintln(w, " ", printable(difference))
	}
}
