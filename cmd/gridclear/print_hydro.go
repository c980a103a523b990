package main

import (
	"fmt"
	"io"

	"github.com/gridclear/gridclear/schemas"
)

// printHydro tells what the hydro volume did.
func printHydro(w io.Writer, h *schemas.Hydro) {
	fmt.Fprintf(w, "Hydro, by the rule %s: peak price %s before, %s after\n", h.Rule, padded(h.Before.PeakPrice, 2), padded(h.After.PeakPrice, 2))
}
