package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// Each folder of testdata/faults is a small input that would be misread, or lose a file, unseen.
func TestFaultsInFiles(t *testing.T) {
	faults, err := filepath.Abs("testdata/faults")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Files: []string{"testdata/faults.txtar"},
		Setup: func(env *testscript.Env) error { return os.CopyFS(env.WorkDir, os.DirFS(faults)) },
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"status": scriptStatus, "stopped": scriptStopped},
	})
}

// scriptStopped is "stopped ORDERS DAY": it leaves a finished day in the folder data.
func scriptStopped(ts *testscript.TestScript, _ bool, args []string) {
	s, err := startServe(ts.MkAbs("."), "--data", "data")
	ts.Check(err)
	defer s.kill()
	ts.Check(ts.Exec("gridclear", "submit", "--nats", s.nats, args[0]))
	ts.Check(ts.Exec("gridclear", "close", "--nats", s.nats, args[1]))
	ts.Check(ts.Exec("gridclear", "watch", "--nats", s.nats, "--day", args[1]))
}
