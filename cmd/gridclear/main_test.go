package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// The test binary doubles as gridclear, so tests run it as real processes.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"gridclear": main, "nats-server": natsServer})
}

func TestScripts(t *testing.T) {
	examples, err := filepath.Abs("../../examples")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			return os.CopyFS(filepath.Join(env.WorkDir, "examples"), os.DirFS(examples))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": scriptStatus, "serve": scriptServe},
	})
}

// scriptStatus is "status N COMMAND...": it runs a command that must exit with N.
func scriptStatus(ts *testscript.TestScript, _ bool, args []string) {
	if got := strconv.Itoa(exitStatus(ts.Exec(args[1], args[2:]...))); got != args[0] {
		ts.Fatalf("exit status %s, want %s", got, args[0])
	}
}

// scriptServe is "serve FLAGS...": it runs a market until the script ends, and
// sets NATS_URL and HTTP_URL.
func scriptServe(ts *testscript.TestScript, _ bool, args []string) {
	s, err := startServe(ts.MkAbs("."), args...)
	ts.Check(err)
	ts.Defer(s.kill)
	ts.Setenv("NATS_URL", s.nats)
	ts.Setenv("HTTP_URL", s.http)
}

func exitStatus(err error) int {
	if exit := (*exec.ExitError)(nil); errors.As(err, &exit) {
		return exit.ExitCode()
	}
	if err != nil {
		return -1
	}
	return 0
}

// gridclear runs a command that must succeed, and returns its output.
func gridclear(t testing.TB, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "gridclear", args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("gridclear %v: %v\n%s", args, err, &stderr)
	}
	return string(out)
}

// replayed replays some paths, and returns the folder with the results.
func replayed(t testing.TB, args ...string) string {
	t.Helper()
	out := t.TempDir()
	gridclear(t, append([]string{"replay", "--out", out}, args...)...)
	return out
}
