package main

import (
	"fmt"
	"path/filepath"
)

// outages times the whole process, from reading the case to printing checked prices. The
// oracle's seconds are those within its solver alone.
func (b *bench) outages() ([]row, error) {
	arguments := func(name string) []string {
		return []string{filepath.Join(b.data, "grids", name+".m"), "--outages", "all", "--overload-price", "1000"}
	}
	process := func(name string, runs int) ([]float64, error) {
		return medians(runs, func(int) ([]float64, error) {
			run, err := b.execute(b.binary, append([]string{"nodal"}, arguments(name)...)...)
			return []float64{run.seconds, run.peak}, err
		})
	}

	var rows []row
	for _, name := range []string{"case2383wp_k", "case2869_pegase"} {
		ours, err := process(name, b.runs)
		if err != nil {
			return nil, err
		}
		theirs, err := b.highs(min(3, b.runs), "reference_dc.py", arguments(name)...)
		if err != nil {
			return nil, err
		}
		rows = append(rows, faster("Process against solver: DC prices against all outages, "+name, ours[0], b.peer+",", theirs[0], 5))
	}

	const gibibyte = 1 << 30
	largest, err := process("case9241_pegase", min(3, b.runs))
	if err != nil {
		return nil, err
	}
	return append(rows, row{
		work:     "The same, case9241_pegase",
		measured: fmt.Sprintf("%s, %.2f GiB", seconds(largest[0]), largest[1]/gibibyte),
		target:   "60 s and 2 GiB",
		met:      largest[0] <= 60 && largest[1] <= 2*gibibyte,
	}), nil
}
