// Package desk shows a market's public results to people and programs: as a live
// page, as a read-only HTTP API with server-sent events, and as a report in one file.
package desk

import (
	"errors"
	"net/http"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/explain"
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
	handlers := map[*route.Route]route.Handler{
		route.Market:       d.getMarket,
		route.Links:        d.getLinks,
		route.Days:         d.getDays,
		route.Day:          d.getDay,
		route.DayResult:    d.getResult,
		route.PeriodResult: d.getResult,
		route.Table:        d.getTable,
		route.Explain:      d.getExplanation,
		route.Events:       d.getEvents,
		route.WhatIf:       d.postWhatIf,
		route.View:         d.getView,
		route.PastDay:      d.getPastDay,
		route.TableNames:   getTableNames,
		route.SignIn:       getSignIn,
		route.Index:        getFile,
		route.File:         getFile,
	}
	for declared, handle := range handlers {
		handlers[declared] = orNotFound(handle)
	}
	routes := route.Mux(handlers, route.Public, route.Page)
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

// orNotFound answers 404 for what is not published, or not known.
func orNotFound(handle route.Handler) route.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		err := handle(w, r)
		if errors.Is(err, publish.ErrNotPublished) || errors.Is(err, explain.ErrUnknown) {
			return route.Fail(http.StatusNotFound, "%v", err)
		}
		return err
	}
}

// getSignIn tells the page that no desk can sign in here.
func getSignIn(w http.ResponseWriter, _ *http.Request) error {
	return route.WriteJSON(w, map[string]string{"by": ""})
}
