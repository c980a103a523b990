package main

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const (
	commandsPage = "docs/reference/commands.md"
	// rewriteCommands is the call that brings that page up to date.
	rewriteCommands = "go test ./cmd/gridclear -run CommandReference -rewrite"
)

func TestCommandReference(t *testing.T) {
	for _, variable := range []string{"NATS_URL", "NATS_CREDS", "NATS_CA", "NATS_JS_DOMAIN"} {
		t.Setenv(variable, "") // each would show as a flag's default
	}
	path := repository + "/" + commandsPage
	want := commandReference(newRoot())
	if *rewrite {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if readFile(t, path) != want {
		t.Errorf("%s is not what the commands' help says. Run: %s", commandsPage, rewriteCommands)
	}
}

func TestEveryCommandIsInAGroup(t *testing.T) {
	for _, cmd := range newRoot().Commands() {
		if cmd.GroupID == "" && cmd.Name() != "completion" {
			t.Errorf("%s is in none of the groups", cmd.CommandPath())
		}
	}
}

// commandReference returns the page that describes root and all its commands.
func commandReference(root *cobra.Command) string {
	page := new(strings.Builder)
	fmt.Fprintf(page, "# Commands\n\n<!-- Made from the commands' help. Edit that, and run: %s -->\n\n", rewriteCommands)
	fmt.Fprintf(page, "This page has what `gridclear COMMAND --help` prints. The [glossary](../glossary.md) explains its words.\n\n")
	fmt.Fprintf(page, "%s\n\n", asMarkdown(root.Long))

	fmt.Fprint(page, "| To | Command | What it does |\n| --- | --- | --- |\n")
	commands := inGroupOrder(root)
	for i, cmd := range commands {
		purpose := ""
		if i == 0 || commands[i-1].GroupID != cmd.GroupID {
			purpose = cmd.GroupID
		}
		fmt.Fprintf(page, "| %s | [`%s`](#gridclear-%[2]s) | %s |\n", purpose, cmd.Name(), asMarkdown(cmd.Short))
	}

	fmt.Fprint(page, "\n`gridclear --version` prints the release. Every command takes these flags:\n")
	writeFlags(page, root.PersistentFlags())
	for _, cmd := range commands {
		writeCommand(page, cmd)
	}
	return page.String()
}

// inGroupOrder returns root's commands as the groups list them, and then those that are in none.
func inGroupOrder(root *cobra.Command) []*cobra.Command {
	var names []string
	for _, group := range commandGroups {
		names = append(names, group.commands...)
	}
	place := func(cmd *cobra.Command) int {
		if i := slices.Index(names, cmd.Name()); i >= 0 {
			return i
		}
		return len(names)
	}
	commands := slices.Clone(root.Commands())
	slices.SortStableFunc(commands, func(a, b *cobra.Command) int { return place(a) - place(b) })
	return commands
}

var exampleIndent = regexp.MustCompile(`(?m)^  `)

func writeCommand(page *strings.Builder, cmd *cobra.Command) {
	description := cmd.Long
	if description == "" {
		description = cmd.Short + "."
	}
	fmt.Fprintf(page, "\n## %s\n\n`%s`\n\n%s\n\n", cmd.CommandPath(), cmd.UseLine(), asMarkdown(description))
	fmt.Fprintf(page, "```sh\n%s\n```\n", exampleIndent.ReplaceAllString(cmd.Example, ""))
	writeFlags(page, cmd.LocalNonPersistentFlags())
}

func writeFlags(page *strings.Builder, flags *pflag.FlagSet) {
	if !flags.HasAvailableFlags() {
		return
	}
	fmt.Fprint(page, "\n| Flag | Meaning |\n| --- | --- |\n")
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden {
			return
		}
		// pflag alone knows which defaults are worth showing, so take the flag's line of the help.
		alone := pflag.NewFlagSet("", pflag.ContinueOnError)
		alone.AddFlag(flag)
		form, meaning, _ := strings.Cut(strings.TrimSpace(alone.FlagUsages()), "   ")
		fmt.Fprintf(page, "| `%s` | %s |\n", asCell(form), asCell(asMarkdown(strings.TrimSpace(meaning))))
	})
}

var flagName = regexp.MustCompile(`--[a-z][a-z-]*(=\w+)?`)

// asMarkdown sets the flags that a help text names as code.
func asMarkdown(text string) string { return flagName.ReplaceAllString(text, "`$0`") }

// asCell keeps a text from ending a table's cell.
func asCell(text string) string { return strings.ReplaceAll(text, "|", `\|`) }
