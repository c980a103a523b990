package pipeline_test

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/publish/desk"
	"github.com/gridclear/gridclear/schemas"
)

const (
	ordersRoute = "/api/orders/2025-04-01?participant=a"
	tableHeader = "period,zone,side,price,quantity\n"
)

// A visitor makes requests as from this machine.
type visitor struct {
	t    *testing.T
	site http.Handler
}

// want makes a request, and checks the status and a part of the answer.
func (v visitor) want(status int, part, method, path, body string, adjust ...func(*http.Request)) []byte {
	v.t.Helper()
	request := httptest.NewRequestWithContext(v.t.Context(), method, "http://localhost:8080"+path, strings.NewReader(body))
	request.RemoteAddr = "127.0.0.1:50000"
	for _, change := range adjust {
		change(request)
	}
	answer := httptest.NewRecorder()
	v.site.ServeHTTP(answer, request)
	if answer.Code != status || !strings.Contains(answer.Body.String(), part) {
		v.t.Errorf("%s %s %.80q:\n got %d %.400s\nwant %d %s", method, path, body, answer.Code, answer.Body, status, part)
	}
	return answer.Body.Bytes()
}

func header(name, value string) func(*http.Request) {
	return func(r *http.Request) { r.Header.Set(name, value) }
}

func wantSchema(t *testing.T, name string, body []byte) {
	t.Helper()
	schema := must(jsonschema.NewCompiler().Compile("../schemas/json/" + name + ".schema.json"))
	if err := schema.Validate(must(jsonschema.UnmarshalJSON(bytes.NewReader(body)))); err != nil {
		t.Errorf("%s: %v", body, err)
	}
}

func tradingSetup() pipeline.Options {
	setup := schemas.Setup{Rules: schemas.DefaultRules(), Links: []schemas.LinkSpec{{From: "N", To: "S", Capacity: "150"}}}
	setup.Rules.ID = "m"
	setup.Rules.Period = "15m"
	return pipeline.Options{Setup: &setup}
}

func TestADeskTradesOverHTTP(t *testing.T) {
	ctx, conn := serveEmbedded(t, 0, tradingSetup())
	v := visitor{t, must(pipeline.NewSite(conn, "m", pipeline.SiteOptions{Trusting: true}))}
	wantSchema(t, "posted", v.want(200, `"count":{"orders":1,"steps":1}}`, "POST", ordersRoute, tableHeader+"96,N,sell,5,10\n"))
	v.want(200, "earlier orders stay beside them (1)", "POST", ordersRoute, tableHeader+"96,N,sell,6,10\n")
	v.want(200, `"dry_run":true,"count":{"orders":0`, "POST", ordersRoute+"&dry_run=true", `{"replace": true}`)
	wantSchema(t, "posted", v.want(422, `"error":"line 3: price 9999 is above`, "POST", ordersRoute+"&replace=true", tableHeader+"1,N,sell,5,1\n2,N,sell,9999,1\n"))
	v.want(400, `"line 2: price \"x\" is not a number`, "POST", ordersRoute, tableHeader+"1,N,sell,x,1\n")
	v.want(400, "has rows for 2025-04-02", "POST", ordersRoute, "day,"+tableHeader+"2025-04-01,1,N,sell,5,1\n2025-04-02,1,N,sell,5,1\n")
	v.want(400, "no orders", "POST", ordersRoute+"&replace=true", tableHeader)
	v.want(400, "empty", "POST", ordersRoute+"&replace=true", "")
	v.want(422, "orders are missing", "POST", ordersRoute+"&replace=true", "{}")
	v.want(400, "not a parameter", "POST", ordersRoute+"&dryrun=true", `{"replace": true}`)
	v.want(400, "not one of", "POST", ordersRoute+"&dry_run=1", `{"replace": true}`)
	v.want(415, "packed", "POST", ordersRoute, "PK\x03\x04")
	v.want(413, "bytes", "POST", ordersRoute, strings.Repeat(" ", 32<<20+1))
	wantSchema(t, "standing", v.want(200, `"count":{"orders":2`, "GET", ordersRoute, ""))

	// A book of several messages, whose last order is at fault, and then is not.
	var rows strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&rows, "%0190d,1,N,sell,5,1\n", i)
	}
	for _, query := range []string{"", "&replace=true"} {
		v.want(422, "line 5002", "POST", ordersRoute+query, "id,"+tableHeader+rows.String()+"z,1,N,buy,9999,1\n")
		v.want(200, `"count":{"orders":2`, "GET", ordersRoute, "")
	}
	v.want(200, `"count":{"orders":5001`, "POST", ordersRoute+"&replace=true", "id,"+tableHeader+rows.String()+"z,1,N,buy,9,1\n")
	listed := v.want(200, "2025-04-01,a,z,1,N,buy,9,1\n", "GET", ordersRoute, "", header("Accept", "text/csv"))
	v.want(200, `"count":{"orders":5001`, "POST", ordersRoute+"&replace=true", string(listed))
	rules := must(must(broker.Attach(conn, "m")).FetchLive(ctx, "a", schemas.FetchRequest{Day: "2025-04-01", Topic: schemas.TopicRules}))
	wantSchema(t, "day-rules", rules)

	v.want(404, "no fills", "GET", "/api/fills/2025-04-01?participant=a", "")
	closeAndAwait(ctx, conn, "2025-04-01")
	wantSchema(t, "fills", v.want(200, `"sold":0.25`, "GET", "/api/fills/2025-04-01?participant=a", ""))
	v.want(200, ",z,", "GET", "/api/fills/2025-04-01?participant=a&format=csv", "")
	v.want(200, `"closed":true,"count":{"orders":5001`, "GET", ordersRoute, "")
	v.want(422, "is closed", "POST", ordersRoute, tableHeader+"1,N,sell,5,1\n")
	v.want(422, "is closed", "POST", ordersRoute, `{"replace": true}`)
}

