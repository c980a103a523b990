package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// benchmark runs one of the Go benchmarks on so many cores, and returns the medians of
// the seconds that an operation takes and of any further metrics. Of one
// with several cases, it returns the slowest.
func (b *bench) benchmark(pkg, name string, cores, runs int, metrics ...string) ([]float64, error) {
	pattern := "^Benchmark" + strings.ReplaceAll(name, "/", "$/^") + "$"
	run, err := b.execute("go", "test", "./"+pkg, "-run", "^$", "-bench", pattern,
		"-cpu", strconv.Itoa(cores), "-count", strconv.Itoa(runs), "-benchtime", "500ms", "-timeout", "1h")
	if err != nil {
		return nil, err
	}
	lines := slices.DeleteFunc(strings.Split(string(run.output), "\n"), func(line string) bool { return !strings.Contains(line, "ns/op") })
	if len(lines) == 0 || len(lines)%runs != 0 {
		return nil, fmt.Errorf("benchmark %s gave no result:\n%s", name, run.output)
	}
	var slowest []float64
	for oneCase := range slices.Chunk(lines, runs) {
		figures, err := parseRuns(name, oneCase, metrics)
		if err != nil {
			return nil, err
		}
		if slowest == nil || figures[0] > slowest[0] {
			slowest = figures
		}
	}
	return slowest, nil
}

func parseRuns(name string, lines, metrics []string) ([]float64, error) {
	return medians(len(lines), func(i int) (figures []float64, err error) {
		fields := strings.Fields(lines[i])
		for _, unit := range append([]string{"ns/op"}, metrics...) {
			figure, err := strconv.ParseFloat(fields[max(0, slices.Index(fields, unit)-1)], 64)
			if err != nil {
				return nil, fmt.Errorf("benchmark %s reports no %s", name, unit)
			}
			figures = append(figures, figure)
		}
		figures[0] /= 1e9
		return figures, nil
	})
}

// highs runs an oracle, and returns the median solver_seconds of each line that it prints.
func (b *bench) highs(runs int, script string, inputs ...string) ([]float64, error) {
	return medians(runs, func(int) (figures []float64, err error) {
		run, err := b.execute(b.python, append([]string{filepath.Join(b.tools, script)}, inputs...)...)
		for decoder := json.NewDecoder(bytes.NewReader(run.output)); err == nil && decoder.More(); {
			var line struct {
				Seconds float64 `json:"solver_seconds"`
			}
			err = decoder.Decode(&line)
			figures = append(figures, line.Seconds)
		}
		return figures, err
	})
}

func mean(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum / float64(len(values))
}

// A contest collects rows until the first error.
type contest struct {
	*bench
	rows []row
	err  error
}

// time adds the row that judge makes of a benchmark's figures.
func (c *contest) time(pkg, name string, cores, runs int, judge func(figures ...float64) row, metrics ...string) {
	if c.err != nil {
		return
	}
	var figures []float64
	figures, c.err = c.benchmark(pkg, name, cores, runs, metrics...)
	if c.err == nil {
		c.rows = append(c.rows, judge(figures...))
	}
}

func limit(work string, most float64) func(...float64) row {
	return func(figures ...float64) row { return within(work, figures[0], most) }
}

func ratio(work, peer string, baseline, least float64) func(...float64) row {
	return func(figures ...float64) row { return faster(work, figures[0], peer, baseline, least) }
}

func (b *bench) whatIf() ([]row, error) {
	c := contest{bench: b}
	c.time("pipeline/internal/jobs", "WhatIf/periods=1", 2, b.runs,
		limit("A what-if in one period of an Italian-sized day, through the broker", 0.005))
	c.time("pipeline/internal/jobs", "WhatIf/periods=24", 2, b.runs, limit("The same in all 24 periods", 0.005))
	return c.rows, c.err
}

// zonal lets the two take turns, since the machine drifts by more than the margin.
func (b *bench) zonal() ([]row, error) {
	figures, err := medians(b.unsteadyRuns(), func(int) ([]float64, error) {
		ours, err := b.benchmark("coupling/zonal", "Italy", 1, 1)
		days, err2 := b.highs(1, "reference.py", filepath.Join(b.data, "italy"))
		return append(ours, mean(days)), errors.Join(err, err2)
	})
	if err != nil {
		return nil, err
	}
	const work = solvers + "an Italian day, the mean of ten, from unsorted orders to fills, one core"
	return []row{faster(work, figures[0], b.peer+",", figures[1], 10)}, nil
}

