package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest/folder"
)

func init() { register(newCheck) }

func newCheck() *cobra.Command {
	var source sourceFlags
	cmd := &cobra.Command{
		Use:   "check PATH...",
		Short: "Say what a replay would take from each file, and list all faults",
		Long: "Say what a replay would take from each file, and list all faults.\n\n" +
			"Nothing is cleared. The exit status is 2 if there is a fault or, with --strict, a warning.",
		Example: "  gridclear check examples/two-zones\n" +
			"  gridclear check downloads --recursive --from 2025-06-01 --strict",
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if err := source.check(); err != nil {
				return err
			}
			options := source.options(cmd)
			options.Warn = func(string) {} // they follow the account
			return reportCheck(cmd, folder.Check(paths, options), options.Strict)
		},
	}
	source.add(cmd)
	return cmd
}

func reportCheck(cmd *cobra.Command, account folder.Account, strict bool) error {
	printAccount(cmd.OutOrStdout(), account)
	if !strict {
		for _, warning := range account.Warnings {
			printWarning(cmd, warning)
		}
	}
	for _, fault := range account.Faults {
		fmt.Fprintln(cmd.ErrOrStderr(), "gridclear:", printable(fault.Error()))
	}
	if len(account.Faults) > 0 {
		return badInput(fmt.Errorf("faults found: %d", len(account.Faults)))
	}
	fmt.Fprintf(cmd.OutOrStdout(), "No faults. Days: %d. Warnings: %d.\n", len(account.Days), len(account.Warnings))
	return nil
}

// printAccount prints what was taken from each file, and what was left.
func printAccount(out io.Writer, account folder.Account) {
	const mostOtherDays = 5 // more files of other days are only counted
	var took, left, passed []string
	for _, file := range account.Files {
		name := printable(file.Path) + "\t"
		content := ""
		if file.Content != "" {
			content = file.Content + ": "
		}
		if len(file.Took) > 0 {
			took = append(took, name+printable(content+strings.Join(file.Took, "; ")))
		}
		if len(file.Left) > 0 {
			left = append(left, name+printable(strings.Join(file.Left, "; ")))
		}
		if file.OtherDay != "" {
			passed = append(passed, fmt.Sprintf("%sall, unread: it is for %s", name, file.OtherDay))
		}
	}
	if len(passed) > mostOtherDays {
		passed = []string{fmt.Sprintf("%d files\tall, unread: they are for other days", len(passed))}
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	section := func(title string, lines []string) {
		if len(lines) > 0 {
			fmt.Fprintf(table, "%s\n  %s\n", title, strings.Join(lines, "\n  "))
		}
	}
	section("Taken:", took)
	section("Left:", append(left, passed...))
	fmt.Fprintln(table)
	_ = table.Flush() // whatever is printed next meets the same fault
}
