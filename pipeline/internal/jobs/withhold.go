package jobs

import (
	"context"
	"errors"

	"go.uber.org/zap"

	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/pipeline/internal/history"
	"github.com/gridclear/gridclear/schemas"
)

// causeWithheld is public, so it names no participant.
const causeWithheld = "the log has lost an entry on which this day depends, so it has no prices until the operator has repaired that"

// withhold publishes a closed day as failed, for a loss in the log. It is the one
// result that is ever replaced: after a repair ingest starts over, and clears the day.
func (d *dispatcher) withhold(ctx context.Context, day schemas.Day, closure history.Closure) error {
	if closure.Revision > 0 { // the day has results, which stand meanwhile
		d.log.Error("a rerun waits, since the log has lost entries: see gridclear repair", zap.String("day", string(day)))
		d.update(day, func(c *clearing) { c.withheld = true })
		return nil
	}
	trading, err := d.tradingDay(ctx, day, closure)
	if err != nil {
		return err
	}
	periods, summary := engine.Withhold(trading, causeWithheld)
	for _, event := range append(periods, engine.SummaryEvent(summary)) {
		if err := d.publisher.PublishWithheld(ctx, &event); err != nil {
			return err
		}
	}
	d.log.Error("a closed day has no prices, since the log has lost entries: see gridclear repair", zap.String("day", string(day)))
	d.update(day, func(c *clearing) { c.withheld = true })
	return nil
}

// tradingDay returns a closed day's periods and zones. If its rules are what is lost, the defaults have to do.
func (d *dispatcher) tradingDay(ctx context.Context, day schemas.Day, closure history.Closure) (*schemas.TradingDay, error) {
	books, err := history.LoadDay(ctx, d.market, d.amendments, day, closure)
	if err == nil {
		return books.Trading, nil
	}
	if !errors.Is(err, history.ErrNotClosed) {
		return nil, err
	}
	rules := schemas.DefaultRules()
	rules.ID = d.id
	return rules.On(day)
}
