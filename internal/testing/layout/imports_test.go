package layout_test

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

const module = "github.com/gridclear/gridclear/"

type listed struct {
	ImportPath, Name, Dir, Export string
	GoFiles, Imports, Deps        []string
}

var list = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "list", "-deps", "-export", "-json=ImportPath,Name,Dir,Export,GoFiles,Imports,Deps", module+"...").Output()
})

// packages returns the module's packages, and all that they import.
func packages(t *testing.T) (all []listed) {
	t.Helper()
	out, err := list()
	for decoder := json.NewDecoder(bytes.NewReader(out)); err == nil && decoder.More(); {
		all = append(all, listed{})
		err = decoder.Decode(&all[len(all)-1])
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range all { // look at the sources, so that no result is cached past a change of theirs
		for i := 0; i < len(p.GoFiles) && strings.HasPrefix(p.ImportPath, module); i++ {
			_, _ = os.Stat(p.Dir)
			_, _ = os.Stat(filepath.Join(p.Dir, p.GoFiles[i]))
		}
	}
	return all
}

// layers are the rows of the table in docs/architecture.md, from the top down. A package
// may import its own row and those below it.
var layers = [][]string{
	{"cmd", "examples"},
	{"pipeline"},
	{"analysis"},
	{"ingest"},
	{"publish"},
	{"coupling"},
	{"clearing"},
	{"internal/broker"},
	{"internal/catalog"},
	{"schemas/tables"},
	{"internal/market"},
	{"internal/numeric"},
	{"internal/codec", "internal/files"},
	{"schemas"},
}

// forTests holds what only tests import. It alone may import any layer.
const forTests = "internal/testing"

// within reports whether a package is one of the module's folders, or lies below it.
func within(path string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(path+"/", module+folder+"/") })
}

// layerOf returns -1 for a package that is in none.
func layerOf(path string) int {
	return slices.IndexFunc(layers, func(folders []string) bool { return within(path, folders...) })
}

func TestImportsRunDown(t *testing.T) {
	for _, p := range packages(t) {
		if !strings.HasPrefix(p.ImportPath, module) || within(p.ImportPath, forTests) {
			continue
		}
		layer := layerOf(p.ImportPath)
		if layer < 0 {
			t.Errorf("%s is in no layer", p.ImportPath)
		}
		for _, imported := range p.Imports {
			if within(imported, forTests) {
				t.Errorf("%s imports %s, which is for tests", p.ImportPath, imported)
			}
			if other := layerOf(imported); other >= 0 && other < layer {
				t.Errorf("%s imports %s, which lies above it", p.ImportPath, imported)
			}
		}
	}
}

func TestSolversDoNoIO(t *testing.T) {
	for _, p := range packages(t) {
		if !within(p.ImportPath, "coupling", "clearing", "internal/market", "internal/numeric") {
			continue
		}
		for _, imported := range p.Imports {
			if slices.Contains([]string{"os", "net", "net/http", "log"}, imported) {
				t.Errorf("%s may do no I/O, and imports %s", p.ImportPath, imported)
			}
		}
		if slices.ContainsFunc(p.Deps, func(dep string) bool { return strings.Contains(dep, "nats-io") }) {
			t.Errorf("%s depends on NATS", p.ImportPath)
		}
	}
}

func TestTheManualShowsTheLayers(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	rest := string(manual)
	for _, folders := range layers {
		_, after, found := strings.Cut(rest, "\n| `"+folders[0])
		if !found {
			t.Fatalf("the table of packages lacks %s, or has it in another place", folders[0])
		}
		rest = after
	}
}
