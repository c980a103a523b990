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

// layers are the folders from the top down.
var layers = []string{"examples", "cmd", "internal/pipeline", "ingest", "publish", "coupling", "clearing", "internal", "schemas"}

// layerOf returns -1 for a package that is in none.
func layerOf(path string) int {
	return slices.IndexFunc(layers, func(layer string) bool { return strings.HasPrefix(path+"/", module+layer+"/") })
}

func TestImportsRunDown(t *testing.T) {
	for _, p := range packages(t) {
		layer := layerOf(p.ImportPath)
		if layer < 0 {
			if strings.HasPrefix(p.ImportPath, module) {
				t.Errorf("%s is in no layer", p.ImportPath)
			}
			continue
		}
		solver := layers[layer] == "coupling" || layers[layer] == "clearing"
		for _, imported := range p.Imports {
			if other := layerOf(imported); other >= 0 && other < layer {
				t.Errorf("%s imports %s, which lies above it", p.ImportPath, imported)
			}
			if solver && slices.Contains([]string{"os", "net", "net/http", "log"}, imported) {
				t.Errorf("%s may do no I/O, and imports %s", p.ImportPath, imported)
			}
		}
		if solver && slices.ContainsFunc(p.Deps, func(dep string) bool { return strings.Contains(dep, "nats-io") }) {
			t.Errorf("%s depends on NATS", p.ImportPath)
		}
	}
}
