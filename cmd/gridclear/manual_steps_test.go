package main

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A step is something that a page tells its reader to run, with the output that it shows.
//
// In a console block, each line that starts with "$ " is a command, and the lines up to the
// next are its output. An sql or python block is one step, whose output is the next block.
type step struct {
	language string // console, sql or python
	code     string
	line     int // of the code, from 1
	output   []string
	outputAt int // the index of the output's first line in the page
}

// A fenced is a block of code in a page.
type fenced struct {
	language string
	lines    []string
	at       int // the index of its first line in the page
}

func fencedBlocks(page []string) (blocks []fenced) {
	opening := -1
	for i, line := range page {
		switch {
		case !strings.HasPrefix(line, "```"):
		case opening < 0:
			opening = i
		default:
			blocks = append(blocks, fenced{language: page[opening][3:], lines: page[opening+1 : i], at: opening + 1})
			opening = -1
		}
	}
	return blocks
}

func readSteps(t *testing.T, page []string) (steps []step) {
	t.Helper()
	blocks := fencedBlocks(page)
	for i, block := range blocks {
		switch block.language {
		case "console":
			steps = append(steps, consoleSteps(t, block)...)
		case "sql", "python":
			if i+1 == len(blocks) {
				t.Fatalf("line %d: no block shows this one's output", block.at)
			}
			steps = append(steps, step{
				language: block.language,
				code:     strings.Join(block.lines, "\n"),
				line:     block.at + 1,
				output:   blocks[i+1].lines,
				outputAt: blocks[i+1].at,
			})
		}
	}
	return steps
}

func consoleSteps(t *testing.T, block fenced) (steps []step) {
	t.Helper()
	for i, line := range block.lines {
		command, isCommand := strings.CutPrefix(line, "$ ")
		switch {
		case isCommand:
			steps = append(steps, step{language: block.language, code: command, line: block.at + i + 1, outputAt: block.at + i + 1})
		case len(steps) == 0:
			t.Fatalf("line %d: a console block must start with a command", block.at+1)
		default:
			last := &steps[len(steps)-1]
			last.output = append(last.output, line)
		}
	}
	return steps
}

// elision stands for any lines if it has a line to itself, and otherwise for any part of a line.
const elision = "..."

// shows reports whether the step shows these lines of output.
func (s step) shows(output []string) bool {
	var pattern, text strings.Builder
	for _, line := range s.output {
		if strings.TrimSpace(line) == elision {
			pattern.WriteString(`(?:.*\n)*`)
			continue
		}
		pattern.WriteString(strings.ReplaceAll(regexp.QuoteMeta(line), regexp.QuoteMeta(elision), ".*") + `\n`)
	}
	for _, line := range output {
		text.WriteString(line + "\n")
	}
	return regexp.MustCompile(`\A` + pattern.String() + `\z`).MatchString(text.String())
}

// showsFailure reports whether the step shows an error of gridclear's.
func (s step) showsFailure() bool {
	return slices.ContainsFunc(s.output, func(line string) bool {
		return strings.HasPrefix(line, "gridclear: ") && !strings.Contains(line, "warning: ")
	})
}

// visibleLines returns the lines of some output, without the blanks that end each and the whole.
func visibleLines(output string) (lines []string) {
	for line := range strings.Lines(strings.TrimRight(output, " \r\n")) {
		lines = append(lines, strings.TrimRight(line, " \r\n"))
	}
	return lines
}

func TestAStepShowsOnlyItsOutput(t *testing.T) {
	for _, c := range []struct {
		shown, output string
		want          bool
	}{
		{"", "", true},
		{"", "a", false},
		{"a 1.5", "a 1.5 \n\n", true},
		{"a 1.5", "a 125", false},
		{"a", "a\nb", false},
		{"b", "a\nb", false},
		{"a\n...\nd", "a\nb\nc\nd", true},
		{"a\n...\nd", "a\nb\ncd", false},
		{"a ... d", "a b c d", true},
		{"a ... d", "a b\nc d", false},
	} {
		got := step{output: visibleLines(c.shown)}.shows(visibleLines(c.output))
		if got != c.want {
			t.Errorf("%q shows %q: got %v", c.shown, c.output, got)
		}
	}
}
