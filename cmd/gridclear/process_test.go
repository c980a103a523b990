package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/gridclear/gridclear/schemas"
)

// A served is a running "gridclear serve".
type served struct {
	cmd        *exec.Cmd
	nats, http string
	ended      chan struct{}

	mu  sync.Mutex
	log strings.Builder
}

// startServe starts serve in a folder, on free ports unless the flags name others,
// and waits until it is ready.
func startServe(dir string, flags ...string) (*served, error) {
	args := []string{"serve", "--log-json", "--http", "127.0.0.1:0"}
	if !strings.Contains(strings.Join(flags, " "), "--nats") {
		args = append(args, "--listen", "127.0.0.1:0")
	}
	s := &served{cmd: exec.Command("gridclear", append(args, flags...)...), ended: make(chan struct{})}
	s.cmd.Dir = dir
	stderr, err := s.cmd.StderrPipe()
	if err == nil {
		err = s.cmd.Start()
	}
	if err != nil {
		return nil, err
	}
	ready := make(chan struct{})
	go func() {
		defer close(s.ended)
		for lines := bufio.NewScanner(stderr); lines.Scan(); {
			s.mu.Lock()
			fmt.Fprintln(&s.log, lines.Text())
			s.mu.Unlock()
			var entry struct{ Msg, Nats, HTTP string }
			if json.Unmarshal(lines.Bytes(), &entry) == nil && entry.Msg == "serving" {
				s.nats, s.http = entry.Nats, entry.HTTP
				close(ready)
			}
		}
		_ = s.cmd.Wait() // stop reads the status
	}()
	select {
	case <-ready:
		return s, nil
	case <-s.ended:
		return nil, fmt.Errorf("serve ended:\n%s", s.logged())
	}
}

// serve starts serve until the test ends.
func serve(t testing.TB, flags ...string) *served {
	t.Helper()
	s, err := startServe("", flags...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		s.kill()
		if t.Failed() {
			t.Log(s.logged())
		}
	})
	return s
}

func (s *served) logged() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.log.String()
}

func (s *served) kill() {
	_ = s.cmd.Process.Kill() // it may have ended
	<-s.ended
}

// stop asks the process to end, which it must do cleanly.
func (s *served) stop(t testing.TB) {
	t.Helper()
	if err := s.cmd.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	<-s.ended
	if !s.cmd.ProcessState.Success() {
		t.Fatalf("serve ended with %v", s.cmd.ProcessState)
	}
}

// fetch returns the status and the body of a page.
func fetch(t testing.TB, client *http.Client, url string, header ...string) (int, string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
		if header[i] == "Host" {
			request.Host = header[i+1]
		}
	}
	response, err := client.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response.StatusCode, string(body)
}

// metric returns the sum of a metric's series.
func (s *served) metric(t testing.TB, name string) (sum float64) {
	t.Helper()
	_, page := fetch(t, http.DefaultClient, s.http+"/metrics")
	series := regexp.MustCompile(`(?m)^`+name+`(?:\{.*\})? (\S+)$`).FindAllStringSubmatch(page, -1)
	if len(series) == 0 {
		t.Fatalf("there is no metric %s", name)
	}
	for _, match := range series {
		sum += schemas.Decimal(match[1]).Float()
	}
	return sum
}
