// Package desk shows a market's public results to people and programs: as a live
// page, as a read-only HTTP API with server-sent events, and as a report in one file.
package desk

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/explain"
	"github.com/gridclear/gridclear/schemas"
)

// A desk holds no results: it reads them from the broker for each request.
type desk struct {
	market *broker.Market
	reader *publish.Reader
	gates  gates
	// streams has an element for each open event stream.
	streams chan struct{}
}

// New returns the page and the API of the market with this id. The connection
// must be able to read the market's log and journal, for the state of the gates.
// Only public results are served, and no password is asked for. Event streams end
// only with their requests, so stop the server with Close, not Shutdown.
func New(conn *nats.Conn, market string) (http.Handler, error) {
	m, err := broker.Attach(conn, market)
	if err != nil {
		return nil, err
	}
	reader, err := publish.NewReader(conn, market)
	if err != nil {
		return nil, err
	}
	d := &desk{market: m, reader: reader, gates: gates{market: m}, streams: make(chan struct{}, maxStreams)}
	routes := http.NewServeMux()
	for pattern, handler := range map[string]route{
		"GET /api/market":                                 d.getMarket,
		"GET /api/days":                                   d.getDays,
		"GET /api/days/{day}":                             d.getDay,
		"GET /api/results/{day}/{stage}/{topic}":          d.getResult,
		"GET /api/results/{day}/{stage}/{topic}/{period}": d.getResult,
		"GET /api/tables/{day}/{table}":                   d.getTable,
		"GET /api/explain/{day}/{period}":                 d.getExplanation,
		"GET /api/events":                                 d.getEvents,
		"POST /api/whatif":                                d.postWhatIf,
		"GET /view/{day}/{period}":                        d.getView,
		"GET /{$}":                                        getFile,
		"GET /page/{file}":                                getFile,
	} {
		routes.Handle(pattern, handler)
	}
	return http.NewCrossOriginProtection().Handler(guarded(routes)), nil
}

// basePolicy forbids everything. The page and the report each add what they need.
const basePolicy = "default-src 'none'; img-src data:; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"

func guarded(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", basePolicy+"; script-src 'self'; style-src 'self'; connect-src 'self'; frame-ancestors 'none'")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "no-referrer")
		h.Set("Cache-Control", "no-cache")
		next.ServeHTTP(w, r)
	})
}

// A route answers a request, or returns an error before it has written anything.
type route func(http.ResponseWriter, *http.Request) error

// A problem is the body of an answer that is not 200.
type problem struct {
	Version int    `json:"version"`
	Code    int    `json:"code"`
	Message string `json:"error"`
}

func (p *problem) Error() string { return p.Message }

func fail(code int, format string, args ...any) *problem {
	return &problem{schemas.Version, code, fmt.Sprintf(format, args...)}
}

func (handle route) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var refused *schemas.WhatIfError
	var p *problem
	err := handle(w, r)
	switch {
	case err == nil:
	case errors.As(err, &refused):
		writeProblem(w, refused.Code, refused)
	case errors.As(err, &p):
		writeProblem(w, p.Code, p)
	case errors.Is(err, publish.ErrNotPublished), errors.Is(err, explain.ErrUnknown):
		writeProblem(w, http.StatusNotFound, fail(http.StatusNotFound, "%v", err))
	default:
		writeProblem(w, http.StatusServiceUnavailable, fail(http.StatusServiceUnavailable, "the market cannot be reached now: %v", err))
	}
}

func writeProblem(w http.ResponseWriter, code int, body any) {
	if code == http.StatusTooManyRequests || code == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "1")
	}
	w.Header().Set("Content-Type", broker.JSON)
	w.WriteHeader(code)
	_ = json.NewEncoder(w).Encode(body) // the client may have gone
}

func write(w http.ResponseWriter, contentType string, body []byte) error {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	_, _ = w.Write(body) // the client may have gone
	return nil
}

func writeJSON(w http.ResponseWriter, value any) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return write(w, broker.JSON, append(body, '\n'))
}

// when returns the day of a request's path, and its period or 0.
func when(r *http.Request) (day schemas.Day, period int, err error) {
	day, err = schemas.ParseDay(r.PathValue("day"))
	if err != nil {
		return "", 0, fail(http.StatusBadRequest, "%v", err)
	}
	text := r.PathValue("period")
	if text == "" {
		return day, 0, nil
	}
	period, err = strconv.Atoi(text)
	if err != nil || period < 1 || period > schemas.MaxPeriods {
		return "", 0, fail(http.StatusBadRequest, "%.40q is not a period: give a number from 1 to %d", text, schemas.MaxPeriods)
	}
	return day, period, nil
}
