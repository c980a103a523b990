package main

import (
	"errors"
	"fmt"
	"path/filepath"
)

// day measures the day model. Each figure takes turns with its baseline, since the machine drifts.
func (b *bench) day() ([]row, error) {
	const gibibyte = 1 << 30
	region := filepath.Join(b.data, "region")
	figures, err := medians(b.runs, func(int) ([]float64, error) {
		italy, err := b.benchmark("coupling/day", "ItalyWithStorage", 1, 1)
		italyByHiGHS, err2 := b.highs(1, "reference.py", filepath.Join(b.data, "italy"), filepath.Join(b.data, "storage"))
		solver, err3 := b.benchmark("coupling/day", "Region", 1, 1)
		tenfold, err4 := b.benchmark("coupling/day", "RegionTenfold", 1, 1)
		byHiGHS, err5 := b.highs(1, "reference.py", region)
		replay, err6 := b.execute(b.binary, "replay", region)
		if err := errors.Join(err, err2, err3, err4, err5, err6); err != nil {
			return nil, err
		}
		return []float64{italy[0], mean(italyByHiGHS), solver[0], byHiGHS[0], tenfold[0], replay.seconds, replay.peak}, nil
	})
	if err != nil {
		return nil, err
	}
	solver := figures[2]
	byHiGHS := figures[3]
	tenfold := figures[4]
	replay := figures[5]
	peak := figures[6]
	return []row{
		faster(solvers+"an Italian day with three stores, one core", figures[0], b.peer+",", figures[1], 5),
		faster(solvers+"a flow-based day of 14 zones, 96 periods and 184,000 steps, one core", solver, b.peer+",", byHiGHS, 5),
		{
			"The same with ten times the steps", fmt.Sprintf("%s: %.2g times", seconds(tenfold), tenfold/solver), "",
			"12 times", tenfold <= 12*solver,
		},
		{
			"Process against solver: `replay` of that day", seconds(replay) + " in " + mebibytes(peak), b.peer + ", " + seconds(byHiGHS),
			"as fast, in 1 GiB", replay <= byHiGHS && peak < gibibyte,
		},
	}, nil
}