func (b *bench) hydro() ([]row, error) {
	// The oracle reads one folder.
	both := filepath.Join(b.dir, "italy-with-hydro")
	if err := errors.Join(os.CopyFS(both, os.DirFS(filepath.Join(b.data, "italy"))),
		os.Symlink(filepath.Join(b.data, "hydro", "orders-hydro.csv"), filepath.Join(both, "orders-hydro.csv"))); err != nil {
		return nil, err
	}
	days, err := b.highs(b.runs, "reference.py", both)
	c := contest{bench: b, err: err}
	for _, rule := range []string{"welfare", "level"} {
		work := solvers + "the same with two hydro plants, `" + rule + "`"
		c.time("coupling/hydro", "ItalyWithHydro/"+rule, 1, b.runs, ratio(work, b.peer+",", mean(days), 5))
	}
	return c.rows, c.err
}

func (b *bench) blocks() ([]row, error) {
	days, err := b.highs(min(3, b.runs), "reference.py", filepath.Join(b.data, "omie-plain"))
	c := contest{bench: b, err: err}
	for i, day := range []string{"2025-03-23", "2025-03-30", "2025-04-05"} {
		if c.err == nil {
			work := solvers + "Iberia with blocks, " + day + ", one core"
			c.time("coupling/blocks", "Iberia/"+day, 1, b.runs, ratio(work, "a plain MILP in "+b.peer+",", days[i], 1))
		}
	}
	c.time("coupling/blocks", "FortyZones", 2, min(3, b.runs), func(f ...float64) row {
		measured := fmt.Sprintf("%s, gap %.1e", seconds(f[0]), f[1])
		return row{"40 zones and 2,000 blocks", measured, "", "gap 1e-4 in 60 s", f[0] <= 60 && f[1] < 1e-4}
	}, "gap")
	return c.rows, c.err
}

func (b *bench) dispersed() ([]row, error) {
	c := contest{bench: b}
	for _, nodes := range []string{"1000", "3000", "10000"} {
		c.time("coupling/dispersed", "Mesh/"+nodes, 1, b.runs, limit("Balancing a period of "+nodes+" meshed nodes", 1))
	}
	return c.rows, c.err
}

var dcGrids = []string{"case1354_pegase", "case2869_pegase", "case6470_rte", "case9241_pegase"}

// nodal's oracle solves each case by two methods, so its process takes longer than it need.
func (b *bench) nodal() ([]row, error) {
	var races []race
	for _, name := range dcGrids {
		grid := filepath.Join(b.data, "grids", name+".m")
		races = append(races, race{
			work:    "`nodal --model dc --out`, " + name,
			command: []string{"nodal", grid, "--model", "dc", "--out", b.out()},
			oracle:  []string{"reference_dc.py", grid, "--prices", b.out("prices.csv")},
		})
	}
	races[len(races)-1].overRelease = 2
	return b.races(b.runs, races...)
}

func (b *bench) dc() ([]row, error) {
	c := contest{bench: b}
	var baseline []float64
	for _, name := range dcGrids {
		var err error
		if baseline, err = b.highs(min(3, b.runs), "reference_dc.py", filepath.Join(b.data, "grids", name+".m")); err != nil {
			return nil, err
		}
		c.time("clearing/nodal", "DC/"+name, 1, b.runs, ratio(solvers+"DC prices from cold, "+name+", one core", b.peer+",", baseline[0], 3))
	}
	c.time("clearing/nodal", "DCDay", 1, b.runs,
		ratio(solvers+"24 periods of that case with changing load", "24 times one solve of "+b.peer+",", 24*baseline[0], 20))
	return c.rows, c.err
}

// ac compares with the times that come with the data, since MATPOWER needs Octave.
func (b *bench) ac() ([]row, error) {
	text, err := os.ReadFile(filepath.Join(b.data, "grids", "expected", "costs.csv"))
	records, err2 := csv.NewReader(bytes.NewReader(text)).ReadAll()
	c := contest{bench: b, err: errors.Join(err, err2)}
	for _, r := range records {
		if r[1] == "ac" && slices.Contains([]string{"case1354_pegase", "case2000_goc", "case2383wp_k", "case2869_pegase"}, r[0]) {
			baseline, err := strconv.ParseFloat(r[3], 64)
			c.err = errors.Join(c.err, err)
			c.time("clearing/nodal", "AC/"+r[0], 1, b.runs, ratio(solvers+"AC prices, "+r[0]+", one core", "MATPOWER, as recorded,", baseline, 5))
		}
	}
	return c.rows, c.err
}

func (b *bench) equilibrium() ([]row, error) {
	c := contest{bench: b}
	c.time("clearing/equilibrium", "NationalDay", 2, b.runs, limit("Strategic equilibrium, the bundled national day, the slowest conduct", 1))
	c.time("clearing/equilibrium", "ThreeHundredNodes", 2, b.runs, limit("The same, one hour of 300 nodes and 20 companies", 5))
	return c.rows, c.err
}
