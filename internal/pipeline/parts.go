package pipeline

import (
	"bytes"
	"context"
	"encoding/gob"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/pipeline/engine"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

// The kinds of part that stages hand on.
const (
	partSetup   = "setup"   // a daySetup
	partDayWide = "daywide" // the day-wide orders, as an Arrow book
	partBook    = "book"    // a period's closed book
	partCleared = "cleared" // a period's engine.Cleared

	partNetwork = "network" // the text of the case
	partFinal   = "final"   // a period's book with what was accepted of the day-wide orders
	partSummary = "summary" // the schemas.Summary, but for its nodal figures
	partNodal   = "nodal"   // a run's engine.NodalCleared
)

// parts are one day's.
type parts struct {
	market *broker.Market
	shelf  *shelf
	day    schemas.Day
}

func (p *Pipeline) partsOf(day schemas.Day) parts { return parts{p.market, &p.shelf, day} }

// A daySetup is what every job of a day needs.
type daySetup struct {
	Rules schemas.Rules
	// Stage is that of the periods' first results.
	Stage schemas.Stage
	// Nodal is set if the day gets nodal prices.
	Nodal bool

	trading *schemas.TradingDay
}

func (p parts) name(kind string, number int) broker.Part {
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
	return gob.NewDecoder(bytes.NewReader(data)).Decode(value)
}

func (p parts) putOrders(ctx context.Context, kind string, number int, orders []schemas.Order) error {
	table, err := tables.EncodeBook(orders)
	if err != nil {
		return err
	}
	return p.market.Put(ctx, p.name(kind, number), table)
}

func (p parts) orders(ctx context.Context, kind string, number int) ([]schemas.Order, error) {
	table, err := p.market.Get(ctx, p.name(kind, number))
	if err != nil {
		return nil, err
	}
	return tables.DecodeBook(table)
}

// putDay stores what does not belong to one period.
func (p parts) putDay(ctx context.Context, books *ingest.Books) error {
	dayWide, network := books.DayWide(), books.Network()
	if err := p.putOrders(ctx, partDayWide, 0, dayWide); err != nil {
		return err
	}
	if network != "" {
		if err := p.market.Put(ctx, p.name(partNetwork, 0), []byte(network)); err != nil {
			return err
		}
	}
	return p.put(ctx, partSetup, 0, daySetup{Rules: books.Trading.Rules, Stage: engine.FirstStage(dayWide), Nodal: network != ""})
}

func (p parts) setup(ctx context.Context) (*schemas.TradingDay, daySetup, error) {
	setup, err := shelved(p.shelf, p.name(partSetup, 0), func() (setup daySetup, err error) {
		if err = p.get(ctx, partSetup, 0, &setup); err == nil {
			setup.trading, err = setup.Rules.On(p.day)
		}
		return setup, err
	})
	return setup.trading, setup, err
}

func (p parts) putBook(ctx context.Context, kind string, book *schemas.Book) error {
	if err := p.put(ctx, kind+"-links", book.Period, book.Links); err != nil {
		return err
	}
	return p.putOrders(ctx, kind, book.Period, book.Orders)
}

func (p parts) book(ctx context.Context, kind string, trading *schemas.TradingDay, period int) (schemas.Book, error) {
	return shelved(p.shelf, p.name(kind, period), func() (schemas.Book, error) {
		var links []schemas.Link
		if err := p.get(ctx, kind+"-links", period, &links); err != nil {
			return schemas.Book{}, err
		}
		orders, err := p.orders(ctx, kind, period)
		return trading.Book(period, orders, links), err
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

// join queues the next job if all the parts that it needs are there.
func (p parts) join(ctx context.Context, kind string, needed int, next broker.Job) error {
	count, err := p.market.Count(ctx, p.day, kind)
	if err != nil || count < needed {
		return err
	}
	return p.market.Enqueue(ctx, next)
}
