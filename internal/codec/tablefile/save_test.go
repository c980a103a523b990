package tablefile_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/codec/tablefile"
	"github.com/gridclear/gridclear/internal/codec/tabular"
)

type generator struct {
	name   string
	bus    int
	output float64
}

var columns = []tabular.Column[generator]{
	tabular.Text("name", func(g *generator) string { return g.name }),
	tabular.Ordinal("bus", func(g *generator) int { return g.bus }),
	tabular.Float("mw", func(g *generator) float64 { return g.output }),
}

var (
	running = tabular.NewTable("running", columns, []generator{{"=coal", 7, 1.0 / 3}, {"wind", 0, math.NaN()}})
	idle    = tabular.NewTable("idle", columns, nil)
)

func wantFiles(t *testing.T, dir string, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	var got []string
	for _, entry := range entries {
		got = append(got, entry.Name())
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("the folder holds %v, want %v: %v", got, want, err)
	}
}

func TestSaveWritesEachTableInEachFormat(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	if err := tablefile.Save(dir, []string{"csv", "jsonl", "parquet", "arrow"}, running, idle); err != nil {
		t.Fatal(err)
	}
	wantFiles(t, dir, "idle.arrow", "idle.csv", "idle.jsonl", "idle.parquet", "running.arrow", "running.csv", "running.jsonl", "running.parquet")
	for name, ending := range map[string]string{
		"idle.csv":        "name,bus,mw\n",
		"running.csv":     "name,bus,mw\n'=coal,7,0.333333\nwind,,\n",
		"running.jsonl":   `{"name":"=coal","bus":7,"mw":0.333333}` + "\n" + `{"name":"wind","bus":null,"mw":null}` + "\n",
		"running.parquet": "PAR1",
		"running.arrow":   "ARROW1",
	} {
		if got, err := os.ReadFile(filepath.Join(dir, name)); err != nil || !strings.HasSuffix(string(got), ending) {
			t.Errorf("%s holds %q: %v", name, got, err)
		}
	}
}

func TestSaveWritesAllOrNothing(t *testing.T) {
	dir := t.TempDir()
	if err := tablefile.Save(dir, []string{"csv", "a44"}, running); err == nil {
		t.Error("a44 passes for a format of tables")
	}
	if err := os.Mkdir(filepath.Join(dir, "idle.csv"), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := tablefile.Save[string](dir, nil, running, idle); err == nil {
		t.Error("a folder is taken for a file")
	}
	wantFiles(t, dir, "idle.csv")
}
