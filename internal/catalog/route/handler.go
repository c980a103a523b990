package route

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/gridclear/gridclear/schemas"
)

// A Handler answers a request, or returns an error before it has written anything.
type Handler func(http.ResponseWriter, *http.Request) error

// Mux returns a handler of all the routes with these kinds of access. It panics unless each
// of them has a handler and no other has, so no private route can be mounted as a public one.
func Mux(handlers map[*Route]Handler, kinds ...Access) *http.ServeMux {
	mux := http.NewServeMux()
	for _, r := range All {
		handler := handlers[r]
		if (handler != nil) != slices.Contains(kinds, r.Access) {
			panic("the route " + r.Pattern() + " is not mounted as it is declared")
		}
		if handler != nil {
			mux.Handle(r.Pattern(), handler)
		}
	}
	return mux
}

// A Problem is the body of an answer that is not 200.
type Problem struct {
	Version int    `json:"version"`
	Code    int    `json:"code"`
	Message string `json:"error"`
}

func (p *Problem) Error() string { return p.Message }

// Fail returns the error for a status.
func Fail(code int, format string, args ...any) *Problem {
	return &Problem{schemas.Version, code, fmt.Sprintf(format, args...)}
}

// ServeHTTP takes an error that is neither a [*Problem] nor a what-if's refusal for the broker's.
func (handle Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var refused *schemas.WhatIfError
	var p *Problem
	err := handle(w, r)
	switch {
	case err == nil:
	case errors.As(err, &refused):
		WriteStatus(w, refused.Code, refused)
	case errors.As(err, &p):
		WriteStatus(w, p.Code, p)
	default:
		WriteStatus(w, http.StatusServiceUnavailable, Fail(http.StatusServiceUnavailable, "the market cannot be reached now: %v", err))
	}
}

// WriteStatus answers with JSON under any status.
func WriteStatus(w http.ResponseWriter, code int, body any) {
	if code == http.StatusTooManyRequests || code == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "1")
	}
	w.Header().Set("Content-Type", JSON)
	w.WriteHeader(code)
	_ = json.NewEncoder(w).Encode(body) // the client may have gone
}

// Write answers with a body. It returns nil, for a [Handler] to return.
func Write(w http.ResponseWriter, contentType string, body []byte) error {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	_, _ = w.Write(body) // the client may have gone
	return nil
}

// WriteJSON answers with a value.
func WriteJSON(w http.ResponseWriter, value any) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return Write(w, JSON, append(body, '\n'))
}

// CheckQuery refuses a parameter that the route does not declare, is given twice, or has none of its
// values. A misspelt dry_run would otherwise place orders.
func (r *Route) CheckQuery(request *http.Request) error {
	query, err := url.ParseQuery(request.URL.RawQuery)
	if err != nil {
		return Fail(http.StatusBadRequest, "the query cannot be read: %.200s", err)
	}
	for name, values := range query {
		at := slices.IndexFunc(r.Query, func(p Parameter) bool { return p.Name == name })
		switch {
		case at < 0:
			return Fail(http.StatusBadRequest, "%.40q is not a parameter of %s", name, r.Pattern())
		case len(values) > 1:
			return Fail(http.StatusBadRequest, "%s is given twice", name)
		case r.Query[at].Values != nil && !slices.Contains(r.Query[at].Values, values[0]):
			return Fail(http.StatusBadRequest, "%s %.40q is not one of %q", name, values[0], r.Query[at].Values)
		}
	}
	return nil
}

// When returns the day of a request's path, and its period or 0.
func When(r *http.Request) (day schemas.Day, period int, err error) {
	day, err = schemas.ParseDay(r.PathValue("day"))
	if err != nil {
		return "", 0, Fail(http.StatusBadRequest, "%v", err)
	}
	text := r.PathValue("period")
	if text == "" {
		return day, 0, nil
	}
	period, err = strconv.Atoi(text)
	if err != nil || period < 1 || period > schemas.MaxPeriods {
		return "", 0, Fail(http.StatusBadRequest, "%.40q is not a period: give a number from 1 to %d", text, schemas.MaxPeriods)
	}
	return day, period, nil
}
