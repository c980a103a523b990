package main

import (
	"errors"
	"fmt"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
)

func wantOutput(t *testing.T, out string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(out, part) {
			t.Errorf("%q is not in:\n%s", part, out)
		}
	}
}

// failing runs a command that must end with a status, and returns all that it printed.
func failing(t *testing.T, status int, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), "gridclear", args...).CombinedOutput()
	if exitStatus(err) != status {
		t.Fatalf("gridclear %v: %v, want status %d\n%s", args, err, status, out)
	}
	return string(out)
}

// on returns a function that runs a client's command against a market.
func on(t *testing.T, url, market string) func(args ...string) string {
	return func(args ...string) string {
		t.Helper()
		return gridclear(t, append(args, "--nats", url, "--market", market)...)
	}
}

func TestABackupOfARunningMarketRestores(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	server := serve(t, "--market", twoZones, "--data", filepath.Join(dir, "data"))
	run := on(t, server.nats, twoZones)
	later := writeFile(t, strings.ReplaceAll(readFile(t, twoZones, "orders.csv"), "04-01", "04-02"), dir, "later.csv")
	run("submit", twoZones+"/orders.csv", later)
	holder{Conn: dial(t, server.nats)}.submit(t, "gasco", manyOrders(0)...)
	run("close", "2025-04-01")
	finished := run("watch", "--day", "2025-04-01")
	backup := filepath.Join(dir, "backup.zip")
	run("backup", backup)
	run("close", "2025-04-02")
	open := run("watch", "--day", "2025-04-02")

	wantOutput(t, failing(t, 1, "restore", backup, "--nats", server.nats), "overwrites nothing")
	whole := readFile(t, backup)
	for _, damaged := range []string{whole[:len(whole)/2], whole[:500] + "flip" + whole[504:]} {
		wantOutput(t, failing(t, 2, "restore", writeFile(t, damaged, dir, "damaged.zip"), "--data", t.TempDir()), "is not a whole Gridclear backup")
	}

	wantRestored := func(t *testing.T, url string) {
		t.Helper()
		run := on(t, url, twoZones)
		run("close", "2025-04-02")
		if run("watch", "--day", "2025-04-01") != finished || run("watch", "--day", "2025-04-02") == "" {
			t.Error("the restored market has other results")
		}
		wantOutput(t, run("watch", "--day", "2025-04-02"), strings.Split(strings.TrimSpace(open), "\n")...)
		wantOutput(t, run("verify"), "Days verified: 2")
	}
	t.Run("in a folder", func(t *testing.T) {
		data := t.TempDir()
		gridclear(t, "restore", backup, "--data", data)
		wantRestored(t, serve(t, "--market", twoZones, "--data", data).nats)
	})
	t.Run("on a cluster", func(t *testing.T) {
		if testing.Short() {
			t.Skip("elections take long")
		}
		dir := t.TempDir()
		writeFile(t, "", dir, "accounts.conf")
		_, urls, authority := startCluster(t, dir)
		conn := dial(t, urls, nats.RootCAs(authority))
		brokertest.Eventually(t, "the cluster restores", func() bool {
			return exec.Command("gridclear", "restore", backup, "--nats", urls, "--tls-ca", authority, "--replicas", "3").Run() == nil
		})
		serve(t, "--market", twoZones, "--nats", urls, "--tls-ca", authority, "--replicas", "3")
		js, _ := jetstream.New(conn)
		if log, err := js.Stream(t.Context(), "GRIDCLEAR_two-zones_LOG"); err != nil || log.CachedInfo().Config.Replicas != 3 {
			t.Fatal("the log does not have three replicas:", err)
		}
		gridclear(t, "close", "2025-04-02", "--nats", urls, "--tls-ca", authority, "--market", twoZones)
		wantOutput(t, gridclear(t, "watch", "--day", "2025-04-02", "--nats", urls, "--tls-ca", authority, "--market", twoZones), strings.Split(open, "\n")...)
		wantOutput(t, gridclear(t, "verify", "--nats", urls, "--tls-ca", authority), "Days verified: 2")
	})
}

func TestVerifyFindsAResultThatDoesNotFollowFromTheLog(t *testing.T) {
	t.Parallel()
	server := serve(t, "--market", twoZones, "--data", t.TempDir())
	run := on(t, server.nats, twoZones)
	run("submit", twoZones+"/orders.csv")
	run("close", "2025-04-01")
	run("watch", "--day", "2025-04-01")
	wantOutput(t, run("verify"), "77 results identical, 0 equivalent, 0 different")

	market, _ := broker.Attach(dial(t, server.nats), "two-zones")
	rewrite := func(period int, old, with string) {
		subject := fmt.Sprint("gridclear.two-zones.results.2025-04-01.final.prices.", period)
		msg, err := market.Last(t.Context(), broker.Results, subject)
		if err != nil || !strings.Contains(string(msg.Data), old) {
			t.Fatal(err, string(msg.Data))
		}
		if _, err := market.Write(t.Context(), broker.Results, broker.Body{Subject: subject, Data: []byte(strings.Replace(string(msg.Data), old, with, 1))}); err != nil {
			t.Fatal(err)
		}
	}
	// An earlier version may have lacked a field.
	rewrite(17, `"method":"splitting",`, "")
	wantOutput(t, run("verify"), "76 results identical, 1 equivalent, 0 different")
	rewrite(18, `"price":60`, `"price":60.01`)
	wantOutput(t, failing(t, 1, "verify", "--nats", server.nats), "prices.18: zones[1].price is 60.01, and recomputed 60", "1 of 1 days do not follow")
}

