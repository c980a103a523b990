package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// replayItaly runs with and without --out, which writes every fill and curve. The oracle
// writes only prices.
func (b *bench) replayItaly() ([]row, error) {
	ten := filepath.Join(b.data, "italy")
	one := filepath.Join(b.dir, "one-day")
	if err := copyDay(one, ten, "2025-04-01"); err != nil {
		return nil, err
	}
	oracle := func(folder string) []string { return []string{"reference.py", folder, "--prices", b.out("prices.csv")} }
	return b.races(b.unsteadyRuns(),
		race{work: "`replay` of an Italian day", command: []string{"replay", one}, oracle: oracle(one), overRelease: 2},
		race{work: "the same with `--out`", command: []string{"replay", one, "--out", b.out()}, oracle: oracle(one), overRelease: 2},
		race{work: "`replay` of ten Italian days", command: []string{"replay", ten}, oracle: oracle(ten), overOracle: 3},
		race{work: "the same with `--out`", command: []string{"replay", ten, "--out", b.out()}, oracle: oracle(ten), overOracle: 3},
	)
}

// copyDay makes a folder with one day of a market whose tables start with the day.
func copyDay(to, from, day string) error {
	tables, err := filepath.Glob(filepath.Join(from, "*.csv*"))
	if err := errors.Join(err, os.Mkdir(to, 0o755)); err != nil {
		return err
	}
	for _, path := range tables {
		text, err := input.ReadText(path)
		if err != nil {
			return err
		}
		var kept []byte
		for line := range bytes.Lines(text) {
			if kept == nil || bytes.HasPrefix(line, []byte(day)) {
				kept = append(kept, line...)
			}
		}
		name := strings.TrimSuffix(filepath.Base(path), ".gz")
		if err := os.WriteFile(filepath.Join(to, name), kept, 0o644); err != nil {
			return err
		}
	}
	rules, err := os.ReadFile(filepath.Join(from, "market.toml"))
	return errors.Join(err, os.WriteFile(filepath.Join(to, "market.toml"), rules, 0o644))
}

// replayYear replays JEPX's files, repeated under other dates.
func (b *bench) replayYear() ([]row, error) {
	year := filepath.Join(b.dir, "year")
	defer func() { _ = os.RemoveAll(year) }()
	var figures [2][]float64
	for i, days := range []int{91, 365} {
		err := b.repeatJEPX(year, days)
		if err != nil {
			return nil, err
		}
		if figures[i], err = medians(min(3, b.runs), func(int) ([]float64, error) {
			run, err := b.execute(b.binary, "replay", year)
			return []float64{run.seconds, run.peak}, err
		}); err != nil {
			return nil, err
		}
	}
	const level = 1.25 // the peak of a collected heap varies by about this much
	quarter, whole := figures[0], figures[1]
	return []row{{
		"`replay` of 365 JEPX days from the exchange's files",
		fmt.Sprintf("%s in %s; 91 days take %s", seconds(whole[0]), mebibytes(whole[1]), mebibytes(quarter[1])), "",
		"30 s, level memory", whole[0] <= 30 && whole[1] <= level*quarter[1],
	}}, nil
}

func (b *bench) repeatJEPX(dir string, days int) error {
	originals, err := filepath.Glob(filepath.Join(b.data, "jepx", "spot_bid_curves_*.csv"))
	if err := errors.Join(err, os.MkdirAll(dir, 0o755)); err != nil || len(originals) == 0 {
		return errors.Join(errors.New("the JEPX files cannot be repeated"), err)
	}
	for i := range days {
		from := strings.TrimSuffix(strings.TrimPrefix(filepath.Base(originals[i%len(originals)]), "spot_bid_curves_"), ".csv")
		to := strings.ReplaceAll(string(schemas.Day("2021-01-01").Add(i)), "-", "")
		for _, kind := range []string{"spot_bid_curves_", "spot_splitting_areas_"} {
			text, err := os.ReadFile(filepath.Join(b.data, "jepx", kind+from+".csv"))
			if err != nil {
				return err
			}
			redated := bytes.ReplaceAll(text, []byte("\n"+from), []byte("\n"+to))
			if err := os.WriteFile(filepath.Join(dir, kind+to+".csv"), redated, 0o644); err != nil {
				return err
			}
		}
	}
	return nil
}
