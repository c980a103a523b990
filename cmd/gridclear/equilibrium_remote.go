package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/scenario"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// solveOn sends the scenario to a running market, and returns what that publishes.
func (s *scenarioSource) solveOn(
	ctx context.Context, conn *nats.Conn, market string, conduct schemas.Conduct,
) (*schemas.Equilibrium, error) {
	text, err := scenario.Inline(s.name, s.text, &s.files, conduct)
	if err != nil {
		return nil, badInput(err)
	}
	operator, err := ingest.NewClient(conn, market)
	if err != nil {
		return nil, err
	}
	receipt, err := operator.Scenario(ctx, text)
	if err != nil {
		return nil, err
	}
	if err := receipt.Err(); err != nil {
		return nil, badInput(err)
	}
	result, err := awaitEquilibrium(ctx, conn, market, receipt.Sequence)
	if err != nil {
		return nil, fmt.Errorf("waiting for the result of log sequence %d: %w", receipt.Sequence, err)
	}
	if result.Status != schemas.StatusOK {
		return nil, errors.New(result.Error)
	}
	return result, nil
}

// awaitEquilibrium asks for one result until it is there. A subscriber would first
// fetch those of all earlier scenarios.
func awaitEquilibrium(ctx context.Context, conn *nats.Conn, market string, sequence uint64) (*schemas.Equilibrium, error) {
	results, err := publish.NewReader(conn, market)
	if err != nil {
		return nil, err
	}
	tick := time.Tick(100 * time.Millisecond)
	for {
		event, err := results.Get(ctx, schemas.AllDays, schemas.StageFinal, schemas.TopicEquilibrium, int(sequence))
		if err == nil {
			return event.Equilibrium()
		}
		if !errors.Is(err, publish.ErrNotPublished) {
			return nil, err
		}
		select {
		case <-tick:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}
