package main

import (
	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest/rows"
)

// tableFlags settle what input files leave ambiguous.
type tableFlags struct{ options rows.Options }

func (f *tableFlags) add(cmd *cobra.Command) {
	addChoice(cmd, &f.options.Curves, "curves", "which rows of an OMIE curve file to read (default offered)", "offered", "matched")
}
