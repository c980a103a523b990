package desk

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/explain"
	"github.com/gridclear/gridclear/schemas"
)

func (d *desk) getMarket(w http.ResponseWriter, r *http.Request) error {
	state, err := d.gates.state(r.Context())
	if err != nil {
		return err
	}
	return route.Write(w, broker.JSON, state)
}

func (d *desk) getDays(w http.ResponseWriter, r *http.Request) error {
	days, err := d.reader.Days(r.Context())
	if err != nil {
		return err
	}
	return route.WriteJSON(w, days)
}

// progress lists the stages in the order in which a period passes them.
var progress = []schemas.Stage{schemas.StageIndicative, schemas.StageHourly, schemas.StageFinal}

// getDay gives each period's latest prices, and what there is of the day as a whole.
func (d *desk) getDay(w http.ResponseWriter, r *http.Request) error {
	day, _, err := route.When(r)
	if err != nil {
		return err
	}
	events, err := d.reader.Public(r.Context(), day, schemas.TopicPrices, schemas.TopicHydro, schemas.TopicDay)
	if err != nil {
		return err
	}
	body := struct {
		Version int               `json:"version"`
		Day     schemas.Day       `json:"day"`
		Summary json.RawMessage   `json:"summary"`
		Hydro   json.RawMessage   `json:"hydro"`
		Prices  []json.RawMessage `json:"prices"`
		Hourly  []json.RawMessage `json:"hourly,omitempty"`
	}{Version: schemas.Version, Day: day, Prices: []json.RawMessage{}}
	slices.SortStableFunc(events, func(a, b publish.Event) int { return slices.Index(progress, a.Stage) - slices.Index(progress, b.Stage) })
	latest := map[int]json.RawMessage{}
	for _, e := range events {
		switch e.Topic {
		case schemas.TopicDay:
			body.Summary = e.Body
		case schemas.TopicHydro:
			body.Hydro = e.Body
		default:
			latest[e.Period] = e.Body
			if e.Stage == schemas.StageHourly {
				body.Hourly = append(body.Hourly, e.Body)
			}
		}
	}
	for _, period := range slices.Sorted(maps.Keys(latest)) {
		body.Prices = append(body.Prices, latest[period])
	}
	return route.WriteJSON(w, body)
}

// getResult gives one event. A table comes as JSON unless Arrow is asked for.
func (d *desk) getResult(w http.ResponseWriter, r *http.Request) error {
	day, period, err := route.When(r)
	if err != nil {
		return err
	}
	e, err := d.reader.Get(r.Context(), day, schemas.Stage(r.PathValue("stage")), schemas.Topic(r.PathValue("topic")), period)
	if err != nil {
		return err
	}
	format := r.URL.Query().Get("format")
	switch {
	case format == "arrow" && e.IsArrow():
		return route.Write(w, broker.Arrow, e.Body)
	case format != "" && format != "json":
		return route.Fail(http.StatusBadRequest,
			"%s cannot be given as %.40q: every result comes as json, and tables also as arrow", e.Topic, format)
	case !e.IsArrow():
		return route.Write(w, broker.JSON, e.Body)
	}
	rows, err := tableJSON(e.Body)
	if err != nil {
		return err
	}
	return route.Write(w, broker.JSON, rows)
}

func (d *desk) getExplanation(w http.ResponseWriter, r *http.Request) error {
	results, err := d.period(r)
	if err != nil {
		return err
	}
	explanations, err := explain.Of(results, r.URL.Query().Get("zone"), r.URL.Query().Get("node"))
	if errors.Is(err, explain.ErrNotFinal) {
		return route.Fail(http.StatusNotFound, "period %s of %s %v", r.PathValue("period"), r.PathValue("day"), err)
	}
	if err != nil {
		return err
	}
	return route.WriteJSON(w, explanations)
}

func (d *desk) getView(w http.ResponseWriter, r *http.Request) error {
	results, err := d.period(r)
	if err != nil {
		return err
	}
	var v view
	v.detail(results, liveGrain)
	return route.Write(w, broker.JSON, v.Bytes())
}

func (d *desk) period(r *http.Request) (*publish.Results, error) {
	day, period, err := route.When(r)
	if err != nil {
		return nil, err
	}
	return d.reader.Period(r.Context(), day, period)
}

// whatIfPatience bounds the reading of a what-if, and then the wait for its answer.
const whatIfPatience = 15 * time.Second

func (d *desk) postWhatIf(w http.ResponseWriter, r *http.Request) error {
	connection := http.NewResponseController(w)
	_ = connection.SetReadDeadline(time.Now().Add(whatIfPatience)) // not every writer has deadlines
	body, err := io.ReadAll(io.LimitReader(r.Body, schemas.MaxWhatIfBytes+1))
	if err != nil {
		return route.Fail(http.StatusBadRequest, "reading the request: %v", err)
	}
	ctx, cancel := context.WithTimeout(r.Context(), whatIfPatience)
	defer cancel()
	answer, err := d.reader.WhatIfJSON(ctx, body)
	if err != nil {
		return err
	}
	return route.WriteJSON(w, answer)
}
