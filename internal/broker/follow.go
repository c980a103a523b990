package broker

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// ErrStop ends [Market.Follow] without an error.
var ErrStop = errors.New("stop following")

// ErrGap means that the log does not go on from where its follower is.
var ErrGap = errors.New("the log has a gap")

// Follow visits a stream's messages after a sequence, in order and as they come,
// until the context ends or visit returns an error. With subjects it visits only
// those that match. The count says how many more are waiting.
//
// The broker passes over a message that it cannot read, and hands out again the sequences
// of a tail that it has lost. Whoever follows the whole log gets [ErrGap] for either.
func (m *Market) Follow(ctx context.Context, s Stream, after uint64, subjects []string, visit func(*Message, uint64) error) error {
	f := follower{market: m, stream: s, subjects: subjects, after: after, visit: visit}
	f.gapless = s == Log && len(subjects) == 0 && !m.disposable
	for {
		err := f.follow(ctx)
		switch {
		case errors.Is(err, ErrStop):
			return nil
		case !errors.Is(err, errLost) || !Pause(ctx, 10*time.Millisecond):
			return err
		}
	}
}

type follower struct {
	market   *Market
	stream   Stream
	subjects []string
	gapless  bool
	visit    func(*Message, uint64) error

	// after is the last sequence that was seen, and stored is that message's time, if known.
	after  uint64
	stored time.Time
}

// follow visits the messages of one consumer.
func (f *follower) follow(ctx context.Context) error {
	c, err := f.market.consume(ctx, f.stream, f.after, f.subjects)
	if err != nil {
		return err
	}
	defer c.close()
	// A broker that comes back with another log has lost its consumers, so this is the time to look.
	err = f.checkPlace(ctx)
	for err == nil {
		var msg *Message
		msg, err = c.next(ctx)
		if errors.Is(err, errIdle) {
			err = f.checkEnd(ctx, c)
		} else if err == nil {
			err = f.take(msg, c.waiting)
		}
	}
	return err
}

func (f *follower) take(msg *Message, waiting uint64) error {
	if msg.Sequence <= f.after { // from a replica that was behind
		return nil
	}
	if f.gapless && msg.Sequence != f.after+1 {
		return fmt.Errorf("%w: entry %d follows entry %d", ErrGap, msg.Sequence, f.after)
	}
	f.after = msg.Sequence
	f.stored = msg.Time
	return f.visit(msg, waiting)
}

// checkPlace makes sure that the last entry seen is still the log's.
func (f *follower) checkPlace(ctx context.Context) error {
	if !f.gapless || f.after == 0 {
		return nil
	}
	msg, err := f.market.At(ctx, f.stream, f.after)
	switch {
	case err != nil:
		return err
	case !f.stored.IsZero() && (msg == nil || !msg.Time.Equal(f.stored)):
		return fmt.Errorf("%w: entry %d is no longer the one that was read", ErrGap, f.after)
	case msg != nil:
		f.stored = msg.Time
	}
	return nil
}

// checkEnd makes sure that an idle consumer is at the log's end, and not at an entry that its server cannot read.
func (f *follower) checkEnd(ctx context.Context, c *consumer) error {
	if !f.gapless {
		return nil
	}
	state, err := f.market.Info(ctx, f.stream, "")
	if err != nil || state.LastSeq == f.after {
		return nil //nolint:nilerr // a cluster may be electing; the next idle pull asks again
	}
	msg, err := c.next(ctx) // it may have come just now
	if errors.Is(err, errIdle) {
		return fmt.Errorf("%w: it ends at entry %d, and nothing comes after entry %d", ErrGap, state.LastSeq, f.after)
	}
	if err != nil {
		return err
	}
	return f.take(msg, c.waiting)
}
