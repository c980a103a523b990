package main

import (
	"fmt"
	"io"

	"github.com/gridclear/gridclear/publish"
)

// printNodal sums up a day's nodal prices.
func printNodal(w io.Writer, day *publish.Results) {
	fmt.Fprintf(w, "Nodal welfare, by the %s model: %s\n", day.Nodal[0].Model, day.Summary.NodalWelfare)
}
