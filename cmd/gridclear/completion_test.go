package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

// Each example must also name flags that exist, with values that they take.
func TestEveryCommandHasAnExample(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		if !strings.Contains(cmd.Example, cmd.CommandPath()) || !strings.Contains(cmd.UsageString(), cmd.Example) {
			t.Errorf("the help of %s has no example", cmd.CommandPath())
		}
		for line := range strings.Lines(strings.ReplaceAll(cmd.Example, "\\\n", "")) {
			_, call, _ := strings.Cut(line, "gridclear ")
			call, _, _ = strings.Cut(call, " | ")
			called, args, err := newRoot().Find(strings.Fields(call))
			if err == nil {
				err = called.ParseFlags(args)
			}
			if err != nil {
				t.Errorf("%s: %v", strings.TrimSpace(line), err)
			}
		}
		for _, child := range cmd.Commands() {
			visit(child)
		}
	}
	visit(newRoot())
}
