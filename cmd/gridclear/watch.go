package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newWatch) }

func newWatch() *cobra.Command {
	var client clientFlags
	var day dayFlag
	cmd := &cobra.Command{
		Use:     "watch",
		Short:   "Print a market's results as they come",
		Example: "  gridclear watch --market two-zones --day 2025-04-01",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			conn, market, err := client.open(cmd)
			if err != nil {
				return err
			}
			defer conn.Close()
			ctx := cmd.Context()
			filter := publish.Filter{Day: schemas.Day(day), Topics: []schemas.Topic{schemas.TopicPrices, schemas.TopicDay}}
			results, err := publish.Subscribe(ctx, conn, market, filter)
			if err != nil {
				return err
			}
			defer results.Close()
			for {
				event, err := results.Next(ctx)
				if ctx.Err() != nil {
					return nil
				}
				if err == nil {
					err = printEvent(cmd.OutOrStdout(), &event)
				}
				if err != nil || day != "" && event.Topic == schemas.TopicDay {
					return err
				}
			}
		},
	}
	client.add(cmd)
	cmd.Flags().Var(&day, "day", "watch only this day, and stop after its summary")
	return cmd
}

func printEvent(w io.Writer, event *publish.Event) error {
	if event.Topic == schemas.TopicDay {
		summary, err := event.Summary()
		if err != nil {
			return err
		}
		_, err = fmt.Fprintf(w, "%s is final: %s\n", event.Day, printable(describeSummary(summary)))
		return err
	}
	p, err := event.Prices()
	if err != nil {
		return err
	}
	cells := []string{fmt.Sprintf("%s %s period %d %s", p.Day, p.Stage, p.Period, p.Start.Format("15:04"))}
	for _, z := range p.Zones {
		cells = append(cells, z.Zone+" "+priceCell(z, 2))
	}
	_, err = fmt.Fprintln(w, printable(strings.TrimSpace(strings.Join(append(cells, p.Error), "  "))))
	return err
}
