package broker

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A Reading goes through what a stream has stored. Replicas never compare their contents,
// so on a cluster it reads each server's copy, side by side, and a message is missing only if all lack it.
type Reading struct {
	market   *Market
	stream   Stream
	subjects []string
	until    uint64

	cursors []*cursor
	// quorum is more than half the number of copies that there should be.
	quorum int
	flaws  []Flaw
}

// A Flaw is the first message that one server of a cluster lacks, or has in another form than the rest.
type Flaw struct {
	Server   string
	Stream   Stream
	Sequence uint64
}

func (f Flaw) String() string {
	return fmt.Sprintf("server %s is damaged: its copy of %s lacks message %d, or has another", f.Server, f.Stream, f.Sequence)
}

// A cursor is a place in one server's copy.
type cursor struct {
	server   string
	consumer *consumer
	after    uint64
	// head is the next message, if it has been fetched.
	head *Message
	// ended is set once the copy has no more, and flawed once it has differed from the others.
	ended, flawed bool
}

// Read returns a reading of the messages after a sequence and up to another. With subjects
// it has only those that match. Close it after use.
func (m *Market) Read(ctx context.Context, s Stream, after, until uint64, subjects []string) (*Reading, error) {
	r := &Reading{market: m, stream: s, subjects: subjects, until: until}
	if after >= until {
		return r, nil
	}
	servers, replicas, err := m.holders(ctx, s)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return r, nil
	}
	if err == nil && len(servers) == 0 {
		err = fmt.Errorf("no server can give its copy of %s", m.Name(s))
	}
	r.quorum = replicas/2 + 1
	for _, server := range servers {
		r.cursors = append(r.cursors, &cursor{server: server, after: after})
	}
	return r, m.explain(err)
}

// holders returns the servers whose copies of a stream are up to date, and how many copies there should be.
// A stream without replicas has one server with no name.
func (m *Market) holders(ctx context.Context, s Stream) (servers []string, replicas int, err error) {
	ctx, cancel := bounded(ctx)
	defer cancel()
	stream, err := m.js.Stream(ctx, m.Name(s))
	if err != nil {
		return nil, 0, err
	}
	info := stream.CachedInfo()
	if info.Config.Replicas <= 1 || info.Cluster == nil {
		return []string{""}, 1, nil
	}
	if info.Cluster.Leader != "" {
		servers = append(servers, info.Cluster.Leader)
	}
	for _, peer := range info.Cluster.Replicas {
		if !peer.Offline && peer.Active < silentPeer && (peer.Current || peer.Lag < pullMessages) {
			servers = append(servers, peer.Name)
		}
	}
	return servers, info.Config.Replicas, nil
}

// silentPeer is how long a replica has not been heard of if it is down. One that is up answers each second.
const silentPeer = 2500 * time.Millisecond

// Close ends the reading.
func (r *Reading) Close() {
	for _, c := range r.cursors {
		c.release()
	}
}

// Flaws returns the servers that have been found damaged so far.
func (r *Reading) Flaws() []Flaw { return r.flaws }

// Quorate reports whether most copies have been read. If not, what seems to be missing may be on another server.
func (r *Reading) Quorate() bool { return len(r.cursors) >= r.quorum }

// Peek returns the sequence of the next message that any copy has, or 0 at the end.
func (r *Reading) Peek(ctx context.Context) (uint64, error) {
	var next uint64
	for _, c := range slices.Clone(r.cursors) {
		if err := r.fetch(ctx, c); err != nil {
			return 0, err
		}
		if c.head != nil && (next == 0 || c.head.Sequence < next) {
			next = c.head.Sequence
		}
	}
	return next, nil
}

// Take returns the next message, or nil at the end. Where the copies differ it returns
// one that is sound, if sound is given and finds one, and otherwise the commonest.
func (r *Reading) Take(ctx context.Context, sound func(*Message) bool) (*Message, error) {
	sequence, err := r.Peek(ctx)
	if sequence == 0 {
		return nil, err
	}
	var copies []*Message
	for _, c := range slices.Clone(r.cursors) {
		if err := r.awaitLaggard(ctx, c); err != nil {
			return nil, err
		}
		if c.head != nil && c.head.Sequence == sequence {
			copies = append(copies, c.head)
		}
	}
	chosen := choose(copies, sound)
	for _, c := range r.cursors {
		if !c.flawed && !same(c.head, chosen) {
			c.flawed = true
			r.flaws = append(r.flaws, Flaw{c.server, r.stream, sequence})
		}
		if c.head != nil && c.head.Sequence <= sequence {
			c.head = nil
		}
	}
	return chosen, nil
}

