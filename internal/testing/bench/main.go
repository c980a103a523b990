// Bench measures Gridclear beside its baselines, and prints the rows of docs/performance.md,
// each with the target that we hold it to. Run it from the repository's root, on a quiet Linux machine:
//
//	go run ./internal/testing/bench -data DATA -tools TOOLS
//
// With -baseline, the commands nodal and replay also run beside those of an earlier release.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"slices"
)

// A bench is one run of the command.
type bench struct {
	ctx                 context.Context
	data, tools, python string
	runs                int
	// peer names the HiGHS in python, with its version.
	peer string
	// baseline is the binary of an earlier release, or empty, and release its name.
	baseline, release string
	// dir is a temporary folder, and binary the program built into it.
	dir, binary string
}

// A row is one line of the table.
type row struct {
	work, measured, baseline, target string
	met                              bool
}

// verdict says whether the row meets its target, if it has one.
func (r row) verdict() string {
	switch {
	case r.target == "":
		return ""
	case r.met:
		return "yes"
	}
	return "**no**"
}

var measurements = []struct {
	name string
	run  func(*bench) ([]row, error)
}{
	{"ingest", (*bench).ingest},
	{"book", (*bench).book},
	{"italy", (*bench).italyLive},
	{"continent", (*bench).continent},
	{"replay", (*bench).replayItaly},
	{"year", (*bench).replayYear},
	{"backtest", (*bench).backtest},
	{"subscribers", (*bench).subscribers},
	{"indicative", (*bench).indicative},
	{"whatif", (*bench).whatIf},
	{"zonal", (*bench).zonal},
	{"hydro", (*bench).hydro},
	{"blocks", (*bench).blocks},
	{"day", (*bench).day},
	{"dispersed", (*bench).dispersed},
	{"dc", (*bench).dc},
	{"nodal", (*bench).nodal},
	{"outages", (*bench).outages},
	{"ac", (*bench).ac},
	{"equilibrium", (*bench).equilibrium},
}

func main() {
	b := &bench{}
	flag.StringVar(&b.data, "data", os.Getenv("GRIDCLEAR_DATA"), "the `folder` of real data")
	flag.StringVar(&b.tools, "tools", "", "the `folder` with reference.py and reference_dc.py (default: tools beside the data)")
	flag.StringVar(&b.python, "python", "/usr/bin/python3", "the Python whose SciPy, with the HiGHS in it, is the peer")
	flag.StringVar(&b.baseline, "baseline", "", "the `binary` of an earlier release, to run beside nodal and replay")
	flag.IntVar(&b.runs, "runs", 5,
		"how many runs a median is taken of; the longest take at most 3, and the least steady nearly twice as many")
	only := flag.String("only", "", "measure only what matches this `pattern`, such as ingest|dc")
	flag.Parse()
	log.SetFlags(0)
	if err := b.run(*only); err != nil {
		log.Fatal(err)
	}
}

func (b *bench) run(only string) error {
	pattern, err := regexp.Compile("^(" + only + ")")
	if err != nil || b.data == "" || b.runs < 1 {
		return errors.Join(errors.New("give -data, a positive -runs and a valid -only"), err)
	}
	if b.data, err = filepath.Abs(b.data); err != nil {
		return err
	}
	if b.tools == "" {
		b.tools = filepath.Join(b.data, "..", "tools")
	}
	var stop func()
	b.ctx, stop = signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if b.dir, err = os.MkdirTemp("", "gridclear-bench-"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.dir) }()
	b.binary = filepath.Join(b.dir, "gridclear")
	if _, err := b.execute("go", "build", "-o", b.binary, "./cmd/gridclear"); err != nil {
		return err
	}

	b.peer = b.peerName()
	if b.release, err = b.baselineName(); err != nil {
		return err
	}

	fmt.Println("| Work | Gridclear | Baseline | Target | Met |\n| --- | --- | --- | --- | --- |")
	for _, m := range measurements {
		if !pattern.MatchString(m.name) {
			continue
		}
		rows, err := m.run(b)
		if err != nil {
			return fmt.Errorf("%s: %w", m.name, err)
		}
		for _, r := range rows {
			fmt.Printf("| %s | %s | %s | %s | %s |\n", r.work, r.measured, r.baseline, r.target, r.verdict())
		}
	}
	return nil
}

// unsteadyRuns is how many runs the least steady measurements take.
func (b *bench) unsteadyRuns() int { return 2*b.runs - 1 }

// medians runs a measurement several times, and returns the median of each of its figures.
func medians(runs int, measure func(run int) ([]float64, error)) ([]float64, error) {
	var series [][]float64
	for run := range runs {
		figures, err := measure(run)
		if err != nil {
			return nil, err
		}
		if series == nil {
			series = make([][]float64, len(figures))
		}
		for i, figure := range figures {
			series[i] = append(series[i], figure)
		}
	}
	result := make([]float64, len(series))
	for i := range series {
		result[i] = quantile(series[i], 0.5)
	}
	return result, nil
}

func quantile(values []float64, q float64) float64 {
	slices.Sort(values)
	return values[int(q*float64(len(values)))]
}

func seconds(s float64) string {
	if s < 1 {
		return fmt.Sprintf("%.3g ms", s*1000)
	}
	return fmt.Sprintf("%.3g s", s)
}

func mebibytes(bytes float64) string { return fmt.Sprintf("%.0f MiB", bytes/(1<<20)) }

// within is a row with a bound on time.
func within(work string, took, limit float64) row {
	return row{work, seconds(took), "", seconds(limit), took <= limit}
}

// faster is a row with a ratio to a baseline. A least ratio of 0 is no target.
func faster(work string, took float64, peer string, baseline, ratio float64) row {
	target := fmt.Sprintf("%g times", ratio)
	switch ratio {
	case 0:
		target = ""
	case 1:
		target = "as fast"
	}
	measured := fmt.Sprintf("%s, %.3g times as fast", seconds(took), baseline/took)
	return row{work, measured, peer + " " + seconds(baseline), target, baseline/took >= ratio}
}
