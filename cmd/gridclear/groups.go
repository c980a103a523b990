package main

import (
	"slices"

	"github.com/spf13/cobra"
)

// commandGroups arrange the list of commands, in the help and in the reference, by what the user is doing.
var commandGroups = []struct {
	title    string
	commands []string
}{
	{"Clear and study past days", []string{"demo", "check", "replay", "backtest", "sensitivity", "compare"}},
	{"Study grids and market power", []string{"nodal", "trace", "equilibrium"}},
	{"Trade, and read results", []string{"submit", "orders", "watch", "explain", "whatif", "export", "statement"}},
	{"Run a market", []string{"serve", "credentials", "status", "borders", "gate", "withdraw", "close", "rerun"}},
	{"Keep its data safe", []string{"verify", "backup", "restore", "repair"}},
}

// arrange puts each of root's commands into its group. Cobra lists any other as additional.
func arrange(root *cobra.Command) {
	for _, group := range commandGroups {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title + ":"})
		for _, cmd := range root.Commands() {
			if slices.Contains(group.commands, cmd.Name()) {
				cmd.GroupID = group.title
			}
		}
	}
}
