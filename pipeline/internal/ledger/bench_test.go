package ledger_test

import (
	"fmt"
	"testing"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/schemas"
)

// BenchmarkSubmission applies submissions of 1,000 steps, in which every order is new.
func BenchmarkSubmission(b *testing.B) {
	for _, count := range []int{100, 1000} {
		b.Run(fmt.Sprint(count, " orders"), func(b *testing.B) {
			specs := make([]schemas.OrderSpec, count)
			for i := range 1000 {
				spec := &specs[i%count]
				spec.ID = fmt.Sprint("unit-", i)
				spec.Period = 1 + i%24
				spec.Zone = "NORTH"
				spec.Side = schemas.Sell
				spec.Steps = append(spec.Steps, schemas.StepSpec{Price: schemas.Round(float64(i)*0.37, 2), Quantity: schemas.Round(float64(i)*0.7, 1)})
			}
			batches, err := ingest.Batch("a", specs, ingest.MaxSubmissionBytes)
			if err != nil {
				b.Fatal(err)
			}
			var l *log
			for i := 0; b.Loop(); i++ {
				if i%500 == 0 {
					l = newLog(b, "")
				}
				l.accept(fmt.Sprint(desk, i), string(batches[0].Body))
			}
		})
	}
}
