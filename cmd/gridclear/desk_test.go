package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/datatest"
	"github.com/gridclear/gridclear/schemas"
)

// A running is a program whose output a test reads as it comes.
type running struct {
	t     *testing.T
	cmd   *exec.Cmd
	lines *bufio.Scanner
}

func launch(t *testing.T, env []string, name string, args ...string) *running {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), t.Output()
	out, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() }) // the test's context has ended it
	return &running{t, cmd, bufio.NewScanner(out)}
}

// prints reads up to a line that matches. It returns the pattern's last group, and
// how many lines it passed over.
func (r *running) prints(pattern string) (group string, passed int) {
	r.t.Helper()
	for want := regexp.MustCompile(pattern); r.lines.Scan(); passed++ {
		if match := want.FindStringSubmatch(r.lines.Text()); match != nil {
			return match[len(match)-1], passed
		}
	}
	r.t.Fatalf("%v ended without printing %s", r.cmd.Args, pattern)
	return "", 0
}

// ends waits for the program, which must succeed.
func (r *running) ends() {
	r.t.Helper()
	for r.lines.Scan() {
		continue
	}
	if err := r.cmd.Wait(); err != nil {
		r.t.Fatalf("%v: %v", r.cmd.Args, err)
	}
}

func (r *running) interrupt() {
	r.t.Helper()
	if err := r.cmd.Process.Signal(os.Interrupt); err != nil {
		r.t.Fatal(err)
	}
	r.ends()
}

// rehearse starts demo or replay with --serve.
func rehearse(t *testing.T, args ...string) (r *running, page, nats string) {
	t.Helper()
	r = launch(t, nil, "gridclear", append(args, "--serve", "--http", "127.0.0.1:0")...)
	page, _ = r.prints(`The page is at (\S+)`)
	nats, _ = r.prints(`--nats (\S+)`)
	return r, page, nats
}

func TestADeskRehearsesAgainstAPacedReplay(t *testing.T) {
	r, page, nats := rehearse(t, "replay", twoZones, "--speed", "1")
	order := writeFile(t, "day,period,zone,side,price,quantity\n2025-04-01,18,SOUTH,sell,1,10\n", t.TempDir(), "orders.csv")
	gridclear(t, "submit", "--nats", nats, "--market", "two-zones", "--participant", "sunco", order)
	if _, body := fetch(t, http.DefaultClient, page+"/api/market"); !strings.Contains(body, `"day":"2025-04-01","state":"open"`) {
		t.Errorf("the market is %s", body)
	}
	r.interrupt()
}

func TestWhatIfEqualsAReplayOfItaly(t *testing.T) {
	italy := datatest.Path(t, "italy")
	r, _, nats := rehearse(t, "replay", italy)
	r.prints("The page stays up")

	random, zones := rand.New(rand.NewPCG(9, 9)), strings.Fields("NORD CNOR CSUD SUD CALA SICI SARD")
	orders := "day,period,zone,side,price,quantity,participant\n"
	for _, row := range datatest.ReadCSV(t, italy, "expected/official-prices.csv") {
		if row["zone"] == "NORD" {
			price := []string{"", fmt.Sprintf("%.2f", row.Float(t, "price")), fmt.Sprint(random.IntN(250))}[random.IntN(3)]
			orders += fmt.Sprintf("%s,%s,%s,%s,%s,%d,newco\n", row["day"], row["period"], zones[random.IntN(len(zones))],
				[]string{"buy", "sell"}[random.IntN(2)], price, random.IntN(3000))
		}
	}
	added := writeFile(t, orders, t.TempDir(), "orders-added.csv")
	replay := datatest.Index(datatest.ReadCSV(t, replayed(t, italy, added), "prices.csv"), byZone...)
	compared, moved := 0, 0
	for line := range strings.Lines(gridclear(t, "whatif", "--nats", nats, "--market", "it-mgp", "--json", added)) {
		var answer schemas.WhatIf
		if err := json.Unmarshal([]byte(line), &answer); err != nil {
			t.Fatal(err)
		}
		for _, p := range answer.Periods {
			for _, z := range p.Zones {
				want := replay[datatest.Row{"day": string(z.Day), "period": fmt.Sprint(z.Period), "zone": z.Zone}.Key(byZone...)]
				if got := fmt.Sprintln(z.Price, z.PriceLow, z.PriceHigh, z.Status); got != fmt.Sprintln(want["price"], want["price_low"], want["price_high"], want["status"]) {
					t.Errorf("the what-if gives %+v, and the replay %v", z, want)
				}
				compared++
				if z.Change != "0" {
					moved++
				}
			}
		}
	}
	t.Logf("%d of %d prices moved", moved, compared)
	if compared != 1680 || moved < compared/3 {
		t.Error("too few")
	}
	r.interrupt()
}

