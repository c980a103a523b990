package desk

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// Each stream reads the broker at its own pace, so a slow client holds up no
// other, and nothing queues up for it.
const (
	maxStreams = 256
	// stall is how long a client may take no data before it is dropped.
	stall = 30 * time.Second
	// breath is the pause of a stream that has caught up. Indicative prices that
	// are replaced within it are never sent.
	breath = 50 * time.Millisecond
	// heartbeat is the longest silence on a stream.
	heartbeat = 10 * time.Second
)

func (d *desk) getEvents(w http.ResponseWriter, r *http.Request) error {
	select {
	case d.streams <- struct{}{}:
		defer func() { <-d.streams }()
	default:
		return route.Fail(http.StatusTooManyRequests, "there are %d event streams already", maxStreams)
	}
	ctx, stop := context.WithCancel(r.Context())
	defer stop()
	filter, err := d.filter(r)
	if err != nil {
		return err
	}
	results, err := publish.Subscribe(ctx, d.market.Conn, string(d.market.Subjects), filter)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // or nginx holds the events back
	events := make(chan publish.Event)
	go relay(ctx, results, events)
	if r.Method != http.MethodHead {
		d.stream(ctx, w, filter.After, events)
	}
	return nil
}

// filter says where a stream starts: after the event that the client names, else
// at the first of the day that it names, and else now.
func (d *desk) filter(r *http.Request) (f publish.Filter, err error) {
	f.Topics = catalog.Topics(func(declared catalog.Result) bool { return declared.Live })
	f.Revisions = true
	query := r.URL.Query()
	if query.Has("day") {
		if f.Day, err = schemas.ParseDay(query.Get("day")); err != nil {
			return f, route.Fail(http.StatusBadRequest, "%v", err)
		}
	}
	stored, err := d.market.Info(r.Context(), broker.Results, "")
	if err != nil {
		return f, err
	}
	after := cmp.Or(r.Header.Get("Last-Event-ID"), query.Get("after"))
	switch {
	case after != "":
		if f.After, err = strconv.ParseUint(after, 10, 64); err != nil {
			return f, route.Fail(http.StatusBadRequest, "%.40q is not the id of an event", after)
		}
		if f.After > stored.LastSeq { // the id is from another store
			f.After = 0
		}
	case f.Day == "":
		f.After = stored.LastSeq
	}
	return f, nil
}

// relay passes results on until the context ends or the broker is gone for good.
func relay(ctx context.Context, results *publish.Subscriber, events chan<- publish.Event) {
	defer close(events)
	defer results.Close()
	for {
		e, err := results.Next(ctx)
		if err != nil {
			return
		}
		select {
		case events <- e:
		case <-ctx.Done():
			return
		}
		if !results.Behind() {
			broker.Pause(ctx, breath)
		}
	}
}

// stream writes the results, and the market's state whenever it changes. It ends
// if the broker cannot be read, so that the client knows that it is not live.
func (d *desk) stream(ctx context.Context, w http.ResponseWriter, after uint64, events <-chan publish.Event) {
	connection := http.NewResponseController(w)
	var sent time.Time
	// The data is not formatted with its head, or a client that does not read would hold a copy of it.
	send := func(head string, data []byte) bool {
		sent = time.Now()
		_ = connection.SetWriteDeadline(sent.Add(stall)) // not every writer has deadlines
		event := net.Buffers{[]byte(head + "\ndata: "), data, []byte("\n\n")}
		_, err := event.WriteTo(w)
		return err == nil && connection.Flush() == nil
	}
	var last []byte
	sendState := func() bool {
		state, err := d.gates.state(ctx)
		if err != nil {
			return false
		}
		if bytes.Equal(state, last) && time.Since(sent) < heartbeat {
			return true
		}
		last = state
		return send("event: market", state)
	}
	ticker := time.NewTicker(gatesAge)
	defer ticker.Stop()
	_, err := fmt.Fprintf(w, "retry: 1000\nid: %d\n", after)
	alive := err == nil && sendState()
	for alive {
		select {
		case e, more := <-events:
			name := eventName(&e)
			alive = more && (name == "" || send(fmt.Sprintf("id: %d\nevent: %s", e.Sequence, name), oneLine(e.Body)))
		case <-ticker.C:
			alive = sendState()
		}
	}
}

// eventName returns the name under which a result is sent, or nothing. Of a later revision only the summary
// is, under a name of its own, so that no client gets a period's final prices twice.
func eventName(e *publish.Event) string {
	switch {
	case e.Revision == 0:
		return string(e.Topic)
	case e.Topic == schemas.TopicDay:
		return "revision"
	}
	return ""
}

// oneLine drops the line breaks of a JSON body, in its own memory.
func oneLine(body []byte) []byte {
	return slices.DeleteFunc(body, func(c byte) bool { return c == '\n' })
}
