package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/explain"
	"github.com/gridclear/gridclear/schemas"
)

// explainOrders explains a participant's own orders. The broker lets only that participant ask for them.
func (f *explainFlags) explainOrders(cmd *cobra.Command) error {
	holder, err := f.identify(cmd, &f.participant)
	if err != nil {
		return err
	}
	if f.participant == "" {
		return badInput(errors.New("an order is explained to its owner only: give --participant, or a participant's credential with --creds"))
	}
	f.adoptMarket(cmd, holder)
	return f.with(cmd, func(conn *nats.Conn, market string) error {
		ctx, cancel := context.WithTimeout(cmd.Context(), time.Duration(receiptTimeout))
		defer cancel()
		explanations, err := f.readOrders(ctx, conn, market)
		if err != nil {
			return err
		}
		out := cmd.OutOrStdout()
		if len(explanations) == 0 && !f.json {
			fmt.Fprintf(out, "No block, complex or flexible order of %s is rejected.\n", printable(f.participant))
		}
		for _, e := range explanations {
			if err := f.print(out, e, e.Text); err != nil {
				return err
			}
		}
		return nil
	})
}

func (f *explainFlags) readOrders(ctx context.Context, conn *nats.Conn, market string) ([]explain.OrderExplanation, error) {
	reader, err := publish.NewReader(conn, market)
	if err != nil {
		return nil, err
	}
	client, err := ingest.NewClient(conn, market)
	if err != nil {
		return nil, err
	}
	day, err := f.chooseDay(ctx, reader)
	if err != nil {
		return nil, err
	}
	summary, fills, err := readOutcome(ctx, reader, f.participant, day)
	if errors.Is(err, publish.ErrNotPublished) {
		return nil, badInput(fmt.Errorf("%s is not finished, or %s has no orders in it", day, f.participant))
	}
	if err != nil {
		return nil, err
	}
	book, err := client.Orders(ctx, day, f.participant)
	if err != nil {
		return nil, err
	}
	explanations, err := explain.Orders(book.Orders, fills, summary, f.order)
	return explanations, badInput(err)
}

func readOutcome(
	ctx context.Context, reader *publish.Reader, participant string, day schemas.Day,
) (*schemas.Summary, *schemas.Fills, error) {
	event, err := reader.Get(ctx, day, schemas.StageFinal, schemas.TopicDay, 0)
	if err != nil {
		return nil, nil, err
	}
	summary, err := event.Summary()
	if err != nil {
		return nil, nil, err
	}
	event, err = reader.Private(ctx, participant, day, schemas.TopicFills)
	if err != nil {
		return nil, nil, err
	}
	fills, err := event.Fills()
	return summary, fills, err
}
