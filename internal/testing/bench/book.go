package main

import (
	"bytes"
	"cmp"
	"fmt"
	"time"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/schemas"
)

// bookSteps is the size of the book that is replaced and listed.
const bookSteps = 100_000

// book times one desk's replacing its book on disk, until the last receipt, and listing it as an order file.
func (b *bench) book() (rows []row, err error) {
	for _, stepsPerOrder := range []int{1, 10} {
		figures, err := medians(b.runs, func(int) (figures []float64, err error) {
			err = b.serve(b.dir, nil, func(m *servedMarket) error {
				figures, err = b.replaceAndList(m, inventBook(stepsPerOrder))
				return err
			})
			return figures, err
		})
		if err != nil {
			return nil, err
		}
		size := fmt.Sprintf("a book of 100,000 steps, %d to an order", stepsPerOrder)
		rows = append(rows, bookRow("Replacing "+size, figures[0], 1), bookRow("Listing "+size, figures[1], 0.5))
	}
	return rows, nil
}

func bookRow(work string, seconds, target float64) row {
	return row{work: work, measured: fmt.Sprintf("%.2f s", seconds), target: fmt.Sprintf("%v s", target), met: seconds < target}
}

func inventBook(stepsPerOrder int) []schemas.OrderSpec {
	orders := make([]schemas.OrderSpec, bookSteps/stepsPerOrder)
	for i := range orders {
		orders[i] = schemas.OrderSpec{ID: fmt.Sprint("order-", i), Period: 1 + i%24, Zone: "NORTH", Side: schemas.Sell}
		for j := range stepsPerOrder {
			orders[i].Steps = append(orders[i].Steps, schemas.StepSpec{Price: schemas.Round(float64(i%9000+j)/100, 2), Quantity: "12.5"})
		}
	}
	return orders
}

// replaceAndList returns the seconds of each. A book of the same size stands before.
func (b *bench) replaceAndList(m *servedMarket, orders []schemas.OrderSpec) ([]float64, error) {
	const day, participant = "2025-04-01", "desk"
	client, err := ingest.NewClient(m.conn, string(m.subjects))
	if err != nil {
		return nil, err
	}
	var replacing time.Duration
	for range 2 {
		began := time.Now()
		receipt, err := client.Replace(b.ctx, day, participant, orders)
		if err := cmp.Or(err, receipt.Err()); err != nil {
			return nil, err
		}
		replacing = time.Since(began)
	}
	began := time.Now()
	book, err := client.Orders(b.ctx, day, participant)
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	if err := folder.WriteOrders(&file, book); err != nil {
		return nil, err
	}
	listing := time.Since(began)
	if rows := bytes.Count(file.Bytes(), []byte("\n")) - 1; rows != bookSteps {
		return nil, fmt.Errorf("%d steps are listed, of %d", rows, bookSteps)
	}
	return []float64{replacing.Seconds(), listing.Seconds()}, nil
}
