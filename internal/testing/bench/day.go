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
		faster("An Italian day with three stores, one core", figures[0], "HiGHS", figures[1], 5),
		faster("A flow-based day: 14 zones, 96 periods, 184,000 steps, one core", solver, "HiGHS", byHiGHS, 5),
		{
			"The same with ten times the steps", fmt.Sprintf("%s: %.2g times", seconds(tenfold), tenfold/solver), "",
			"12 times", tenfold <= 12*solver,
		},
		{
			"`replay` of that day, the whole process", seconds(replay) + " in " + mebibytes(peak), "HiGHS's solver alone " + seconds(byHiGHS),
			"as fast, in 1 GiB", replay <= byHiGHS && peak < gibibyte,
		},
	}, nil
}
