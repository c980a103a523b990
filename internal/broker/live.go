package broker

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/gridclear/gridclear/schemas"
)

// Standing orders and a day's rules are not stored events: only the leader of ingest knows them. Whichever
// process gets a request for them passes it on, with the asker's name, on a subject of the pipeline's own.
// A large answer comes as a manifest and chunks, as large fills do, from a copy that is kept for a while.

const (
	// keptFor is how long a large answer waits for its chunks to be fetched.
	keptFor = 30 * time.Second
	// keptBytes bounds the large answers that wait, but for the latest.
	keptBytes = 256 << 20
	// codeUnavailable marks a refusal that will pass.
	codeUnavailable = "503"
)

// isLive reports whether the leader of ingest answers a topic.
func isLive(topic schemas.Topic) bool {
	return topic == schemas.TopicOrders || topic == schemas.TopicRules
}

func (m *Market) liveSubject(token string) string { return m.Internal("live", token) }

// passOn hands a request to the leader of ingest, and its answer back. It does not wait for that.
func (m *Market) passOn(ctx context.Context, participant string, r micro.Request) {
	go func() {
		ctx, cancel := bounded(ctx)
		defer cancel()
		reply, err := m.Conn.RequestWithContext(ctx, m.liveSubject(schemas.Token(participant)), r.Data())
		if err != nil {
			reply = refusal(codeUnavailable, "ingest does not answer now: try again shortly")
		}
		_ = r.Respond(reply.Data, micro.WithHeaders(micro.Headers(reply.Header))) // without a connection, the asker gives up
	}()
}

func refusal(code, why string) *nats.Msg {
	return &nats.Msg{Header: nats.Header{micro.ErrorCodeHeader: {code}, micro.ErrorHeader: {why}}}
}

// A LiveAnswer returns the JSON that answers a participant's request, and its number of rows.
type LiveAnswer func(ctx context.Context, participant string, request schemas.FetchRequest) (body []byte, rows int, err error)

// A liveServer answers the requests that are passed on.
type liveServer struct {
	market *Market
	answer LiveAnswer

	mu sync.Mutex
	// asking counts each participant's requests that are being worked on.
	asking map[string]int
	kept   []keptAnswer // the oldest first
}

type keptAnswer struct {
	participant, object string
	body                []byte
	until               time.Time
}

// maxAsking bounds one participant's requests at a time, so that none can hold up the others.
const maxAsking = 8

// ServeLive answers requests for standing orders and rules until the context ends. They are
// answered from the moment that it returns the function to wait with.
func (m *Market) ServeLive(ctx context.Context, answer LiveAnswer) (wait func() error, err error) {
	s := &liveServer{market: m, answer: answer, asking: map[string]int{}}
	sub, err := m.Conn.Subscribe(m.liveSubject("*"), func(msg *nats.Msg) {
		go func() { _ = msg.RespondMsg(s.reply(ctx, msg)) }() // without a connection, the asker gives up
	})
	return func() error {
		for Pause(ctx, keptFor) {
			s.forget()
		}
		return errors.Join(ctx.Err(), sub.Unsubscribe())
	}, err
}

func (s *liveServer) reply(ctx context.Context, msg *nats.Msg) *nats.Msg {
	var request schemas.FetchRequest
	participant, err := schemas.ParseToken(msg.Subject[len(s.market.liveSubject("")):])
	if err != nil || json.Unmarshal(msg.Data, &request) != nil {
		return refusal("400", "this is not a fetch request")
	}
	if request.ChunkAfter != nil {
		return s.chunk(participant, request)
	}
	defer s.count(participant, -1)
	if s.count(participant, 1) > maxAsking {
		return refusal("429", fmt.Sprintf("this participant has %d requests under way: wait for their answers", maxAsking))
	}
	body, rows, err := s.answer(ctx, participant, request)
	if err != nil {
		return refusal("500", fmt.Sprintf("%.400s", err))
	}
	reply := &nats.Msg{Header: Header(JSON), Data: body}
	if len(body) > s.market.inlineBytes() {
		reply.Data = s.keep(participant, body, rows)
		reply.Header.Set(schemas.HeaderManifest, "true")
	}
	reply.Header.Set(schemas.HeaderRows, strconv.Itoa(rows))
	reply.Header.Set(schemas.HeaderChecksum, checksum(reply.Data))
	return reply
}

// count changes the number of a participant's requests, and returns it.
func (s *liveServer) count(participant string, change int) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.asking[participant] += change
	if s.asking[participant] == 0 {
		delete(s.asking, participant)
	}
	return s.asking[participant]
}

// keep holds a large answer, and returns its manifest.
func (s *liveServer) keep(participant string, body []byte, rows int) []byte {
	sum := sha256.Sum256(body)
	object := hex.EncodeToString(sum[:])
	s.mu.Lock()
	s.kept = slices.DeleteFunc(s.kept, func(k keptAnswer) bool { return k.participant == participant && k.object == object })
	s.kept = append(s.kept, keptAnswer{participant, object, body, time.Now().Add(keptFor)})
	s.mu.Unlock()
	s.forget()
	manifest := schemas.Manifest{Version: schemas.Version, Object: object, Bytes: len(body), Rows: rows, SHA256: object}
	data, _ := json.Marshal(manifest) // it has only strings and numbers
	return data
}

// forget drops the answers that have waited too long, or for which there is no room.
func (s *liveServer) forget() {
	s.mu.Lock()
	defer s.mu.Unlock()
	bytes := 0
	for _, k := range s.kept {
		bytes += len(k.body)
	}
	for len(s.kept) > 0 && (time.Now().After(s.kept[0].until) || bytes > keptBytes && len(s.kept) > 1) {
		bytes -= len(s.kept[0].body)
		s.kept = slices.Delete(s.kept, 0, 1)
	}
}

// chunk returns a piece of one of the participant's own answers. Its sequence is where it ends.
func (s *liveServer) chunk(participant string, request schemas.FetchRequest) *nats.Msg {
	s.mu.Lock()
	defer s.mu.Unlock()
	at := slices.IndexFunc(s.kept, func(k keptAnswer) bool { return k.participant == participant && k.object == request.Object })
	if at < 0 || *request.ChunkAfter >= uint64(len(s.kept[at].body)) {
		return refusal("404", "there is no such chunk")
	}
	rest := s.kept[at].body[*request.ChunkAfter:]
	data := rest[:min(len(rest), s.market.inlineBytes())]
	end := *request.ChunkAfter + uint64(len(data))
	return &nats.Msg{Header: nats.Header{schemas.HeaderSequence: {strconv.FormatUint(end, 10)}}, Data: data}
}
