package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/internal/files/input"
)

// tableFlags settle what input files leave ambiguous.
type tableFlags struct{ options dialect.Options }

// add adds the flags of a command that reads orders.
func (f *tableFlags) add(cmd *cobra.Command) {
	f.addDated(cmd)
	addChoice(cmd, &f.options.Curves, "curves", "which rows of an OMIE curve file to read (default offered)", "offered", "matched")
}

// addDated adds those of a command whose tables have days.
func (f *tableFlags) addDated(cmd *cobra.Command) {
	f.addUndated(cmd)
	addChoice(cmd, &f.options.Dates, "dates", "the order of dates in a file that does not show it, as in 03/04/2025", "dmy", "mdy", "ymd")
}

// addUndated adds those that any table may need.
func (f *tableFlags) addUndated(cmd *cobra.Command) {
	o := &f.options
	o.Note = func(note string) { fmt.Fprintln(cmd.ErrOrStderr(), "gridclear:", printable(note)) }
	addChoice(cmd, &o.Decimal, "decimal", "the decimal mark of a file that does not show it, as in 1,234", "point", "comma")
	cmd.Flags().StringVar(&o.Sheet, "sheet", "", "the `name` of the sheet to read, where several in a workbook would do")
	cmd.Flags().Var((*encodingFlag)(&o.Encoding), "encoding", "the code page of files that are not in Unicode, such as windows-1251")
	complete(cmd, "encoding", "windows-1250", "windows-1251", "windows-1252", "windows-1253", "windows-1254", "windows-1257",
		"shift_jis", "gbk", "big5", "euc-kr", "macintosh", "cp850")
}

// encodingFlag is a flag that holds the name of a code page.
type encodingFlag string

func (e *encodingFlag) Type() string   { return "name" }
func (e *encodingFlag) String() string { return string(*e) }

func (e *encodingFlag) Set(name string) error {
	*e = encodingFlag(name)
	_, err := input.CodePage(name)
	return err
}
