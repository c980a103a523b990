// Package counter is where desks trade over HTTP. It holds the private routes, and acts for each
// participant with the pipeline's own rights, so whoever asks is established before any handler runs.
package counter

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/internal/codec/tablefile"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// patience bounds the reading of a request's body, and then the work on it.
const patience = time.Minute

type counter struct {
	market string
	client *ingest.Client
	reader *publish.Reader

	mu sync.Mutex
	// posting counts each participant's posts that are under way.
	posting map[string]int
}

// An Identifier returns the participant that a request comes from, or a [*route.Problem].
type Identifier func(*http.Request) (string, error)

// A handler answers one participant.
type handler func(w http.ResponseWriter, r *http.Request, participant string) error

// New returns the handler of the private routes.
func New(conn *nats.Conn, market string, identify Identifier) (http.Handler, error) {
	client, err := ingest.NewClient(conn, market)
	if err != nil {
		return nil, err
	}
	reader, err := publish.NewReader(conn, market)
	if err != nil {
		return nil, err
	}
	c := &counter{market: market, client: client, reader: reader, posting: map[string]int{}}
	handlers := map[*route.Route]route.Handler{}
	for declared, handle := range map[*route.Route]handler{
		route.Participant: c.getParticipant,
		route.Orders:      c.getOrders,
		route.Submit:      c.postOrders,
		route.Fills:       c.getFills,
	} {
		handlers[declared] = sealed(declared, identify, handle)
	}
	return route.Mux(handlers, route.Private), nil
}

func sealed(declared *route.Route, identify Identifier, handle handler) route.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		h := w.Header()
		h.Set("Cache-Control", "no-store")
		h.Set("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("X-Content-Type-Options", "nosniff")
		participant, err := identify(r)
		var refusal *route.Problem
		if errors.As(err, &refusal) && refusal.Code == http.StatusUnauthorized {
			h.Set("WWW-Authenticate", `Bearer realm="Gridclear"`)
		}
		if err != nil {
			return err
		}
		if err := declared.CheckQuery(r); err != nil {
			return err
		}
		return handle(w, r, participant)
	}
}

func (c *counter) getParticipant(w http.ResponseWriter, _ *http.Request, participant string) error {
	return route.WriteJSON(w, map[string]any{"version": schemas.Version, "market": c.market, "participant": participant})
}

func (c *counter) getOrders(w http.ResponseWriter, r *http.Request, participant string) error {
	day, _, err := route.When(r)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(r.Context(), patience)
	defer cancel()
	book, err := c.client.Orders(ctx, day, participant)
	if err != nil {
		return err
	}
	if !wantsCSV(r) {
		return route.Write(w, route.JSON, append(submission.EncodeStanding(book), '\n'))
	}
	var file bytes.Buffer
	if err := folder.WriteOrders(&file, book); err != nil {
		return route.Fail(http.StatusNotAcceptable, "%v", err)
	}
	return writeCSV(w, "orders", day, file.Bytes())
}

func (c *counter) getFills(w http.ResponseWriter, r *http.Request, participant string) error {
	day, _, err := route.When(r)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(r.Context(), patience)
	defer cancel()
	fills, err := c.reader.Private(ctx, participant, day, schemas.TopicFills)
	if errors.Is(err, publish.ErrNotPublished) {
		return route.Fail(http.StatusNotFound, "there are no fills for %s: it has not cleared, or this participant had no orders", day)
	}
	if err != nil {
		return err
	}
	if !wantsCSV(r) {
		return route.Write(w, route.JSON, fills.Body)
	}
	file, err := fillsTable(fills)
	if err != nil {
		return err
	}
	return writeCSV(w, "fills", day, file)
}

// fillsTable returns fills as an export would write them.
func fillsTable(fills publish.Event) ([]byte, error) {
	results, err := publish.Decode([]publish.Event{fills})
	if err != nil {
		return nil, err
	}
	tables := catalog.Tables()
	table := tables[slices.IndexFunc(tables, func(t catalog.Table) bool { return t.Name == string(schemas.TopicFills) })]
	var file bytes.Buffer
	writer := table.Start(tablefile.To(&file, "csv"))
	err = errors.Join(writer.Add(results), writer.Close())
	return file.Bytes(), err
}

func wantsCSV(r *http.Request) bool {
	if format := r.URL.Query().Get("format"); format != "" {
		return format == "csv"
	}
	return strings.HasPrefix(r.Header.Get("Accept"), route.CSV)
}

func writeCSV(w http.ResponseWriter, name string, day schemas.Day, file []byte) error {
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s_%s.csv"`, name, day))
	return route.Write(w, route.CSV+"; charset=utf-8", file)
}