func TestWithoutCredentialsOnlyThisMachineTrades(t *testing.T) {
	_, conn := serveEmbedded(t, 0, tradingSetup())
	v := visitor{t, must(pipeline.NewSite(conn, "m", pipeline.SiteOptions{Trusting: true}))}
	const order = tableHeader + "1,N,sell,5,1\n"
	for _, method := range []string{"GET", "POST"} {
		for _, adjust := range []func(*http.Request){
			header("Origin", "https://other.example"), header("Origin", "http://localhost:8081"), header("Origin", "null"),
			header("Sec-Fetch-Site", "cross-site"), header("Sec-Fetch-Site", "same-site"), header("X-Forwarded-For", "192.0.2.1"),
			func(r *http.Request) { r.RemoteAddr = "192.0.2.1:50000" },
			func(r *http.Request) { // a site whose name has come to point here
				r.Host = "rebound.example:8080"
				r.Header.Set("Origin", "http://rebound.example:8080")
				r.Header.Set("Sec-Fetch-Site", "same-origin")
			},
		} {
			v.want(403, "", method, ordersRoute, order, adjust)
		}
		v.want(400, "give ?participant=", method, "/api/orders/2025-04-01", order)
		visitor{t, must(pipeline.NewSite(conn, "m", pipeline.SiteOptions{}))}.want(403, "--auth", method, ordersRoute, order)
		visitor{t, must(desk.New(conn, "m"))}.want(404, "", method, ordersRoute, order)
	}
	v.want(200, `"orders":[]`, "GET", ordersRoute, "", header("Origin", "http://localhost:8080"))
}

func TestTheLinksOfAnOpenDayAreThoseThatWereAccepted(t *testing.T) {
	ctx, conn := serveEmbedded(t, 0, tradingSetup())
	client := must(ingest.NewClient(conn, "m"))
	must(client.SetBorders(ctx, "2025-04-01", schemas.Borders{Links: []schemas.LinkSpec{{From: "N", To: "S", Period: 2, Capacity: "70"}}}))
	if _, err := client.SetBorders(ctx, "2025-04-01", schemas.Borders{Links: []schemas.LinkSpec{{From: "N", To: "N", Capacity: "1"}}}); err == nil {
		t.Fatal("a link from a zone to itself was accepted")
	}
	v := visitor{t, must(desk.New(conn, "m"))}
	wantSchema(t, "capacities", v.want(200, `[{"from":"N","to":"S","capacity":[150,70,150,`, "GET", "/api/links/2025-04-01", ""))
}
