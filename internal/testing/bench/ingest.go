package main

import (
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/schemas"
)

// ingest sends the same bytes to the log, and to a stream of the same broker that
// nothing reads. It has no target: the share depends mostly on the disk.
func (b *bench) ingest() ([]row, error) {
	var rows []row
	for _, c := range []struct {
		work                       string
		submissions, orders, steps int
	}{
		{"submissions of 1,000 steps in 100 orders", 2000, 100, 10},
		{"submissions of 1,000 steps in 1,000 orders", 2000, 1000, 1},
		{"submissions of one order", 5000, 1, 2},
	} {
		submissions, err := invent(c.submissions, c.orders, c.steps)
		if err != nil {
			return nil, err
		}
		figures, err := medians(b.runs, func(int) (figures []float64, err error) {
			err = b.serve(b.dir, nil, func(m *servedMarket) error {
				figures, err = b.race(m, submissions)
				return err
			})
			return figures, err
		})
		if err != nil {
			return nil, err
		}
		ours := float64(c.submissions) / figures[0]
		bare := float64(c.submissions) / figures[1]
		share := figures[2]
		rows = append(rows, row{
			work:     "Durable ingest until the receipts, " + c.work,
			measured: fmt.Sprintf("%.0f messages and %.0f steps a second, %.0f%%", ours, ours*float64(c.orders*c.steps), 100*share),
			baseline: fmt.Sprintf("bare JetStream %.0f messages a second", bare),
		})
	}
	return rows, nil
}

// race returns the seconds that the pipeline and a bare stream take, and the ratio of
// their rates. They take turns, since a disk's speed drifts.
func (b *bench) race(m *servedMarket, submissions []ingest.Encoded) ([]float64, error) {
	js, err := jetstream.New(m.conn)
	if err != nil {
		return nil, err
	}
	if _, err := js.CreateStream(b.ctx, jetstream.StreamConfig{Name: "BARE", Subjects: []string{"bare.>"}}); err != nil {
		return nil, err
	}
	const turns = 5
	var ours, bare time.Duration
	for turn := range turns {
		part := submissions[turn*len(submissions)/turns : (turn+1)*len(submissions)/turns]
		began := time.Now()
		if err := m.store(func(i int) string { return "bare." + part[i].Participant }, part); err != nil {
			return nil, err
		}
		between := time.Now()
		if err := m.submit(firstDay, part); err != nil {
			return nil, err
		}
		bare += between.Sub(began)
		ours += time.Since(between)
	}
	return []float64{ours.Seconds(), bare.Seconds(), bare.Seconds() / ours.Seconds()}, nil
}

// invent returns submissions of fifty desks, in which every order is new.
func invent(count, orders, steps int) (submissions []ingest.Encoded, err error) {
	for s := range count {
		specs := make([]schemas.OrderSpec, orders)
		for o := range specs {
			n := s*orders + o
			specs[o] = schemas.OrderSpec{ID: fmt.Sprint("unit-", n), Period: 1 + n%24, Zone: "NORTH", Side: schemas.Sell}
			for i := range steps {
				price := float64((n*7919+i*1013)%30000) / 100
				quantity := float64(1+(n*31+i*17)%5000) / 10
				specs[o].Steps = append(specs[o].Steps, schemas.StepSpec{Price: schemas.Round(price, 2), Quantity: schemas.Round(quantity, 1)})
			}
		}
		batch, err := ingest.Batch(fmt.Sprint("desk-", s%50), specs, ingest.MaxSubmissionBytes)
		if err != nil {
			return nil, err
		}
		submissions = append(submissions, batch...)
	}
	return submissions, nil
}

// firstDay is the day with which every generated market begins.
var firstDay = synthetic.Market{}.Days()[0]
