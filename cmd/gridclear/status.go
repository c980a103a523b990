package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newStatus) }

func newStatus() *cobra.Command {
	var f clientFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "status",
		Short:   "Show a running market's days, gates, failures, backlog and disk, and no bids",
		Example: "  gridclear status --market two-zones",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return f.withClient(cmd, func(operator *ingest.Client) error {
				status, err := operator.Status(cmd.Context())
				if err != nil {
					return err
				}
				if asJSON {
					return json.NewEncoder(cmd.OutOrStdout()).Encode(status)
				}
				printStatus(cmd.OutOrStdout(), status)
				return nil
			})
		},
	}
	f.add(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print it as JSON")
	return cmd
}

func printStatus(w io.Writer, s *schemas.MarketStatus) {
	open := counted(len(s.Open), "day")
	fmt.Fprintf(w, "Market %s: %s open, %d clearing, %d with failures\n", s.Market, open, len(s.Clearing), len(s.Failed))
	printOpenDays(w, s.Open)
	for _, day := range s.Clearing {
		name := revisionName(day.Day, day.Revision)
		if day.Withheld {
			name += describeFailure(day)
		}
		fmt.Fprintf(w, "Clearing: %s\n", name)
	}
	for _, day := range s.Failed {
		fmt.Fprintf(w, "Failed: %s%s\n", revisionName(day.Day, day.Revision), describeFailure(day))
	}
	if s.Omitted > 0 {
		fmt.Fprintf(w, "Not listed: %s\n", counted(s.Omitted, "more day"))
	}
	fmt.Fprintf(w, "Log: at sequence %d, with a backlog of %d\n", s.LogSequence, s.Backlog)
	if s.LostEntries > 0 {
		fmt.Fprintf(w, "Lost entries: %d; see gridclear repair\n", s.LostEntries)
	}
	if s.Disk == nil {
		fmt.Fprintln(w, "Disk: not known, as on an outside broker")
	} else {
		fmt.Fprintf(w, "Disk: %d MiB free of %d; orders are refused below %d\n", s.Disk.Free>>20, s.Disk.Total>>20, s.Disk.Reserve>>20)
	}
	if s.Refusing != "" {
		fmt.Fprintf(w, "Refusing orders: %s\n", printable(s.Refusing))
	}
}

func printOpenDays(w io.Writer, days []schemas.OpenDay) {
	if len(days) == 0 {
		return
	}
	table := newTable(w)
	printRow(table, "open day", "gate", "participants", "orders", "steps")
	for _, day := range days {
		gate := "by command"
		if !day.Closes.IsZero() {
			gate = day.Closes.Format(time.RFC3339)
		}
		if day.Moved {
			gate = "moved to " + gate
		}
		printRow(table, string(day.Day), gate, strconv.Itoa(day.Participants), strconv.Itoa(day.Orders), strconv.Itoa(day.Steps))
	}
	_ = table.Flush() // the caller's writer reports errors
}

func describeFailure(day schemas.ClosedDay) (text string) {
	if day.Withheld {
		return " is withheld; see gridclear repair"
	}
	if len(day.FailedPeriods) > 0 {
		text += fmt.Sprintf(", periods %v", day.FailedPeriods)
	}
	if len(day.FailedNodalPeriods) > 0 {
		text += fmt.Sprintf(", nodal periods %v", day.FailedNodalPeriods)
	}
	return text + "; see gridclear rerun"
}

// revisionName names a day's results.
func revisionName(day schemas.Day, revision int) string {
	if revision == 0 {
		return string(day)
	}
	return fmt.Sprintf("%s revision %d", day, revision)
}
