package main

import (
	"bufio"
	"net/http"
	"os/exec"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/brokertest"
)

func TestOneProcessServesTwoMarkets(t *testing.T) {
	t.Parallel()
	const mesh = "../../examples/flow-based"
	server := serve(t, "--market", twoZones, "--market", mesh, "--data", t.TempDir())
	brokertest.Eventually(t, "both are ready", func() bool {
		status, _ := fetch(t, http.DefaultClient, server.http+"/readyz")
		return status == http.StatusOK
	})
	for folder, zone := range map[string]string{twoZones: "NORTH", mesh: "HILLS"} {
		market := []string{"--nats", server.nats, "--market", folder}
		gridclear(t, append([]string{"submit", folder + "/orders.csv"}, market...)...)
		gridclear(t, append([]string{"close", "2025-04-01"}, market...)...)
		if out := gridclear(t, append([]string{"watch", "--day", "2025-04-01"}, market...)...); !strings.Contains(out, zone) {
			t.Errorf("%s gives:\n%s", folder, out)
		}
	}
	for path, want := range map[string]string{
		"/markets/two-zones/api/days/2025-04-01":                     `"zone":"NORTH"`,
		"/markets/two-zones/api/fills/2025-04-01?participant=windco": `"id":"wind-17"`,
		"/markets/two-zones":                                         "page/main.js",
		"/markets/mesh/api/days/2025-04-01":                          `"zone":"HILLS"`,
		"/api/market":                                                `"market":"mesh"`,
		"/metrics":                                                   `gridclear_ingest_leader{market="two-zones"} 1`,
	} {
		if status, body := fetch(t, http.DefaultClient, server.http+path); status != http.StatusOK || !strings.Contains(body, want) {
			t.Errorf("%s gives %d, without %s: %.200s", path, status, want, body)
		}
	}
	server.stop(t)

	out, err := exec.CommandContext(t.Context(), "gridclear", "serve", "--market", twoZones, "--market", mesh, "--set", "id=one", "--data", t.TempDir(),
		"--listen", "127.0.0.1:0", "--http", "127.0.0.1:0").CombinedOutput()
	if exitStatus(err) != exitBadInput || !strings.Contains(string(out), "both have the id one") {
		t.Errorf("two markets with one id give %v: %s", err, out)
	}
}

func TestThePagesStreamAndRoutesFollowTheOperator(t *testing.T) {
	t.Parallel()
	server := serve(t, "--market", twoZones, "--data", t.TempDir())
	gridclear(t, "gate", "--nats", server.nats, "--market", twoZones, "2025-04-09", "--at", "2999-01-01T12:00:00Z")
	operateDay(t, dial(t, server.nats), sealedDay, func() {})
	for path, want := range map[string]string{
		"/api/market":          `{"day":"2025-04-09","state":"open","closes":"2999-01-01T13:00:00+01:00"}`,
		"/api/days":            `"revision":1`,
		"/api/days/2025-04-01": `"revision":1`,
		"/api/fills/2025-04-01?participant=gasco": `"sold":100`,
	} {
		brokertest.Eventually(t, path+" has "+want, func() bool {
			_, body := fetch(t, http.DefaultClient, server.http+path)
			return strings.Contains(body, want)
		})
	}

	client := http.Client{Timeout: brokertest.Patience}
	stream, err := client.Get(server.http + "/api/events?day=2025-04-01")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = stream.Body.Close() }()
	count := map[string]int{}
	for lines := bufio.NewScanner(stream.Body); count["event: revision"] == 0 && lines.Scan(); {
		count[lines.Text()]++
	}
	if count["event: gate"] != 1 || count["event: day"] != 1 || count["event: prices"] != 2*24 || count["event: revision"] != 1 {
		t.Errorf("the stream has %d gates, %d summaries, %d hourly and final prices and %d revisions",
			count["event: gate"], count["event: day"], count["event: prices"], count["event: revision"])
	}
}
