package main

import (
	"context"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gridclear/gridclear/internal/testing/datatest"
)

var (
	rewrite = flag.Bool("rewrite", false, "put the real output into the manual's pages, where they show another")
	recipes = flag.Bool("recipes", false, "also follow docs/recipes.md, which needs what .ci/install-recipes installs")
)

const (
	repository = "../.."
	// shownHTTP is the address at which the pages expect a market. The test's has a free port.
	shownHTTP = "http://127.0.0.1:8080"
	// stepLimit ends a command that waits for what never comes.
	stepLimit = 2 * time.Minute
)

// TestFollowingTheManual does what the teaching pages say, word for word, and expects the output that they show.
func TestFollowingTheManual(t *testing.T) {
	if testing.Short() {
		t.Skip("the scripts run the same commands")
	}
	for _, program := range []string{"sh", "curl"} {
		if _, err := exec.LookPath(program); err != nil {
			datatest.Missing(t, program)
		}
	}
	pages := []string{"README.md", "docs/tutorials/analyst.md", "docs/tutorials/desk.md", "docs/tutorials/operator.md", "docs/papers.md"}
	if *recipes {
		pages = append(pages, "docs/recipes.md")
	}
	for _, page := range pages {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			follow(t, page)
		})
	}
}

func follow(t *testing.T, page string) {
	lines := strings.Split(readFile(t, repository, page), "\n")
	steps := readSteps(t, lines)
	if len(steps) == 0 {
		t.Fatalf("%s has nothing to run", page)
	}
	reader := newManualReader(t)
	shift := 0 // the lines that rewriting has added so far
	for _, s := range steps {
		output, err := reader.run(s)
		if !s.shows(output) {
			if !*rewrite {
				t.Fatalf("%s line %d: %s\nprints\n%s\nand the page shows\n%s\nIf the page is out of date, run this test with -rewrite.",
					page, s.line, s.code, strings.Join(output, "\n"), strings.Join(s.output, "\n"))
			}
			at := s.outputAt + shift
			lines = slices.Replace(lines, at, at+len(s.output), output...)
			shift += len(output) - len(s.output)
			s.output = output
			writeFile(t, strings.Join(lines, "\n"), repository, page)
		}
		if failed := err != nil; failed != s.showsFailure() {
			t.Errorf("%s line %d: %s\nends with the error %v, which is not what the page shows", page, s.line, s.code, err)
		}
	}
}

// A manualReader sits in a fresh clone with two terminals: one for serve, and one for all else.
type manualReader struct {
	t       *testing.T
	dir     string
	env     []string
	exports []string // the commands that have set variables
	market  *served
}

func newManualReader(t *testing.T) *manualReader {
	r := &manualReader{t: t, dir: t.TempDir()}
	err := os.CopyFS(filepath.Join(r.dir, "examples"), os.DirFS(filepath.Join(repository, "examples")))
	if err != nil {
		t.Fatal(err)
	}
	r.env = []string{"PATH=" + os.Getenv("PATH"), "GOCOVERDIR=" + os.Getenv("GOCOVERDIR"), "HOME=" + t.TempDir()}
	t.Cleanup(func() {
		if r.market != nil {
			r.market.kill()
		}
	})
	return r
}

// run returns what a step prints on a terminal.
func (r *manualReader) run(s step) ([]string, error) {
	switch {
	case s.language == "sql":
		runner, err := filepath.Abs(filepath.Join(repository, ".ci", "recipes", "duckdb.mjs"))
		if err != nil {
			return nil, err
		}
		return r.execute("node", runner, s.code)
	case s.language == "python":
		return r.execute("/usr/bin/python3", "-W", "error", "-c", s.code)
	case strings.HasPrefix(s.code, "gridclear serve "):
		r.serve(strings.Fields(s.code)[2:])
		return nil, nil
	}
	script := strings.Join(append(slices.Clone(r.exports), s.code), "\n")
	if strings.HasPrefix(s.code, "export ") {
		r.exports = append(r.exports, s.code)
	}
	if r.market != nil {
		script = strings.ReplaceAll(script, shownHTTP, r.market.http)
	}
	return r.execute("sh", "-c", script)
}

func (r *manualReader) execute(program string, args ...string) ([]string, error) {
	ctx, cancel := context.WithTimeout(r.t.Context(), stepLimit)
	defer cancel()
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir = r.dir
	cmd.Env = r.env
	cmd.WaitDelay = time.Minute // the shell's children may outlive it
	output, err := cmd.CombinedOutput()
	return visibleLines(string(output)), err
}

// serve stops the market that runs, as Ctrl-C would, and starts another.
func (r *manualReader) serve(flags []string) {
	if r.market != nil {
		r.market.stop(r.t)
	}
	market, err := startServe(r.dir, flags...)
	if err != nil {
		r.t.Fatal(err)
	}
	r.market = market
	r.env = append(r.env, "NATS_URL="+market.nats) // the last value counts
}
