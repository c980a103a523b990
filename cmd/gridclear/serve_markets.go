package main

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"go.uber.org/zap"

	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/schemas"
)

// A servedMarket is what one --market gives, and then the market itself.
type servedMarket struct {
	setup   schemas.Setup
	borders map[schemas.Day]schemas.Borders
	*pipeline.Market
}

// servedMarkets share a process, a broker and an HTTP server, and nothing else.
type servedMarkets []*servedMarket

// readMarkets reads each --market, or else gives the one with the default rules.
func (f *serveFlags) readMarkets(log *zap.Logger) (markets servedMarkets, err error) {
	paths := f.markets
	if len(paths) == 0 {
		paths = []string{""}
	}
	pathOf := map[string]string{}
	for _, path := range paths {
		market, err := f.readMarket(path, log)
		if err != nil {
			return nil, err
		}
		id := market.setup.Rules.ID
		other, taken := pathOf[id]
		switch {
		case !taken:
			pathOf[id] = path
			markets = append(markets, market)
		case other != path:
			return nil, badInput(fmt.Errorf("the markets in %s and %s both have the id %s: give each its own", other, path, id))
		}
	}
	return markets, nil
}

func (f *serveFlags) readMarket(path string, log *zap.Logger) (*servedMarket, error) {
	var paths []string
	if path != "" {
		paths = append(paths, path)
	}
	files, err := folder.Open(paths, folder.Options{Set: f.set, SkipOrders: true, Table: f.tables.options})
	if err != nil {
		return nil, badInput(err)
	}
	defer func() { _ = files.Close() }() // it holds only temporary files
	if len(files.Skipped) > 0 {
		log.Info("not reading these files: orders come as submissions", zap.Strings("files", files.Skipped))
	}
	borders, err := files.DayBorders()
	return &servedMarket{setup: files.Setup(), borders: borders}, err
}

func (markets servedMarkets) ids() (ids []string) {
	for _, m := range markets {
		ids = append(ids, m.setup.Rules.ID)
	}
	return ids
}

// each calls do for all markets at once, and joins their errors. Where there are several, each names its market.
func (markets servedMarkets) each(do func(*servedMarket) error) error {
	if len(markets) == 1 {
		return do(markets[0])
	}
	faults := make([]error, len(markets))
	var group sync.WaitGroup
	for i, m := range markets {
		group.Go(func() {
			if err := do(m); err != nil {
				faults[i] = fmt.Errorf("market %s: %w", m.setup.Rules.ID, err)
			}
		})
	}
	group.Wait()
	return errors.Join(faults...)
}

func (markets servedMarkets) open(ctx context.Context, v *venue, shared pipeline.Options) error {
	return markets.each(func(m *servedMarket) (err error) {
		options := shared
		options.Setup = &m.setup
		options.DayBorders = m.borders
		m.Market, err = v.open(ctx, m.setup.Rules.ID, options)
		return err
	})
}

// ready returns why any of them should get no traffic.
func (markets servedMarkets) ready(ctx context.Context) error {
	return markets.each(func(m *servedMarket) error { return m.Ready(ctx) })
}

// run runs them until the context ends, or one cannot go on. The others then drain too.
func (markets servedMarkets) run(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	return markets.each(func(m *servedMarket) error {
		defer stop()
		return m.Run(ctx)
	})
}
