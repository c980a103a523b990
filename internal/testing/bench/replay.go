package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

func (b *bench) replayItaly() ([]row, error) {
	italy := filepath.Join(b.data, "italy")
	figures, err := medians(b.unsteadyRuns(), func(int) ([]float64, error) {
		ours, err := b.execute(b.binary, "replay", italy, "--out", filepath.Join(b.dir, "out"))
		theirs, err2 := b.execute(b.python, filepath.Join(b.tools, "reference.py"), italy)
		return []float64{ours.seconds, theirs.seconds}, errors.Join(err, err2)
	})
	if err != nil {
		return nil, err
	}
	return []row{faster("`replay --out` of ten Italian days, the whole process", figures[0], "reference.py", figures[1], 3)}, nil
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
