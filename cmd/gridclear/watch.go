package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newWatch) }

type watchFlags struct {
	clientFlags
	day             dayFlag
	state           string
	json, fromStart bool
	revisions       bool

	// last is the revision with whose summary the watch of a day ends.
	last int
}

func newWatch() *cobra.Command {
	var f watchFlags
	cmd := &cobra.Command{
		Use:   "watch",
		Short: "Print a market's results as they come",
		Long: "Print a market's results as they come.\n\n" +
			"It resumes where it stopped, after a lost connection and from one run to the next.\n" +
			"With --day it prints that whole day each time, unless --state is given.",
		Example: "  gridclear watch --market two-zones --day 2025-04-01\n" +
			"  gridclear watch --market two-zones --json --state feed.state >> feed.jsonl",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return f.with(cmd, func(conn *nats.Conn, market string) error { return f.watch(cmd, conn, market) })
		},
	}
	f.clientFlags.add(cmd)
	cmd.Flags().Var(&f.day, "day", "watch only this day, and stop after its summary")
	cmd.Flags().BoolVar(&f.json, "json", false, "print each event as a line of JSON")
	cmd.Flags().StringVar(&f.state, "state", "", "keep the place in this `file` (default one in the user's cache folder)")
	cmd.Flags().BoolVar(&f.revisions, "revisions", false, "with --json, also print moved gates and days that are cleared again")
	cmd.Flags().BoolVar(&f.fromStart, "from-start", false, "start from the first result, and not where the last run stopped")
	return cmd
}

func (f *watchFlags) watch(cmd *cobra.Command, conn *nats.Conn, market string) error {
	reader, err := publish.NewReader(conn, market)
	if err != nil {
		return err
	}
	mark, err := f.bookmark(cmd, reader, market)
	if err != nil {
		return err
	}
	filter := publish.Filter{Day: schemas.Day(f.day), After: mark.Sequence, Topics: []schemas.Topic{schemas.TopicPrices, schemas.TopicDay}}
	if f.revisions || !f.json { // a program that has not asked may take each summary for another day
		filter.Revisions = true
		filter.Topics = append(filter.Topics, schemas.TopicGate)
	}
	if filter.Revisions && f.day != "" {
		f.last, err = reader.Revision(cmd.Context(), filter.Day)
		if err != nil {
			return err
		}
	}
	if f.ends(mark) {
		return nil // an earlier run saw the day to its end
	}
	results, err := publish.Subscribe(cmd.Context(), conn, market, filter)
	if err != nil {
		return err
	}
	defer results.Close()
	err = f.follow(cmd, results, mark)
	if errors.Is(err, context.Canceled) {
		err = nil // an interrupt is how a watch ends
	}
	return errors.Join(err, mark.save())
}

// ends reports whether the watch of a day has come to its end.
func (f *watchFlags) ends(mark *bookmark) bool {
	return f.day != "" && mark.Anchor.Topic == schemas.TopicDay && mark.Anchor.Revision >= f.last
}

func (f *watchFlags) follow(cmd *cobra.Command, results *publish.Subscriber, mark *bookmark) error {
	show := printEvent
	if f.json {
		show = printEventJSON
	}
	for {
		event, err := results.Next(cmd.Context())
		if err != nil {
			return err
		}
		if err := show(cmd.OutOrStdout(), &event); err != nil {
			return err
		}
		mark.pass(&event)
		if f.ends(mark) {
			return nil
		}
		if !results.Behind() {
			if err := mark.save(); err != nil {
				return err
			}
		}
	}
}

// printEventJSON prints the event's body, with its place and topic as further fields.
func printEventJSON(w io.Writer, event *publish.Event) error {
	fields := bytes.TrimPrefix(bytes.TrimSpace(event.Body), []byte("{"))
	if event.Revision > 0 && event.Topic != schemas.TopicDay { // a summary has that field
		fields = fmt.Appendf(nil, `"revision":%d,%s`, event.Revision, fields)
	}
	_, err := fmt.Fprintf(w, `{"sequence":%d,"topic":%q,%s`+"\n", event.Sequence, event.Topic, fields)
	return err
}

func printEvent(w io.Writer, event *publish.Event) error {
	if event.Topic == schemas.TopicGate {
		return printGate(w, event)
	}
	day := revisionName(event.Day, event.Revision)
	if event.Topic == schemas.TopicDay {
		summary, err := event.Summary()
		if err != nil {
			return err
		}
		text := describeSummary(summary)
		if len(summary.FailedPeriods) > 0 && summary.Withheld == "" { // a withheld day's text says that it failed
			text += "; " + counted(len(summary.FailedPeriods), "period") + " failed"
		}
		_, err = fmt.Fprintf(w, "%s is final: %s\n", day, printable(text))
		return err
	}
	p, err := event.Prices()
	if err != nil {
		return err
	}
	cells := []string{fmt.Sprintf("%s %s period %d %s", day, p.Stage, p.Period, p.Start.Format("15:04"))}
	for _, z := range p.Zones {
		cells = append(cells, z.Zone+" "+priceCell(z, 2))
	}
	cells = append(cells, p.Error)
	line := strings.TrimSpace(strings.Join(cells, "  "))
	_, err = fmt.Fprintln(w, printable(line))
	return err
}

func printGate(w io.Writer, event *publish.Event) error {
	gate, err := event.Gate()
	if err != nil {
		return err
	}
	line := fmt.Sprintf("%s: the gate has moved to %s", gate.Day, gate.Closes.Format(time.RFC3339))
	if gate.Reason != "" {
		line += fmt.Sprintf(", for the reason %q", gate.Reason)
	}
	_, err = fmt.Fprintln(w, printable(line))
	return err
}
