package main

import (
	"encoding/json"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/schemas"
)

// wantOwnOrders checks that a book of several chunks is listed to its owner, and that no chunk goes to another.
func wantOwnOrders(t *testing.T, gasco, mill holder) {
	t.Helper()
	ctx := t.Context()
	client, _ := ingest.NewClient(gasco.Conn, string(subjects))
	if book, err := client.Orders(ctx, sealedDay, "gasco"); err != nil || len(book.Orders) != 24_001 {
		t.Fatalf("gasco's book is not listed: %v", err)
	}
	request := schemas.FetchRequest{Day: sealedDay, Topic: schemas.TopicOrders}
	own, _ := broker.Attach(gasco.Conn, string(subjects))
	var manifest schemas.Manifest
	if answer, err := own.Fetch(ctx, "gasco", request); err != nil || json.Unmarshal(answer.Data, &manifest) != nil || manifest.Object == "" {
		t.Fatalf("gasco's book has no manifest: %v", err)
	}
	request.Object = manifest.Object
	request.ChunkAfter = new(uint64)
	other, _ := broker.Attach(mill.Conn, string(subjects))
	if chunk, err := other.Fetch(ctx, rival, request); chunk != nil || err != nil {
		t.Errorf("the rival got a chunk of gasco's book, or %v", err)
	}
	client, _ = ingest.NewClient(mill.Conn, string(subjects))
	if book, err := client.Orders(ctx, sealedDay, rival); err != nil || len(book.Orders) != 2 {
		t.Errorf("the rival's book is %+v: %v", book, err)
	}
}

// askAs returns the status and the body of the answer to a request with a bearer token.
func askAs(t *testing.T, method, url, token, body string) (int, string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response.StatusCode, string(answer)
}

func TestATokenOpensNothingOfAnyoneElse(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	gridclear(t, "credentials", dir, "--market", twoZones, "--participant", "gasco", "--participant", rival)
	gridclear(t, "credentials", dir, "--market", "elsewhere", "--participant", "gasco")
	server := serve(t, "--market", twoZones, "--data", t.TempDir(), "--auth", dir)
	secret := func(file string) string { return strings.TrimSpace(readFile(t, dir, file)) }
	gasco := secret("two-zones/participants/gasco.token")
	mill := secret("two-zones/participants/Mill%20%22A%22%20S.p.A.%2F1.token")
	want := func(status int, method, path, token, body string) string {
		t.Helper()
		got, answer := askAs(t, method, server.http+path, token, body)
		if got != status || token != gasco && secrets.MatchString(answer) {
			t.Errorf("%s %s: %d %.300s, want %d", method, path, got, answer, status)
		}
		return answer
	}
	const orders, fills, header = "/api/orders/2025-04-01", "/api/fills/2025-04-01", "participant,id,period,zone,side,price,quantity\n"
	before := want(200, "GET", orders, mill, "")
	want(200, "POST", orders, gasco, header+"gasco,secret-1,1,SOUTH,sell,10,5\n")
	if after := want(200, "GET", orders, mill, ""); after != before {
		t.Errorf("the rival's list shows that another has submitted: %s", after)
	}
	want(403, "POST", orders, mill, header+"gasco,x,1,SOUTH,sell,10,5\n")
	want(422, "POST", orders, mill, `{"cancel": ["x"]}`)
	want(200, "POST", orders, mill, `{"replace": true}`)
	want(200, "POST", orders, mill, header+",load,1,SOUTH,buy,,3\n")
	operator := []string{"--nats", server.nats, "--creds", filepath.Join(dir, "two-zones/operator.nk"), "--market", twoZones}
	gridclear(t, append(operator, "close", "2025-04-01")...)
	gridclear(t, append(operator, "watch", "--day", "2025-04-01")...)

	for _, path := range []string{orders, orders + "?format=csv", fills, fills + "?format=csv"} {
		want(200, "GET", path, mill, "")
		if answer := want(200, "GET", path, gasco, ""); !strings.Contains(answer, "secret-1") {
			t.Errorf("gasco's own %s is %s", path, answer)
		}
	}
	for _, r := range route.All {
		if r.Access != route.Private {
			continue
		}
		path := strings.Replace(r.Path, "{day}", "2025-04-01", 1)
		want(403, r.Method, path+"?participant=gasco", mill, "")
		for _, token := range []string{"", "wrong", secret("web.password"), secret("elsewhere/participants/gasco.token")} {
			want(401, r.Method, path+"?participant=gasco", token, "")
		}
	}
	want(400, "GET", "/api/fills/*", mill, "")
	want(404, "GET", "/api/tables/2025-04-01/fills", mill, "")
	want(401, "GET", "/metrics", mill, "")
	want(401, "GET", "/api/days", secret("elsewhere/participants/gasco.token"), "")
	want(200, "GET", "/api/days", mill, "")

	gridclear(t, "credentials", dir, "--market", twoZones, "--revoke", rival, "--revoke-token", "gasco", "--participant", "gasco")
	if err := server.cmd.Process.Signal(syscall.SIGHUP); err != nil {
		t.Fatal(err)
	}
	brokertest.Eventually(t, "the roster is reloaded", func() bool { return strings.Contains(server.logged(), `"reloaded`) })
	want(401, "GET", orders, mill, "")
	want(401, "GET", "/api/days", mill, "")
	want(401, "GET", orders, gasco, "")
	gasco = secret("two-zones/participants/gasco.token")
	want(200, "GET", orders, gasco, "")
}
