package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/analysis"
	"github.com/gridclear/gridclear/clearing/locational"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A comparison is a sink that prints how the prices score against official ones.
type comparison struct {
	cmd    *cobra.Command
	files  *folder.PriceFiles
	scorer *analysis.Comparison
	// isUnasked is set if the prices only lay among the input. It then fails no replay.
	isUnasked bool
}

// newComparison reads the official prices of the days, which are in order.
func newComparison(cmd *cobra.Command, files *folder.PriceFiles, days []schemas.Day) (*comparison, error) {
	scorer, err := analysis.NewComparison(files, days)
	if err != nil {
		return nil, err
	}
	return &comparison{cmd: cmd, files: files, scorer: scorer}, nil
}

func noteNotCompared(cmd *cobra.Command, cause error) {
	fmt.Fprintln(cmd.ErrOrStderr(), "gridclear: no prices are compared:", printable(cause.Error()))
}

func (c *comparison) Add(results *publish.Results) error {
	c.scorer.Add(results)
	return nil
}

// Commit prints the score.
func (c *comparison) Commit() error {
	score, err := c.scorer.Score()
	if err != nil && c.isUnasked {
		noteNotCompared(c.cmd, err)
		return nil
	}
	if err != nil {
		return badInput(err)
	}
	_, err = io.WriteString(c.cmd.OutOrStdout(), printable(describeScore(c.files.String(), score)))
	return err
}

func (c *comparison) Abort() {}

func describeScore(path string, score analysis.Score) string {
	var text strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&text, "  %-18s%s\n", label, fmt.Sprintf(format, args...))
	}
	fmt.Fprintf(&text, "Compared with %s:\n", path)
	line("prices", "%d", score.Compared)
	line("exact matches", "%d (%.1f%%)", score.Exact, score.Percent(score.Exact))
	if !score.Nodal {
		line("inside interval", "%d (%.1f%%)", score.Inside, score.Percent(score.Inside))
	}
	line("mean error", "%s", schemas.Round(score.MeanError, locational.Places))
	line("largest error", "%s", describeMiss(score.Worst))
	line("missing here", "%s", describeTally(score.OnlyOfficial))
	line("missing there", "%s", describeTally(score.OnlyCleared))
	if score.OtherDays > 0 {
		line("on other days", "%d", score.OtherDays)
	}
	return text.String()
}

func describeMiss(m analysis.Miss) string {
	if m.Error == 0 {
		return "0"
	}
	round := func(price float64) schemas.Decimal { return schemas.Round(price, locational.Places) }
	return fmt.Sprintf("%s, on %s: %s here, and officially %s", round(m.Error), m.At, round(m.Cleared), round(m.Official))
}

func describeTally(t analysis.Tally) string {
	if t.Count == 0 {
		return "0"
	}
	return fmt.Sprintf("%d, the first on %s", t.Count, t.First)
}
