package main

import (
	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/export"
)

// A sink takes finished days in order. Abort after Commit does nothing.
type sink interface {
	Add(*publish.Results) error
	Commit() error
	Abort()
}

// outputFlags say what to make of results, besides printing them.
type outputFlags struct{ out string }

func (f *outputFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.out, "out", "", "write the results to this `folder`")
}

// sinks opens what the flags ask for.
func (f *outputFlags) sinks(*cobra.Command) ([]sink, error) {
	if f.out == "" {
		return nil, nil
	}
	files, err := export.Create(f.out)
	if err != nil {
		return nil, badInput(err)
	}
	return []sink{files}, nil
}