func TestAFullDiskRefusesOrdersAndKeepsThose(t *testing.T) {
	t.Parallel()
	t.Run("embedded", func(t *testing.T) {
		flags := []string{"--market", twoZones, "--data", t.TempDir()}
		server := serve(t, flags...)
		on(t, server.nats, twoZones)("submit", twoZones+"/orders.csv")
		server.stop(t)

		auth := t.TempDir()
		gridclear(t, "credentials", auth, "--market", twoZones, "--participant", "gasco")
		flags = append(flags, "--reserve", "999999999999")
		server = serve(t, append(flags, "--auth", auth)...)
		wantOutput(t, failing(t, 1, "submit", twoZones+"/orders.csv", "--nats", server.nats, "--market", twoZones,
			"--creds", filepath.Join(auth, "two-zones/participants/gasco.nk")), "disk is full")
		server.stop(t)
		server = serve(t, flags...)
		wantOutput(t, failing(t, 1, "submit", twoZones+"/orders.csv", "--nats", server.nats, "--market", twoZones), "disk is full")
		if status, page := fetch(t, http.DefaultClient, server.http+"/readyz"); status != http.StatusServiceUnavailable {
			t.Errorf("readiness is %d: %s", status, page)
		}
		run := on(t, server.nats, twoZones)
		run("close", "2025-04-01")
		wantOutput(t, run("watch", "--day", "2025-04-01"), "NORTH 5.00  SOUTH 60.00")
	})
	t.Run("outside", func(t *testing.T) {
		dir := t.TempDir()
		outside := startOutside(t, dir, "max_file_store: 2MB", "")
		url := "nats://" + outside.address
		serve(t, "--market", twoZones, "--nats", url)
		market, _ := broker.Attach(dial(t, url), "two-zones")
		stored := 0
		for ; stored < 100; stored++ {
			body := fmt.Sprintf(`{"orders": [{"id": "%d", "period": 1, "zone": "NORTH", "side": "buy", "steps": [[1, 1]]}]}%100000s`, stored, "")
			_, err := market.Send(t.Context(), &nats.Msg{Subject: subjects.Orders(sealedDay, "a"), Data: []byte(body)})
			if api := new(jetstream.APIError); errors.As(err, &api) {
				break
			} else if err != nil {
				t.Fatal(err)
			}
		}
		if stored == 0 || stored == 100 {
			t.Fatalf("the broker took %d submissions", stored)
		}

		// The pipeline also has to find its way back to a broker that has restarted.
		outside.kill()
		writeFile(t, strings.Replace(readFile(t, dir, "server.conf"), "2MB", "1GB", 1), dir, "server.conf")
		outside.start(t)
		run := on(t, url, twoZones)
		run("close", "2025-04-01")
		wantOutput(t, run("watch", "--day", "2025-04-01"), fmt.Sprintf("final: %d steps", stored))
	})
}

func TestSIGTERMDrains(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	server := serve(t, "--market", writeMarket(t, crashMarket), "--data", data)
	f := feed(t, dial(t, server.nats), 2)
	f.done.Wait()
	server.stop(t)
	wantOutput(t, gridclear(t, "verify", "--data", data), "Days verified: 2")
}

func TestMarketsAndRolesSideBySide(t *testing.T) {
	t.Parallel()
	url := "nats://" + startOutside(t, t.TempDir(), "", "").address
	for _, role := range []string{"ingest", "clearing", "daily,nodal"} {
		serve(t, "--market", twoZones, "--nats", url, "--role", role)
	}
	serve(t, "--market", twoZones, "--nats", url, "--set", "id=two-zones_b", "--set", "price_cap=50", "--set", "zones=[]")
	other := on(t, url, "two-zones_b")
	other("submit", writeFile(t, "day,period,zone,side,price,quantity\n2025-04-01,1,X,buy,,1\n", t.TempDir(), "orders.csv"))
	run := on(t, url, twoZones)
	run("submit", twoZones+"/orders.csv")
	run("close", "2025-04-01")
	other("close", "2025-04-01")
	wantOutput(t, run("watch", "--day", "2025-04-01"), "NORTH 5.00  SOUTH 60.00", "11 steps")
	wantOutput(t, other("watch", "--day", "2025-04-01"), "X curtailed 50.00", "1 step,")

	// A replay runs beside them, as a market of its own.
	wantOutput(t, gridclear(t, "replay", twoZones, "--nats", url), "two-zones-replay-", "60.00")
	wantOutput(t, gridclear(t, "verify", "--nats", url), "Days verified: 3")
}
