package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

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
type outputFlags struct {
	out     string
	options export.Options
	strict  strictFlag
	// comparison is set if there are official prices to score against.
	comparison *comparison
}

func (f *outputFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.out, "out", "", "write the results to this `folder`")
	formatsUsage := "the formats of the files: any of " + strings.Join(formatNames, ", ") + " (default csv)"
	cmd.Flags().Var((*formatsFlag)(&f.options.Formats), "format", formatsUsage)
	cmd.Flags().StringToStringVar(&f.options.EIC, "eic", nil, "for a44, zones' Energy Identification Codes, as `ZONE=CODE`")
	cmd.Flags().Lookup("eic").DefValue = "" // which the help would show as []
	cmd.Flags().StringVar(&f.options.Sender, "sender", "", "for a44, the `EIC` of the party that issues the documents")
	complete(cmd, "format", formatNames...)
	_ = cmd.MarkFlagDirname("out") // the flag is there
}

// sinks opens what the flags ask of a replay, which sees every participant's results.
func (f *outputFlags) sinks(cmd *cobra.Command) (sinks []sink, err error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	if f.out == "" && len(f.options.Formats) > 0 {
		return nil, badInput(errors.New("--format needs --out, the folder for the files"))
	}
	if f.out != "" {
		files, err := f.create(cmd, true)
		if err != nil {
			return nil, badInput(err)
		}
		sinks = append(sinks, files)
	}
	return sinks, nil
}

// create starts the files in --out.
func (f *outputFlags) create(cmd *cobra.Command, private bool) (*export.Folder, error) {
	options := f.options
	options.Private = private
	options.Warn = func(warning string) error { return f.strict.warn(cmd, warning) }
	return export.Create(f.out, options)
}

func (f *outputFlags) check() error {
	hasCodes := len(f.options.EIC) > 0 || f.options.Sender != ""
	if hasCodes && !slices.Contains(f.options.Formats, export.A44) {
		return badInput(errors.New("--eic and --sender go with --format a44"))
	}
	return nil
}

var formatNames = []string{string(export.CSV), string(export.JSONL), string(export.Parquet), string(export.Arrow), string(export.A44)}

// formatsFlag is a flag that holds formats, with commas between them or one at a time.
type formatsFlag []export.Format

func (f *formatsFlag) Type() string { return "formats" }

func (f *formatsFlag) String() string { return strings.Trim(fmt.Sprint([]export.Format(*f)), "[]") }

func (f *formatsFlag) Set(list string) error {
	for word := range strings.SplitSeq(list, ",") {
		var name string
		if err := (choice{&name, formatNames}).Set(strings.TrimSpace(word)); err != nil {
			return err
		}
		*f = append(*f, export.Format(name))
	}
	return nil
}