func same(a, b *Message) bool {
	return a == b || a != nil && a.Sequence == b.Sequence && a.Time.Equal(b.Time) && a.Subject == b.Subject && bytes.Equal(a.Data, b.Data)
}

func choose(copies []*Message, sound func(*Message) bool) *Message {
	var best *Message
	most := 0
	for _, candidate := range copies {
		votes := 0
		for _, other := range copies {
			if same(candidate, other) {
				votes++
			}
		}
		if votes == len(copies) || sound != nil && sound(candidate) {
			return candidate
		}
		if votes > most {
			best, most = candidate, votes
		}
	}
	return best
}

// A copy that ends before another may be only a moment behind. It is asked again so often, at this interval.
const laggardTries, laggardPause = 8, 250 * time.Millisecond

func (r *Reading) awaitLaggard(ctx context.Context, c *cursor) error {
	for try := 0; try < laggardTries && c.ended && !c.flawed && slices.Contains(r.cursors, c); try++ {
		if !Pause(ctx, laggardPause) {
			return ctx.Err()
		}
		c.ended = false
		if err := r.fetch(ctx, c); err != nil {
			return err
		}
	}
	return nil
}

// idlePulls is how many pulls must bring nothing before the messages that a server promises count as unreadable.
const idlePulls = 2

// fetch fills a cursor's head, unless its copy has no more. It drops a cursor whose server does not answer.
func (r *Reading) fetch(ctx context.Context, c *cursor) error {
	for idle := 0; c.head == nil && !c.ended; {
		if c.consumer == nil {
			err := r.attach(ctx, c)
			if err != nil && ctx.Err() == nil && len(r.cursors) > 1 {
				r.cursors = slices.DeleteFunc(r.cursors, func(other *cursor) bool { return other == c })
				return nil
			}
			if err != nil {
				return err
			}
		}
		if c.after >= r.until || c.consumer.waiting == 0 || idle == idlePulls {
			c.ended = true
			c.release()
			break
		}
		msg, err := c.consumer.next(ctx)
		switch {
		case errors.Is(err, errIdle):
			idle++
		case errors.Is(err, errLost):
			c.release()
		case err != nil:
			return err
		case msg.Sequence > r.until:
			c.after = r.until
		case msg.Sequence > c.after:
			c.head = msg
			c.after = msg.Sequence
		}
	}
	return nil
}

const (
	// placementTries bounds the draws for a consumer on one server. Of three replicas, one
	// that is up is missed so often with a chance of five in a million.
	placementTries = 30
	// firstDrawTime is how long the first draw may take. One that falls on a server that has just died
	// gets no answer, so it is soon given up, and the next may take twice as long.
	firstDrawTime = 500 * time.Millisecond
)

// attach gives a cursor a consumer. No client can choose a consumer's server, so it draws until it gets its own.
func (r *Reading) attach(ctx context.Context, c *cursor) error {
	patience := firstDrawTime
	if c.server == "" {
		patience = requestTimeout
	}
	for range placementTries {
		draw, cancel := context.WithTimeout(ctx, patience)
		drawn, err := r.market.consume(draw, r.stream, c.after, r.subjects)
		cancel()
		if errors.Is(err, context.DeadlineExceeded) && patience < requestTimeout {
			patience *= 2
			continue
		}
		if err != nil {
			return err
		}
		owner := slices.IndexFunc(r.cursors, func(other *cursor) bool {
			return other.server == drawn.server && other.consumer == nil && other.after == c.after && !other.ended
		})
		switch {
		case c.server == "" || c.server == drawn.server:
			c.consumer = drawn
			return nil
		case owner >= 0:
			r.cursors[owner].consumer = drawn
		default:
			drawn.close()
		}
	}
	return fmt.Errorf("server %s does not give its copy of %s", c.server, r.market.Name(r.stream))
}

func (c *cursor) release() {
	if c.consumer != nil {
		c.consumer.close()
		c.consumer = nil
	}
}
