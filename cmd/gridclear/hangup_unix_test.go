//go:build unix

package main

import (
	"bufio"
	"io"
	"net"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

func TestAHangupWhileServeStartsDoesNotEndIt(t *testing.T) {
	t.Parallel()
	// A relay to the broker that says nothing yet holds serve in the middle of its start.
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = silent.Close() }()
	outside := startOutside(t, t.TempDir(), "", "")
	cmd := exec.CommandContext(t.Context(), "gridclear", "serve", "--market", twoZones, "--http", "127.0.0.1:0", "--nats", silent.Addr().String())
	stderr, err := cmd.StderrPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	defer func() {
		_ = cmd.Process.Kill() // it may have ended
		_ = cmd.Wait()
	}()
	near, err := silent.Accept()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Process.Signal(syscall.SIGHUP); err != nil {
		t.Fatal(err)
	}
	far, err := net.Dial("tcp", outside.address)
	if err != nil {
		t.Fatal(err)
	}
	// Each copy ends when serve or the broker does.
	go func() { _, _ = io.Copy(near, far) }()
	go func() { _, _ = io.Copy(far, near) }()
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		if strings.Contains(lines.Text(), "reloaded") {
			return
		}
	}
	t.Error("serve has ended, and has not reloaded")
}
