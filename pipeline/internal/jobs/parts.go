package jobs

import (
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

// The kinds of part that stages hand on.
const (
	partSetup   = "setup"   // a daySetup
	partDayWide = "daywide" // the day-wide orders, if the optimiser runs, as an Arrow book
	partBook    = "book"    // a period's closed book
	partCleared = "cleared" // a period's engine.Cleared

	partNetwork = "network" // the text of the case
	partFinal   = "final"   // a period's book with what was accepted of the day-wide orders
	partSummary = "summary" // the schemas.Summary, but for its nodal figures
	partNodal   = "nodal"   // a run's engine.NodalCleared
)

// parts are those of one revision of a day.
type parts struct {
	market   *broker.Market
	shelf    *shelf
	day      schemas.Day
	revision int
}

func (p *Pipeline) partsOf(day schemas.Day, revision int) parts {
	return parts{p.market, &p.shelf, day, revision}
}

// A daySetup is what every job of a day needs.
type daySetup struct {
	Rules schemas.Rules
	// Stage is that of the periods' first results.
	Stage schemas.Stage
	// Nodal is set if the day gets nodal prices.
	Nodal bool
	// Lost and Rerun are for the summary: see [schemas.Summary].
	Lost  []uint64
	Rerun *schemas.Rerun

	trading *schemas.TradingDay
}

// name gives each revision kinds of its own, since another process may have the last one's parts on its shelf.
func (p parts) name(kind string, number int) broker.Part {
	if p.revision > 0 {
		kind = fmt.Sprintf("%s-%d", kind, p.revision)
	}
	return broker.Part{Day: p.day, Kind: kind, Number: number}
}

func (p parts) put(ctx context.Context, kind string, number int, value any) error {
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(value); err != nil {
		return err
	}
	return p.market.Put(ctx, p.name(kind, number), data.Bytes())
}

func (p parts) get(ctx context.Context, kind string, number int, value any) error {
	data, err := p.market.Get(ctx, p.name(kind, number))
	if err != nil {
		return err
	}
	return unreadable(gob.NewDecoder(bytes.NewReader(data)).Decode(value))
}

// unreadable makes a part that cannot be decoded count as gone, so that its day is
// dispatched again. Another version of this program may have left it.
func unreadable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("a part %w: %w", broker.ErrGone, err)
}

func (p parts) dayWide(ctx context.Context) ([]schemas.Order, error) {
	table, err := p.market.Get(ctx, p.name(partDayWide, 0))
	if err != nil {
		return nil, err
	}
	orders, err := tables.DecodeBook(table)
	return orders, unreadable(err)
}

// putDay stores what does not belong to one period.
func (p parts) putDay(ctx context.Context, books *ledger.Books, lost []uint64) error {
	stage := engine.FirstStage(books.NeedsOptimiser())
	network := books.Network()
	if stage != schemas.StageFinal {
		table, err := tables.EncodeBook(books.DayWide())
		if err != nil {
			return err
		}
		if err := p.market.Put(ctx, p.name(partDayWide, 0), table); err != nil {
			return err
		}
	}
	if network != "" {
		if err := p.market.Put(ctx, p.name(partNetwork, 0), []byte(network)); err != nil {
			return err
		}
	}
	return p.put(ctx, partSetup, 0, daySetup{Rules: books.Trading.Rules, Stage: stage, Nodal: network != "", Lost: lost, Rerun: books.Rerun})
}

func (p parts) setup(ctx context.Context) (*schemas.TradingDay, daySetup, error) {
	setup, err := shelved(p.shelf, p.name(partSetup, 0), func() (setup daySetup, err error) {
		if err := p.get(ctx, partSetup, 0, &setup); err != nil {
			return setup, err
		}
		setup.trading, err = setup.Rules.On(p.day)
		return setup, err
	})
	return setup.trading, setup, err
}

// A bookHead is what a stored book has besides its orders.
type bookHead struct {
	Links       []schemas.Link
	Regions     []schemas.Region
	FixedPrices map[string]schemas.Price
}

// putBook stores a book as its head in JSON, a line feed, and its Arrow table.
func (p parts) putBook(ctx context.Context, kind string, book *schemas.Book) error {
	head, err := json.Marshal(bookHead{book.Links, book.Regions, book.FixedPrices})
	if err != nil {
		return err
	}
	table, err := tables.EncodeBook(book.Orders)
	if err != nil {
		return err
	}
	return p.market.Put(ctx, p.name(kind, book.Period), slices.Concat(head, []byte("\n"), table))
}

func (p parts) book(ctx context.Context, kind string, trading *schemas.TradingDay, period int) (schemas.Book, error) {
	return shelved(p.shelf, p.name(kind, period), func() (schemas.Book, error) {
		data, err := p.market.Get(ctx, p.name(kind, period))
		if err != nil {
			return schemas.Book{}, err
		}
		var head bookHead
		text, table, _ := bytes.Cut(data, []byte("\n"))
		orders, err := tables.DecodeBook(table)
		err = errors.Join(err, json.Unmarshal(text, &head))
		book := trading.Book(period, orders, head.Links)
		book.Regions = head.Regions
		book.FixedPrices = head.FixedPrices
		return book, unreadable(err)
	})
}

func (p parts) putCleared(ctx context.Context, period int, cleared engine.Cleared) error {
	p.shelf.keep(p.name(partCleared, period), cleared)
	return p.put(ctx, partCleared, period, cleared)
}

func (p parts) cleared(ctx context.Context, period int) (engine.Cleared, error) {
	return shelved(p.shelf, p.name(partCleared, period), func() (cleared engine.Cleared, err error) {
		err = p.get(ctx, partCleared, period, &cleared)
		return cleared, err
	})
}

// forget drops them all.
func (p parts) forget(ctx context.Context) error {
	p.shelf.forget(p.day)
	return p.market.Forget(ctx, p.day)
}

// join queues the next job if all the parts that it needs are there. The one with the
// last number tends to come last, and is cheaper to look for than they are to count.
func (p parts) join(ctx context.Context, kind string, needed, last int, next broker.Job) error {
	if p.shelf.find(p.name(kind, last)) == nil && p.market.Single() {
		has, err := p.market.Has(ctx, p.name(kind, last))
		if err != nil || !has {
			return err
		}
	}
	count, err := p.market.Count(ctx, p.day, p.name(kind, 0).Kind)
	if err != nil || count < needed {
		return err
	}
	return p.market.Enqueue(ctx, next)
}
