package history

import (
	"context"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// A Span is a part of the log.
type Span struct {
	// After and Until bound its sequences.
	After, Until uint64
	// Partial limits it to the entries on which the books of Days depend.
	Partial bool
	Days    []schemas.Day
	// Its receipts lie in the journal after JournalAfter, and up to JournalUntil.
	JournalAfter, JournalUntil uint64
	// Answered is the last entry that must have a receipt.
	Answered uint64
}

// maxFilteredDays is the most days that the broker is asked to pick out. Its work grows with the square of their number.
const maxFilteredDays = 500

// filters returns the subjects of the span's entries and of their receipts, or none for all.
func (s *Span) filters(subjects schemas.Subjects) (log, journal []string) {
	if !s.Partial || len(s.Days) > maxFilteredDays {
		return nil, nil
	}
	for _, topic := range ledger.SetupTopics {
		log = append(log, subjects.Control(schemas.AllDays, topic))
		journal = append(journal, subjects.Operator(schemas.AllDays, topic))
	}
	for _, day := range s.Days {
		log = append(log, subjects.Control(day, "*"), subjects.Join("orders", string(day), "*"))
		journal = append(journal, subjects.Operator(day, "*"), subjects.Join("private.*", string(day), string(schemas.TopicReceipt)))
	}
	return log, journal
}

// A place is what the log and the journal have for one sequence. Either may have nothing.
type place struct {
	sequence uint64
	entry    *ledger.Entry
	mark     Mark
	witness  *Witness
}

// A walk goes through the places of a span.
type walk struct {
	market    *broker.Market
	span      Span
	days      map[schemas.Day]bool
	log       *broker.Reading
	witnesses witnesses
	// amended holds the sequences to come that amendments cover.
	amended  []uint64
	position uint64
}

func startWalk(ctx context.Context, market *broker.Market, amendments *Amendments, span Span) (*walk, error) {
	w := &walk{market: market, span: span, position: span.After, days: map[schemas.Day]bool{schemas.AllDays: true}}
	for _, day := range span.Days {
		w.days[day] = true
	}
	w.amended = amendments.sequences()
	entries, receipts := span.filters(market.Subjects)
	var err error
	w.log, err = market.Read(ctx, broker.Log, span.After, span.Until, entries)
	if err != nil {
		return nil, err
	}
	w.witnesses.market = market
	w.witnesses.reading, err = market.Read(ctx, broker.Journal, span.JournalAfter, span.JournalUntil, receipts)
	return w, err // a reading holds nothing until it is used
}

// close ends the walk, and returns the servers that it has found damaged.
func (w *walk) close() []broker.Flaw {
	w.log.Close()
	w.witnesses.reading.Close()
	return slices.Concat(w.log.Flaws(), w.witnesses.reading.Flaws())
}

// next returns the next place, or nil at the end.
func (w *walk) next(ctx context.Context) (*place, error) {
	sequence, err := w.nextSequence(ctx)
	if err != nil || sequence > w.span.Until {
		return nil, err
	}
	w.position = sequence
	p := &place{sequence: sequence}
	p.witness, err = w.witnesses.at(ctx, sequence)
	if err != nil {
		return nil, err
	}
	msg, err := w.message(ctx, p)
	if msg == nil {
		return p, err
	}
	p.entry, err = Entry(ctx, w.market, msg)
	if err == nil {
		p.mark = markOf(p.entry)
	}
	return p, err
}

// nextSequence returns the next of all sequences or, in a partial span, the next of which anything is known.
func (w *walk) nextSequence(ctx context.Context) (uint64, error) {
	if !w.span.Partial && !w.market.Disposable() {
		return w.position + 1, nil
	}
	stored, err := w.log.Peek(ctx)
	if err != nil {
		return 0, err
	}
	answered, err := w.witnesses.peek(ctx)
	candidates := []uint64{stored, answered}
	if i, _ := slices.BinarySearch(w.amended, w.position+1); i < len(w.amended) {
		candidates = append(candidates, w.amended[i])
	}
	next := w.span.Until + 1
	for _, candidate := range candidates {
		if candidate > w.position {
			next = min(next, candidate)
		}
	}
	return next, err
}

// message returns what the log has at a place, or nil.
func (w *walk) message(ctx context.Context, p *place) (*broker.Message, error) {
	stored, err := w.log.Peek(ctx)
	if err != nil {
		return nil, err
	}
	if stored == p.sequence {
		return w.log.Take(ctx, func(msg *broker.Message) bool {
			e, err := Entry(ctx, w.market, msg)
			return err == nil && p.witness != nil && p.witness.vouches(w.market.Subjects, e, markOf(e))
		})
	}
	if _, amended := slices.BinarySearch(w.amended, p.sequence); amended {
		return nil, nil
	}
	// A server may pass over sound messages that share a file with a damaged one.
	msg, err := w.market.At(ctx, broker.Log, p.sequence)
	if err != nil {
		if state, cause := w.market.State(ctx, broker.Log, ""); cause == nil && state.LastSeq < p.sequence {
			return nil, nil
		}
	}
	return msg, err
}

// checkJournal reads the span's journal to its end, and makes sure that no message was passed over.
// A partial span cannot tell.
func (w *walk) checkJournal(ctx context.Context) error {
	if w.span.Partial {
		return nil
	}
	if _, err := w.witnesses.at(ctx, Open); err != nil {
		return err
	}
	if w.span.JournalAfter+w.witnesses.read < w.span.JournalUntil {
		return fmt.Errorf("%w: the journal lacks some of its messages", ErrDamaged)
	}
	return nil
}

// concerns reports whether a place of a day belongs to the span.
func (w *walk) concerns(day schemas.Day) bool { return !w.span.Partial || w.days[day] }
