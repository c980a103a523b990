package datatest

import (
	"os"
	"os/exec"
	"sync"
	"testing"
)

// Missing ends a test that lacks something which a fresh clone does not bring. The test
// is skipped, but with CI=true it fails, so that none can vanish unseen.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("this test needs %s, and in CI it must run", what)
	}
	t.Skipf("this test needs %s", what)
}

// Oracle returns the command that runs one of the HiGHS scripts in the folder tools,
// beside the real data.
func Oracle(t testing.TB, script string, arguments ...string) *exec.Cmd {
	t.Helper()
	path := Path(t, "..", "tools", script)
	if _, err := os.Stat(path); err != nil {
		Missing(t, path)
	}
	python := pythonWithSciPy()
	if python == "" {
		Missing(t, "a python3 that has SciPy")
	}
	return exec.CommandContext(t.Context(), python, append([]string{path}, arguments...)...)
}

// pythonWithSciPy also tries the system's Python, which a version manager may hide.
var pythonWithSciPy = sync.OnceValue(func() string {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import scipy.optimize").Run() == nil {
			return python
		}
	}
	return ""
})
