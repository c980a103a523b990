package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/schemas"
)

// An execution is a program that has run.
type execution struct {
	output  []byte
	seconds float64
	// peak is the most memory that it held, in bytes.
	peak float64
}

func (b *bench) execute(program string, args ...string) (execution, error) {
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(b.ctx, program, args...)
	cmd.Stdout = &stdout
	cmd.Stderr = &stderr
	cmd.Env = append(os.Environ(), "GRIDCLEAR_DATA="+b.data)
	began := time.Now()
	if err := cmd.Start(); err != nil {
		return execution{}, err
	}
	// The kernel's own account at exit includes what this process held when it forked.
	var e execution
	ended := make(chan error)
	go func() { ended <- cmd.Wait() }()
	for {
		select {
		case <-time.After(50 * time.Millisecond):
			e.peak = max(e.peak, peakMemory(cmd.Process.Pid))
		case err := <-ended:
			e.output = stdout.Bytes()
			e.seconds = time.Since(began).Seconds()
			if err != nil {
				err = fmt.Errorf("%s %v: %w\n%s%.2000s", program, args, err, &stderr, &stdout)
			}
			return e, err
		}
	}
}

var highWater = regexp.MustCompile(`VmHWM:\s+(\d+) kB`)

// peakMemory returns the most that a running process has held, or 0.
func peakMemory(pid int) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	match := highWater.FindSubmatch(status)
	if match == nil {
		return 0
	}
	kibibytes, _ := strconv.ParseFloat(string(match[1]), 64)
	return kibibytes * 1024
}

// A servedMarket is a running "gridclear serve" with an empty data folder, and a
// connection to it over loopback.
type servedMarket struct {
	cmd      *exec.Cmd
	url      string
	conn     *nats.Conn
	subjects schemas.Subjects
}

// serve runs a market while use does.
func (b *bench) serve(folder string, settings []string, use func(*servedMarket) error) error {
	data := filepath.Join(b.dir, "data")
	defer func() { _ = os.RemoveAll(data) }()
	args := []string{"serve", "--market", folder, "--data", data, "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0", "--log-json"}
	for _, setting := range settings {
		args = append(args, "--set", setting)
	}
	m := &servedMarket{cmd: exec.CommandContext(b.ctx, b.binary, args...)}
	stderr, err := m.cmd.StderrPipe()
	if err == nil {
		err = m.cmd.Start()
	}
	if err != nil {
		return err
	}
	defer func() { _ = errors.Join(m.cmd.Process.Kill(), m.cmd.Wait()) }()

	for lines := bufio.NewScanner(stderr); m.url == ""; {
		if !lines.Scan() {
			return errors.New("serve ended before it was ready")
		}
		var entry struct{ Msg, Nats, Market string }
		if json.Unmarshal(lines.Bytes(), &entry) == nil && entry.Msg == "serving" {
			m.url = entry.Nats
			m.subjects = schemas.Subjects(entry.Market)
		}
	}
	go func() { _, _ = io.Copy(io.Discard, stderr) }()
	if m.conn, err = nats.Connect(m.url); err != nil {
		return err
	}
	defer m.conn.Close()
	return use(m)
}
