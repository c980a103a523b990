package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// onTerminal runs a command on a terminal of its own, types something there, and returns what that shows.
func onTerminal(t *testing.T, typed string, args ...string) string {
	t.Helper()
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		t.Skip("there are no terminals here:", err)
	}
	defer func() { _ = screen.Close() }()
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	if err != nil || unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0) != nil {
		t.Fatal("the terminal cannot be unlocked:", err)
	}
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	fmt.Fprint(screen, typed)
	cmd := exec.CommandContext(t.Context(), "gridclear", args...)
	cmd.Stdin = terminal
	cmd.Stdout = terminal
	cmd.Stderr = terminal
	status := exitStatus(cmd.Run())
	_ = terminal.Close()
	shown, _ := io.ReadAll(screen) // which ends with an error, now that nobody has the terminal
	return fmt.Sprintf("%sexit %d", shown, status)
}

func TestCloseAsksOnATerminal(t *testing.T) {
	t.Parallel()
	market := []string{"--market", twoZones, "--nats", serve(t, "--market", twoZones, "--data", t.TempDir()).nats}
	gridclear(t, append([]string{"submit", twoZones + "/orders.csv"}, market...)...)
	for _, c := range []struct {
		typed, args string
		want        []string
	}{
		{"\n", "2025-04-10", []string{"2025-04-10 has no orders", "next day to close is 2025-04-01", "[y/N]", "is not closed", "exit 1"}},
		{"y\n", "2025-04-10", []string{"[y/N]", "closed, log sequence", "exit 0"}},
		{"n\n", "2025-04-11 --yes", []string{"closed, log sequence", "exit 0"}},
		{"n\n", "2025-04-01", []string{"closed, log sequence", "exit 0"}},
	} {
		shown := onTerminal(t, c.typed, append(strings.Fields("close "+c.args), market...)...)
		for _, want := range c.want {
			if !strings.Contains(shown, want) {
				t.Errorf("close %s lacks %q:\n%s", c.args, want, shown)
			}
		}
	}
}
