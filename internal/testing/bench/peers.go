package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// A ratio is of one of two kinds, and its row says which.
const (
	// solvers compares the time inside each solver: no start, no files, no check.
	solvers = "Solver against solver: "
	// processes compares whole programs, from their start to their end.
	processes = "Process against process: "
)

// versionScript makes SciPy's own HiGHS print its banner.
const versionScript = `
import scipy.optimize
scipy.optimize.linprog([1], bounds=[(0, 1)], options={"disp": True})
`

var highsBanner = regexp.MustCompile(`HiGHS \d+\.\d+\.\d+`)

// peerName names the HiGHS that the oracles will use, with its version. Without one, only
// the rows that need it fail.
func (b *bench) peerName() string {
	run, err := b.execute(b.python, "-c", versionScript)
	name := highsBanner.Find(run.output)
	if name == nil {
		log.Printf("%s does not give the version of its HiGHS: %v", b.python, err)
		return "HiGHS of unknown version"
	}
	return string(name)
}

// baselineName names the binary of -baseline by its version.
func (b *bench) baselineName() (string, error) {
	if b.baseline == "" {
		return "", nil
	}
	run, err := b.execute(b.baseline, "--version")
	return strings.TrimSpace(string(run.output)), err
}

// A race sets one of Gridclear's commands against an oracle that does the same work, and
// against the same command of an earlier release.
type race struct {
	work    string
	command []string
	// oracle is a script and its arguments.
	oracle []string
	// These are the least ratios to each, or 0 if there is no target.
	overOracle, overRelease float64
}

// races returns a row for each rival of each race. All take turns, since the machine drifts.
func (b *bench) races(runs int, races ...race) (rows []row, err error) {
	for _, r := range races {
		rivals := b.rivals(r)
		figures, err := medians(runs, func(int) ([]float64, error) {
			return b.takeTurns(append([]rival{{program: b.binary, arguments: r.command}}, rivals...))
		})
		if err != nil {
			return nil, err
		}
		for i, other := range rivals {
			rows = append(rows, faster(processes+r.work, figures[0], other.name, figures[1+i], other.ratio))
		}
	}
	return rows, nil
}

// A rival is a program in a race.
type rival struct {
	name, program string
	arguments     []string
	ratio         float64
}

func (b *bench) rivals(r race) []rival {
	script := r.oracle[0]
	rivals := []rival{{
		name: fmt.Sprintf("%s with %s,", script, b.peer), ratio: r.overOracle,
		program: b.python, arguments: append([]string{filepath.Join(b.tools, script)}, r.oracle[1:]...),
	}}
	if b.baseline != "" {
		rivals = append(rivals, rival{name: b.release + ",", ratio: r.overRelease, program: b.baseline, arguments: r.command})
	}
	return rivals
}

// takeTurns runs each program once, with an empty folder for its results, and returns their seconds.
func (b *bench) takeTurns(programs []rival) (seconds []float64, err error) {
	for _, p := range programs {
		if err := errors.Join(os.RemoveAll(b.out()), os.Mkdir(b.out(), 0o755)); err != nil {
			return nil, err
		}
		run, err := b.execute(p.program, p.arguments...)
		if err != nil {
			return nil, err
		}
		seconds = append(seconds, run.seconds)
	}
	return seconds, nil
}

// out returns the path of the folder for a race's results, or of a file in it.
func (b *bench) out(name ...string) string {
	return filepath.Join(append([]string{b.dir, "out"}, name...)...)
}
