package jobs

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// entry returns a message of the log with its whole body. Only control events may
// be manifests: a participant's headers mean nothing.
func entry(ctx context.Context, market *broker.Market, msg *broker.Message) (ledger.Entry, error) {
	e := ledger.Entry{Sequence: msg.Sequence, Time: msg.Time, Subject: msg.Subject, Body: msg.Data}
	if !strings.HasPrefix(msg.Subject, market.Subjects.Join("control.")) {
		return e, nil
	}
	var err error
	e.Body, err = market.Body(ctx, broker.Log, msg)
	if errors.Is(err, broker.ErrCorrupt) {
		e.Body = []byte("damaged") // which the ledger rejects
		return e, nil
	}
	return e, err
}

// refold applies the entries for some days and for all days, up to one of them or
// until a day closes. It returns the last entry's effect.
func refold(ctx context.Context, market *broker.Market, l *ledger.Ledger, days []schemas.Day, until uint64) (ledger.Effect, error) {
	var last ledger.Effect
	if until == 0 {
		return last, nil
	}
	var subjects []string
	for _, topic := range ledger.SetupTopics {
		subjects = append(subjects, market.Subjects.Control(schemas.AllDays, topic))
	}
	for _, day := range days {
		subjects = append(subjects, market.Subjects.Control(day, "*"), market.Subjects.Join("orders", string(day), "*"))
	}
	err := market.Follow(ctx, broker.Log, 0, subjects, func(msg *broker.Message, _ uint64) error {
		if msg.Sequence > until {
			return fmt.Errorf("the log has no entry %d for %v", until, days)
		}
		e, err := entry(ctx, market, msg)
		if err == nil {
			last, err = l.Apply(e)
		}
		if err == nil && (msg.Sequence == until || last.Closed != nil) {
			return broker.ErrStop
		}
		return err
	})
	return last, err
}

// loadDay reads a closed day's books from the log. The sequence is that of a close
// event for the day.
func loadDay(ctx context.Context, market *broker.Market, day schemas.Day, closure uint64) (*ledger.Books, error) {
	// Up to its closure, nothing about a day has to be recalled.
	l := ledger.New(string(market.Subjects), func(string) ([]schemas.Receipt, error) { return nil, nil })
	last, err := refold(ctx, market, l, []schemas.Day{day}, closure)
	if err == nil && last.Closed == nil {
		err = fmt.Errorf("log entry %d does not close %s", closure, day)
	}
	return last.Closed, err
}
