package folder

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// Prepare checks every order as the market would, and encodes them as submissions of
// about size bytes. It returns the fault of the earliest day that has one.
func (m *Market) Prepare(size int) error {
	if err := m.prepared.Close(); err != nil { // which drops what an earlier call made
		return err
	}
	return cmp.Or(m.prepareDays(size)...)
}

// prepareDays returns each day's first fault, or nil.
func (m *Market) prepareDays(size int) []error {
	days := m.Days()
	faults := make([]error, len(days))
	largest := 0
	for _, count := range m.rows.orders {
		largest = max(largest, count)
	}
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(len(days), runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			p := preparer{Market: m, size: size, rows: make([]rows.Order, 0, largest)}
			for i := int(taken.Add(1)) - 1; i < len(days); i = int(taken.Add(1)) - 1 {
				faults[i] = p.prepare(days[i])
			}
		})
	}
	workers.Wait()
	return faults
}

// A preparer takes one day after another, each in the memory of the last.
type preparer struct {
	*Market
	size      int
	rows      []rows.Order
	assembler rows.Assembler
	change    submission.Change
}

func (p *preparer) prepare(day schemas.Day) error {
	trading, err := p.readDay(day, "", &p.rows)
	if err != nil {
		return err
	}
	portfolios, err := p.assembler.Assemble(p.rows)
	if err != nil {
		return err
	}
	for _, own := range portfolios {
		if fault := new(submission.Account).Plan(&p.change, trading, own.Participant, schemas.Submission{Orders: own.Orders}); fault != nil {
			return p.Market.rows.explain(own, fault)
		}
		submissions, err := ingest.Batch(own.Participant, own.Orders, p.size)
		if err != nil {
			return fmt.Errorf("%s: %w", day, err)
		}
		for _, s := range submissions {
			var head packer
			head.texts(s.Participant)
			head.numbers(len(s.Body))
			if err := errors.Join(p.prepared.Append(string(day), head), p.prepared.Append(string(day), s.Body)); err != nil {
				return err
			}
		}
	}
	return nil
}

// Day returns a day's own borders and, after [Market.Prepare], its submissions.
func (m *Market) Day(day schemas.Day) (r ingest.Recording, err error) {
	borders, _, err := m.rows.readBorders(day)
	if err != nil {
		return r, err
	}
	r = ingest.Recording{Links: borders.Links, Domain: borders.Domain, FixedPrices: borders.FixedPrices}
	data, err := m.prepared.Read(string(day))
	next := func() []byte {
		length, n := binary.Uvarint(data)
		field := data[n:][:length]
		data = data[n:][length:]
		return field
	}
	for len(data) > 0 {
		r.Submissions = append(r.Submissions, ingest.Encoded{Participant: string(next()), Body: next()})
	}
	return r, err
}
