package explain_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridclear/gridclear/internal/testing/markettest"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/explain"
)

func ExampleOf() {
	ctx := context.Background()
	conn, stop := markettest.Finished(ctx) // stands in for nats.Connect
	defer stop()

	reader, err := publish.NewReader(conn, "default")
	if err != nil {
		log.Fatal(err)
	}
	period, err := reader.Period(ctx, "2025-04-01", 18)
	if err != nil {
		log.Fatal(err)
	}
	explanations, err := explain.Of(period, "NORD", "")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(explanations[0].Text)
	// Output: NORD clears at 60.00 EUR/MWh, set by offers at that price in NORD, of which 20 of 50 MW are accepted.
}
