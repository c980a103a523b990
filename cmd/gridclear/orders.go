package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newOrders) }

type listFlags struct {
	clientFlags
	day                 dayFlag
	participant, format string
}

func newOrders() *cobra.Command {
	f := listFlags{format: "table"}
	cmd := &cobra.Command{
		Use:   "orders",
		Short: "List a participant's standing orders for a day",
		Long: "List a participant's standing orders for a day.\n\n" +
			"With --format csv the list is an order file: edit it, and send it back with submit --replace.\n" +
			"After the gate, the orders are those that were cleared.",
		Example: "  gridclear orders --market two-zones --participant gasco --day 2025-04-01\n" +
			"  gridclear orders --creds gasco.nk --day 2025-04-01 --format csv > book.csv",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.list(cmd) },
	}
	f.clientFlags.add(cmd)
	cmd.Flags().Var(&f.day, "day", "the delivery day")
	cmd.Flags().StringVar(&f.participant, "participant", "",
		"the `name` of the participant whose orders to list; by default the credential's holder")
	addChoice(cmd, &f.format, "format", "how to print them", "table", "csv", "json")
	_ = cmd.MarkFlagRequired("day") // it was just added
	return cmd
}

func (f *listFlags) list(cmd *cobra.Command) error {
	holder, err := f.identify(cmd, &f.participant)
	if err != nil {
		return err
	}
	if f.participant == "" {
		return badInput(errors.New("give --participant, or a participant's credential with --creds"))
	}
	f.adoptMarket(cmd, holder)
	return f.withClient(cmd, func(client *ingest.Client) error {
		ctx, cancel := context.WithTimeout(cmd.Context(), time.Duration(receiptTimeout))
		defer cancel()
		book, err := client.Orders(ctx, schemas.Day(f.day), f.participant)
		if err != nil {
			return err
		}
		out := bufio.NewWriter(cmd.OutOrStdout())
		switch f.format {
		case "csv":
			err = folder.WriteOrders(out, book)
		case "json":
			fmt.Fprintf(out, "%s\n", submission.EncodeStanding(book))
		default:
			printBook(out, book)
		}
		return errors.Join(err, out.Flush())
	})
}

func printBook(w io.Writer, book *schemas.Standing) {
	fmt.Fprintf(w, "%s %s: %s", book.Day, printable(book.Participant), describeStanding(book.Count))
	if book.Closed {
		fmt.Fprint(w, ", and the gate is closed")
	}
	fmt.Fprintln(w)
	if len(book.Orders) == 0 {
		return
	}
	const said = 2 // the day and the participant
	table := newTable(w)
	folder.OrderRows(book, func(cells []string) {
		for i := range cells {
			cells[i] = printable(cells[i])
		}
		printRow(table, cells[said:]...)
	})
	_ = table.Flush() // the writer keeps the error
}

func describeStanding(count schemas.Count) string {
	if count.Orders == 1 {
		return describeCount(count) + " stands"
	}
	return describeCount(count) + " stand"
}

func describeCount(count schemas.Count) string {
	if count.Orders == 0 {
		return "no orders"
	}
	return counted(count.Orders, "order") + " with " + counted(count.Steps, "step")
}
