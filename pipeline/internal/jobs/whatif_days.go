package jobs

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// finishedDays answers what-ifs from public results alone. Those never change,
// so it keeps the days that it was last asked about.
type finishedDays struct {
	reader *publish.Reader
	days   map[schemas.Day]*finishedDay
	size   int
}

// keptSize bounds what is kept, in steps: some 16 MB, or 25 days of Italy's size.
const keptSize = 500_000

type finishedDay struct {
	summary *schemas.Summary
	// reader reads the summary's revision.
	reader  *publish.Reader
	dayWide bool
	periods map[int]*engine.Published
}

func (f *finishedDays) answer(ctx context.Context, body []byte) (*schemas.WhatIf, error) {
	request, err := parseWhatIf(body)
	if err != nil {
		return nil, err
	}
	day, err := f.day(ctx, request.Day)
	if err != nil {
		return nil, err
	}
	s := day.summary
	answer := &schemas.WhatIf{Version: schemas.Version, Market: s.Market, Day: s.Day, PriceUnit: s.PriceUnit, DayWideHeld: day.dayWide}
	answer.Periods, err = engine.WhatIf(ctx, s, request.Orders, func(n int) (*engine.Published, error) { return f.period(ctx, day, n) })
	return answer, err
}

// parseWhatIf reads a request as strictly as ingest reads a submission.
func parseWhatIf(body []byte) (request schemas.WhatIfRequest, err error) {
	envelope := struct {
		Version int             `json:"version"`
		Day     string          `json:"day"`
		Orders  json.RawMessage `json:"orders"`
	}{Version: schemas.Version, Orders: []byte("[]")}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&envelope)
	if err == nil && len(bytes.TrimSpace(body[decoder.InputOffset():])) > 0 {
		err = errors.New("it goes on after its JSON")
	}
	if err != nil {
		return request, refusal(http.StatusBadRequest, "the request is not JSON with a day and orders: %.200s", err.Error())
	}
	if request.Day, err = schemas.ParseDay(envelope.Day); err != nil {
		return request, refusal(http.StatusBadRequest, "day %v", err)
	}
	submission, err := ingest.ParseSubmission(fmt.Appendf(nil, `{"version":%d,"orders":%s}`, envelope.Version, envelope.Orders))
	request.Orders = submission.Orders
	return request, err
}

func (f *finishedDays) day(ctx context.Context, name schemas.Day) (*finishedDay, error) {
	if f.days == nil || f.size > keptSize {
		f.days = map[schemas.Day]*finishedDay{}
		f.size = 0
	}
	kept := f.days[name]
	if kept != nil && !kept.summary.Failed() { // or else it may have been cleared again
		return kept, nil
	}
	event, err := f.reader.Get(ctx, name, schemas.StageFinal, schemas.TopicDay, 0)
	if errors.Is(err, publish.ErrNotPublished) {
		// The same words whether or not the day has orders.
		return nil, refusal(http.StatusConflict,
			"%s has no final results: a what-if is refused until the gate has closed and the day has cleared", name)
	}
	if err != nil {
		return nil, err
	}
	if kept != nil && kept.summary.Revision == event.Revision {
		return kept, nil
	}
	day := &finishedDay{reader: f.reader.At(event.Revision), periods: map[int]*engine.Published{}}
	if day.summary, err = event.Summary(); err != nil {
		return nil, err
	}
	if day.summary.Withheld != "" { // which may yet be replaced, and so is not kept
		return nil, refusal(http.StatusConflict, "%s has no final results: %s", name, day.summary.Withheld)
	}
	_, err = day.reader.Get(ctx, name, schemas.StageHourly, schemas.TopicPrices, 1)
	day.dayWide = err == nil
	if err != nil && !errors.Is(err, publish.ErrNotPublished) {
		return nil, err
	}
	f.days[name] = day
	f.size += day.summary.Periods
	return day, nil
}

func (f *finishedDays) period(ctx context.Context, day *finishedDay, n int) (*engine.Published, error) {
	if p := day.periods[n]; p != nil {
		return p, nil
	}
	results, err := day.reader.Period(ctx, day.summary.Day, n, schemas.TopicPrices, schemas.TopicCurves, schemas.TopicConstraints)
	if err != nil {
		return nil, err
	}
	if len(results.Prices) == 0 || len(results.Curves) == 0 {
		return nil, refusal(http.StatusConflict, "period %d of %s failed, so it has no curves to add to", n, day.summary.Day)
	}
	p, err := engine.Rebuild(results.Prices[0], results.Curves[0], results.Constraints...)
	if err != nil {
		return nil, err
	}
	day.periods[n] = p
	f.size += p.Size()
	return p, nil
}
