package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/schemas"
)

// replayDefaults lift the bound on one participant's orders, since in a file that
// names no participants, one has them all.
var replayDefaults = []string{"max_orders=100000000"}

// sourceFlags are those of every command that reads days of a market from paths.
type sourceFlags struct {
	readFlags
	day, from, to dayFlag
	set           []string
}

func (f *sourceFlags) add(cmd *cobra.Command) {
	f.readFlags.add(cmd)
	cmd.Flags().Var(&f.day, "day", "only this day")
	cmd.Flags().Var(&f.from, "from", "only this day and later ones")
	cmd.Flags().Var(&f.to, "to", "only this day and earlier ones")
	cmd.Flags().StringArrayVar(&f.set, "set", nil, "set a rule of market.toml, as `key=value`; may be repeated")
	completeRules(cmd)
}

func (f *sourceFlags) options(cmd *cobra.Command) folder.Options {
	o := f.readFlags.options(cmd)
	o.Defaults = replayDefaults
	o.Set = f.set
	o.Day = schemas.Day(f.day)
	o.From = schemas.Day(f.from)
	o.To = schemas.Day(f.to)
	return o
}

// check refuses flags that leave no day.
func (f *sourceFlags) check() error {
	switch {
	case f.to != "" && f.from > f.to:
		return badInput(fmt.Errorf("--from %s is after --to %s", f.from, f.to))
	case f.day != "" && (f.day < f.from || f.to != "" && f.day > f.to):
		return badInput(errors.New("--day is not among the days of --from and --to"))
	}
	return nil
}

// load reads and checks the paths, and tells of each warning. Close the market afterwards.
func (f *sourceFlags) load(cmd *cobra.Command, paths []string) (*folder.Market, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	market, err := folder.Load(paths, f.options(cmd))
	return market, badInput(err)
}

// readFlags are those of every command that reads orders from files.
type readFlags struct {
	tables    tableFlags
	recursive bool
	strict    strictFlag
}

func (f *readFlags) add(cmd *cobra.Command) {
	f.tables.add(cmd)
	cmd.Flags().BoolVar(&f.recursive, "recursive", false, "read subfolders too")
	f.strict.add(cmd)
}

func (f *readFlags) options(cmd *cobra.Command) folder.Options {
	return folder.Options{
		Table: f.tables.options, Recursive: f.recursive, Strict: bool(f.strict),
		Warn: func(warning string) { printWarning(cmd, warning) },
	}
}

// strictFlag turns warnings into refusals.
type strictFlag bool

func (s *strictFlag) add(cmd *cobra.Command) {
	cmd.Flags().BoolVar((*bool)(s), "strict", false, "refuse whatever is otherwise a warning")
}

// warn prints a warning, or returns it as a refusal.
func (s strictFlag) warn(cmd *cobra.Command, warning string) error {
	if s {
		return badInput(folder.Strictly(warning))
	}
	printWarning(cmd, warning)
	return nil
}

func printWarning(cmd *cobra.Command, warning string) {
	fmt.Fprintln(cmd.ErrOrStderr(), "gridclear: warning:", printable(warning))
}
