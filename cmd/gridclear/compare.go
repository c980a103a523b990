package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/gridclear/gridclear/analysis"
	"github.com/gridclear/gridclear/clearing/locational"
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A comparison is a sink that prints how the prices score against official ones.
type comparison struct {
	out    io.Writer
	path   string
	scorer *analysis.Comparison
}

// newComparison reads the official prices of the days, which are in order.
func newComparison(out io.Writer, path string, options dialect.Options, days []schemas.Day) (*comparison, error) {
	scorer, err := analysis.NewComparison(path, options, days)
	if err != nil {
		return nil, err
	}
	return &comparison{out: out, path: path, scorer: scorer}, nil
}

func (c *comparison) Add(results *publish.Results) error {
	c.scorer.Add(results)
	return nil
}

// Commit prints the score.
func (c *comparison) Commit() error {
	score, err := c.scorer.Score()
	if err != nil {
		return badInput(err)
	}
	_, err = io.WriteString(c.out, printable(describeScore(c.path, score)))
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
