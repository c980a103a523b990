package pipeline

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/jobs"
	"github.com/gridclear/gridclear/schemas"
)

// RepairOptions adjust [Repair]. The zero value only makes again what can be derived from the log.
type RepairOptions struct {
	// Backup, if set, is a file of "gridclear backup". Lost entries are taken from it, if they match their receipts.
	Backup *io.SectionReader
	// AcceptLoss logs that the entries that are still lost after that are given up. Their senders are
	// told, and their days clear without them. It cannot be undone. Day, if set, limits it to that day's.
	AcceptLoss bool
	Day        schemas.Day
}

// Repair mends a market's store, which may be running. It writes again the receipts and results that are
// damaged, and settles lost entries of the log as the options say. It changes no entry: it appends events.
// The connection needs every right in its account.
//
// It returns a line for each thing that it has done, and the report that [Verify] would give afterwards.
func Repair(ctx context.Context, conn *nats.Conn, market string, options RepairOptions) (done []string, left *Report, err error) {
	streams, err := broker.Attach(conn, market)
	if err != nil {
		return nil, nil, err
	}
	remedy := jobs.Remedy{AcceptLoss: options.AcceptLoss, Day: options.Day}
	if options.Backup != nil {
		scratch, err := StartBroker(BrokerOptions{})
		if err != nil {
			return nil, nil, err
		}
		defer scratch.Close()
		if remedy.Backup, err = unpack(ctx, scratch, options.Backup, market); err != nil {
			return nil, nil, err
		}
	}
	done, findings, err := jobs.New(streams, jobs.Config{Log: zap.NewNop()}).Repair(ctx, remedy)
	if err != nil {
		return done, nil, err
	}
	return done, newReport(findings), nil
}

// unpack restores a backup on a temporary broker, and returns one of its markets.
func unpack(ctx context.Context, scratch *Broker, backup *io.SectionReader, market string) (*broker.Market, error) {
	ids, err := broker.Restore(ctx, scratch.Conn(), backup, backup.Size(), 1)
	if err != nil {
		return nil, fmt.Errorf("the backup: %w", err)
	}
	if !slices.Contains(ids, market) {
		return nil, fmt.Errorf("the backup has no market %s, only %v", market, ids)
	}
	return broker.Attach(scratch.Conn(), market)
}
