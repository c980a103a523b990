package export_test

import (
	"errors"
	"log"
	"os"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/export"
	"github.com/gridclear/gridclear/schemas"
)

// A day's results come from [publish.Reader.Public] and [publish.Decode]. To write all
// tables to a folder, add them to what [export.Create] returns instead, and commit that.
func ExampleNewTable() {
	day := &publish.Results{Summary: &schemas.Summary{Day: "2025-04-01", Welfare: "3230800", Volume: "810", PeakPrice: "60"}}

	table, err := export.NewTable(os.Stdout, "days", export.JSONL)
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(table.Add(day), table.Close()); err != nil {
		log.Fatal(err)
	}
	// Output: {"day":"2025-04-01","welfare":3230800,"volume":810,"peak_price":60}
}
