package main

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

var call = regexp.MustCompile(`(?m)^(?:\$ |  +)?(?:source <\()?gridclear ([a-z][^#|&>)\n]*)`)

// wantKnownFlags checks that each call in a text names a command and flags that
// exist, with values that they take.
func wantKnownFlags(t *testing.T, source, text string) {
	t.Helper()
	for _, match := range call.FindAllStringSubmatch(strings.ReplaceAll(text, "\\\n", ""), -1) {
		called, args, err := newRoot().Find(strings.Fields(match[1]))
		if err == nil {
			err = called.ParseFlags(args)
		}
		if err != nil {
			t.Errorf("%s: %s: %v", source, strings.TrimSpace(match[0]), err)
		}
	}
}

func TestEveryCommandHasAnExample(t *testing.T) {
	root := newRoot()
	for _, cmd := range append([]*cobra.Command{root}, root.Commands()...) {
		if !strings.Contains(cmd.Example, cmd.CommandPath()) || !strings.Contains(cmd.UsageString(), cmd.Example) {
			t.Errorf("the help of %s has no example", cmd.CommandPath())
		}
		wantKnownFlags(t, "the help of "+cmd.CommandPath(), cmd.Example)
	}
}

func TestTheManualsCommandsExist(t *testing.T) {
	top, _ := filepath.Glob("../../docs/*.md") // the patterns are sound
	below, _ := filepath.Glob("../../docs/*/*.md")
	for _, page := range slices.Concat(top, below, []string{"../../README.md"}) {
		wantKnownFlags(t, page, readFile(t, page))
	}
}
