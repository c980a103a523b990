//go:build !race

package main

import (
	"os/exec"
	"testing"
)

// The race detector needs terabytes of address space, so it leaves this test out.
func TestDemoRunsInLimitedAddressSpace(t *testing.T) {
	t.Parallel()
	demo := exec.CommandContext(t.Context(), "sh", "-c", "ulimit -v 2000000 && exec gridclear demo")
	// Where Go finds a C compiler it links glibc, which would reserve 64 MiB for each thread.
	demo.Env = append(demo.Environ(), "MALLOC_ARENA_MAX=1")
	out, err := demo.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%.2000s", err, out)
	}
	if want := gridclear(t, "demo"); string(out) != want {
		t.Errorf("under the limit it prints\n%s\nand without it\n%s", out, want)
	}
}