func TestWatchResumesWhereItStopped(t *testing.T) {
	s := serve(t, "--market", twoZones, "--data", t.TempDir())
	home := t.TempDir()
	watch := func(s *served, day string, more ...string) (passed int) {
		gridclear(t, "close", "--nats", s.nats, "--market", "two-zones", day)
		w := launch(t, []string{"HOME=" + home, "XDG_CACHE_HOME="}, "gridclear", append([]string{"watch", "--nats", s.nats, "--market", "two-zones"}, more...)...)
		_, passed = w.prints(day + " is final")
		w.interrupt()
		return passed
	}
	if first, second := watch(s, "2025-04-01"), watch(s, "2025-04-02"); first != 24 || second != 24 {
		t.Errorf("the runs printed %d and %d lines before their own day's summary", first, second)
	}
	state := filepath.Join(home, "place")
	if all := watch(s, "2025-04-02", "--state", state); all != 49 {
		t.Errorf("a watch with a place of its own printed %d lines", all)
	}
	other := serve(t, "--market", twoZones, "--data", t.TempDir())
	if all := watch(other, "2025-04-03", "--state", state); all != 24 {
		t.Errorf("a watch of another store printed %d lines", all)
	}
}

func TestGoExamples(t *testing.T) {
	if testing.Short() {
		t.Skip("this builds programs")
	}
	bin := t.TempDir()
	launch(t, nil, "go", "build", "-buildvcs=false", "-o", bin, "../../examples/...").ends()
	s := serve(t, "--market", twoZones, "--data", t.TempDir())
	env := []string{"NATS_URL=" + s.nats}
	subscriber, desk := launch(t, env, filepath.Join(bin, "subscriber"), "two-zones", "2025-04-01"), launch(t, env, filepath.Join(bin, "desk"))
	gridclear(t, "submit", "--nats", s.nats, "--market", "two-zones", twoZones+"/orders.csv")
	desk.prints("the offer is accepted")
	gridclear(t, "close", "--nats", s.nats, "--market", "two-zones", "2025-04-01")
	desk.prints("sun-18 sold 40 MW at 55")
	desk.prints("SOUTH would go from 55 to 45.5")
	desk.ends()
	subscriber.prints("final 17:00 SOUTH 55 EUR/MWh")
	subscriber.ends()
}

// The script follows a sealed market, one of whose curves is too large for a message.
func TestNodeExample(t *testing.T) {
	dir := t.TempDir()
	packages, _ := filepath.Abs("../../.ci/web/node_modules")
	if testing.Short() {
		t.Skip("this starts Node")
	}
	if _, err := os.Stat(packages); err != nil {
		datatest.Missing(t, "the packages of .ci/install-web")
	}
	if err := os.Symlink(packages, filepath.Join(dir, "node_modules")); err != nil {
		t.Fatal(err)
	}
	script := writeFile(t, readFile(t, "../../examples/node/curves.mjs"), dir, "curves.mjs")
	var orders strings.Builder
	fmt.Fprintln(&orders, "day,period,zone,side,price,quantity,participant\n2025-04-01,1,NORTH,buy,,9999.5,town")
	for cents := range 20_000 {
		fmt.Fprintf(&orders, "2025-04-01,1,NORTH,sell,%d.%02d,1,crowd\n", cents/100, cents%100)
	}
	gridclear(t, "credentials", dir, "--market", "two-zones")
	s := serve(t, "--market", twoZones, "--data", t.TempDir(), "--auth", dir)
	node := launch(t, []string{"NATS_URL=" + s.nats, "NATS_CREDS=" + filepath.Join(dir, "two-zones", "subscriber.nk")}, "node", script, "two-zones", "2025-04-01")
	operator := []string{"--nats", s.nats, "--market", "two-zones", "--creds", filepath.Join(dir, "pipeline.nk")}
	gridclear(t, append(operator, "submit", writeFile(t, orders.String(), dir, "orders.csv"))...)
	gridclear(t, append(operator, "close", "2025-04-01")...)
	node.prints("2025-04-01 period 1 NORTH: 20002 points, supplies itself from 99.99$")
	node.ends()
}
