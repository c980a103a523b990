package main

import (
	"bufio"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

const (
	sealedDay schemas.Day = "2025-04-01"
	subjects              = schemas.Subjects("two-zones")
	// rival's name needs escaping in subjects, file names and configuration.
	rival = `Mill "A" S.p.A./1`
)

// secrets matches gasco's ids, and the level and the cost of its store.
var secrets = regexp.MustCompile(`secret-|12\.345|987\.65`)

// A sealed is a market with credentials.
type sealed struct {
	dir, url string
}

func TestSealedBids(t *testing.T) {
	t.Parallel()
	for name, start := range map[string]func(*testing.T, string) string{
		"embedded": func(t *testing.T, dir string) string {
			return serve(t, "--market", twoZones, "--data", t.TempDir(), "--auth", dir).nats
		},
		"outside": func(t *testing.T, dir string) string {
			url := "nats://" + startOutside(t, dir, "", `include "accounts.conf"`).address
			server := serve(t, "--market", twoZones, "--nats", url, "--creds", filepath.Join(dir, "pipeline.nk"))
			if status, _ := fetch(t, http.DefaultClient, server.http+"/api/orders/2025-04-01?participant=gasco"); status != http.StatusForbidden {
				t.Errorf("a server without --auth answers %d for sealed bids", status)
			}
			return url
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := sealed{dir: t.TempDir()}
			gridclear(t, "credentials", s.dir, "--market", twoZones, "--participant", "gasco", "--participant", rival)
			s.url = start(t, s.dir)
			s.run(t)
		})
	}
}

// A holder is a connection with a credential.
type holder struct{ *nats.Conn }

func (s sealed) login(t *testing.T, file string) holder {
	t.Helper()
	quiet := nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})
	return holder{dial(t, s.url, seed(t, s.dir, file), quiet)}
}

func (h holder) wantRefusal(t *testing.T, subject string, err error) {
	t.Helper()
	if err = errors.Join(err, h.Flush()); err != nil {
		t.Fatal(err)
	}
	// The refusal comes before the answer to the flush.
	if err := h.LastError(); !errors.Is(err, nats.ErrPermissionViolation) || !strings.Contains(err.Error(), fmt.Sprintf("%q", subject)) {
		t.Fatalf("%s was not refused: the last error is %v", subject, err)
	}
}

func (h holder) submit(t *testing.T, participant string, orders ...schemas.OrderSpec) schemas.Receipt {
	t.Helper()
	client, _ := ingest.NewClient(h.Conn, string(subjects))
	ctx, cancel := context.WithTimeout(t.Context(), brokertest.Patience)
	defer cancel()
	receipt, err := client.Submit(ctx, sealedDay, participant, schemas.Submission{Orders: orders})
	if err != nil || receipt.Err() != nil {
		t.Fatal(err, receipt.Err())
	}
	return receipt
}

// manyOrders are enough that their fills, and their curves, exceed a message.
func manyOrders(from int) (orders []schemas.OrderSpec) {
	for i := from; i < from+8000; i++ {
		step := schemas.StepSpec{Price: schemas.Round(float64(i)/100, 2), Quantity: "1"}
		orders = append(orders, schemas.OrderSpec{ID: fmt.Sprint("secret-", i), Period: 1, Zone: "SOUTH", Side: schemas.Sell, Steps: []schemas.StepSpec{step}})
	}
	return orders
}

func (s sealed) run(t *testing.T) {
	if conn, err := nats.Connect(s.url); !errors.Is(err, nats.ErrAuthorization) {
		conn.Close()
		t.Fatalf("connecting without a credential: %v", err)
	}
	gasco := s.login(t, "two-zones/participants/gasco.nk")
	mill := s.login(t, "two-zones/participants/Mill%20%22A%22%20S.p.A.%2F1.nk")
	operator, subscriber := s.login(t, "two-zones/operator.nk"), s.login(t, "two-zones/subscriber.nk")
	pipeline := s.login(t, "pipeline.nk")

	// Everything that the rival may listen to.
	overheard := make(chan *nats.Msg, 1000)
	for _, subject := range []string{"_INBOX.>", subjects.Join("private", schemas.Token(rival), ">"), subjects.Join("results.>"), subjects.Join("stored.>")} {
		if _, err := mill.ChanSubscribe(subject, overheard); err != nil || mill.Flush() != nil {
			t.Fatal(err)
		}
	}
	for i := range 2 {
		gasco.submit(t, "gasco", manyOrders(8000*i)...)
	}
	gasco.submit(t, "gasco", schemas.OrderSpec{
		ID: "secret-store", Kind: schemas.KindStorage, Zone: "NORTH", MaxMW: "7", StartMWh: "12.345",
		Steps: []schemas.StepSpec{{Price: "987.65", Quantity: "50"}},
	})
	first := gasco.submit(t, "gasco", manyOrders(16000)...)

	for _, h := range []holder{mill, operator, subscriber} {
		wantNoRights(t, h, h == operator)
	}
	wantBorderRights(t, operator)
	wantSealedActs(t, operator, gasco)
	s.misuseReplies(t, mill, pipeline)
	misuseHeaders(t, mill)
	mill.submit(t, rival, schemas.OrderSpec{ID: "load", Period: 1, Zone: "SOUTH", Side: schemas.Buy, Steps: []schemas.StepSpec{{Quantity: "23999.5"}}})

	wantOwnOrders(t, gasco, mill)

	// None of that closed the gate, lost an order or spoilt a result.
	gridclear(t, "close", "--nats", s.url, "--creds", filepath.Join(s.dir, "two-zones/operator.nk"), "--market", "two-zones", string(sealedDay))
	out := gridclear(t, "watch", "--nats", s.url, "--creds", filepath.Join(s.dir, "two-zones/subscriber.nk"), "--market", "two-zones", "--day", string(sealedDay))
	if !strings.Contains(out, "SOUTH 239.99") {
		t.Errorf("the subscriber saw:\n%s", out)
	}
	wantOwnResults(t, gasco, mill, subscriber, first.Sequence)
	wantOwnOrders(t, gasco, mill)
	for len(overheard) > 0 {
		if msg := <-overheard; strings.Contains(fmt.Sprint(msg.Subject, msg.Header, string(msg.Data)), "gasco") || secrets.Match(msg.Data) {
			t.Errorf("the rival overheard %s: %.200s", msg.Subject, msg.Data)
		}
	}
}

func wantNoRights(t *testing.T, h holder, isOperator bool) {
	t.Helper()
	reads := []string{">", subjects.Join(">"), subjects.Join("orders.>"), subjects.Join("private.gasco.>"), subjects.Join("private.*.*.fills"), subjects.Join("private.*.*.storage"), "_gridclear.>", "$JS.>", "$O.>", "_R_.>"}
	reads = append(reads, subjects.Join("private_revisions.gasco.>"), subjects.Join("private_revisions.>"))
	if !isOperator {
		reads = append(reads, subjects.Operator(sealedDay, schemas.TopicWithdraw))
	}
	for _, subject := range reads {
		_, err := h.SubscribeSync(subject)
		h.wantRefusal(t, subject, err)
	}
	writes := []string{
		subjects.Orders(sealedDay, "gasco"), subjects.Fetch("gasco"), subjects.Private("gasco", sealedDay, schemas.TopicReceipt),
		subjects.Result(sealedDay, schemas.StageFinal, schemas.TopicPrices, 1), "_gridclear.two-zones.checkpoint", "_gridclear.two-zones.live.gasco",
		subjects.Control(schemas.AllDays, broker.TopicAmend), subjects.Result(sealedDay, schemas.StageIndicative, schemas.TopicGate, 0),
		subjects.Revised(subjects.Result(sealedDay, schemas.StageFinal, schemas.TopicDay, 0), 1),
		"$JS.API.STREAM.NAMES", "$JS.API.CONSUMER.CREATE.GRIDCLEAR_two-zones_RESULTS", "$O.GRIDCLEAR_two-zones_RESULTS.M.x",
	}
	for _, stream := range []string{"GRIDCLEAR_two-zones_LOG", "GRIDCLEAR_two-zones_JOURNAL", "GRIDCLEAR_two-zones_PRIVATE", "GRIDCLEAR_two-zones_SCRATCH", "OBJ_GRIDCLEAR_two-zones_PRIVATE"} {
		for _, api := range []string{"DIRECT.GET", "STREAM.MSG.GET", "STREAM.INFO", "STREAM.SNAPSHOT", "STREAM.PURGE", "CONSUMER.CREATE"} {
			writes = append(writes, "$JS.API."+api+"."+stream)
		}
	}
	if !isOperator {
		writes = append(writes, subjects.Control(sealedDay, schemas.TopicClose), subjects.Control(schemas.AllDays, schemas.TopicRules))
		writes = append(writes, subjects.Status())
		for _, topic := range []schemas.Topic{schemas.TopicGate, schemas.TopicWithdraw, schemas.TopicRerun} {
			writes = append(writes, subjects.Control(sealedDay, topic))
		}
		for _, topic := range []schemas.Topic{schemas.TopicLinks, schemas.TopicDomain, schemas.TopicFixedPrices} {
			writes = append(writes, subjects.Control(sealedDay, topic), subjects.Control(schemas.AllDays, topic))
		}
	}
	for _, subject := range writes {
		h.wantRefusal(t, subject, h.PublishRequest(subject, h.NewInbox(), []byte("{}")))
	}
}

// wantBorderRights checks that the operator may send a list, and learns what a large one needs.
func wantBorderRights(t *testing.T, operator holder) {
	t.Helper()
	client, err := ingest.NewClient(operator.Conn, string(subjects))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := client.SetBorders(t.Context(), sealedDay, schemas.Borders{Domain: []schemas.ConstraintSpec{}}); err != nil {
		t.Errorf("the operator's domain: %v", err)
	}
	_, err = client.SetBorders(t.Context(), sealedDay, schemas.Borders{Domain: make([]schemas.ConstraintSpec, 50_000)})
	if err == nil || !strings.Contains(err.Error(), "needs the pipeline's credential") {
		t.Errorf("the operator's large domain: %v", err)
	}
}

// misuseReplies names the pipeline's subjects as the place for the broker's answers.
func (sealed) misuseReplies(t *testing.T, mill, pipeline holder) {
	t.Helper()
	seen := listen(t, pipeline.Conn, subjects.Join(">"))
	targets := []string{
		subjects.Control(sealedDay, schemas.TopicClose), subjects.Orders(sealedDay, "gasco"),
		subjects.Result(sealedDay, schemas.StageFinal, schemas.TopicPrices, 1), subjects.Private("gasco", sealedDay, schemas.TopicFills),
		subjects.Private("gasco", sealedDay, schemas.TopicStorage),
	}
	for _, reply := range targets {
		for _, subject := range append(broker.PublicReads(string(subjects)), subjects.Orders(sealedDay, rival), subjects.Fetch(rival), subjects.Join("whatif")) {
			if err := mill.PublishRequest(subject, reply, []byte(`{"seq": 1}`)); err != nil {
				t.Fatal(err)
			}
		}
	}
	// By the time this is answered, those have been.
	mill.submit(t, rival, schemas.OrderSpec{ID: "marker", Period: 2, Zone: "NORTH", Side: schemas.Buy, Steps: []schemas.StepSpec{{Price: "1", Quantity: "1"}}})
	if err := pipeline.Flush(); err != nil {
		t.Fatal(err)
	}
	for count, _, _ := seen.Pending(); count > 0; count-- {
		msg, _ := seen.NextMsg(brokertest.Patience)
		if slices.Contains(targets, msg.Subject) {
			t.Errorf("an answer reached %s: %s", msg.Subject, msg.Data)
		}
	}
}

// misuseHeaders sends each header that asks a stream to drop or fake something.
func misuseHeaders(t *testing.T, mill holder) {
	t.Helper()
	for _, header := range []nats.Header{
		{"Nats-Rollup": {"all"}}, {"Nats-Rollup": {"sub"}}, {"Nats-TTL": {"1s"}}, {"Nats-Incr": {"+1"}},
		{"Nats-Msg-Id": {"1"}}, {"Nats-Batch-Id": {"a"}, "Nats-Batch-Sequence": {"1"}},
		{"Nats-Schedule": {"@every 1s"}, "Nats-Schedule-Target": {subjects.Control(sealedDay, schemas.TopicClose)}},
		{"Nats-Subject": {subjects.Control(sealedDay, schemas.TopicClose)}}, {schemas.HeaderManifest: {"true"}},
		{"Status": {"100"}}, {"Status": {"404"}}, {"Status": {"409"}, "Description": {"Consumer Deleted"}}, {"Status": {"503"}},
	} {
		if err := mill.PublishMsg(&nats.Msg{Subject: subjects.Orders(sealedDay, rival), Header: header}); err != nil {
			t.Fatal(err)
		}
	}
}

func wantOwnResults(t *testing.T, gasco, mill, subscriber holder, receipt uint64) {
	t.Helper()
	ctx := t.Context()
	for participant, h := range map[string]holder{"gasco": gasco, rival: mill} {
		reader, _ := publish.NewReader(h.Conn, string(subjects))
		event, err := reader.Private(ctx, participant, sealedDay, schemas.TopicFills)
		if err != nil {
			t.Fatal(err)
		}
		fills, err := event.Fills()
		if err != nil || fills.Participant != participant || fills.Sold+fills.Bought != map[string]schemas.Decimal{"gasco": "23999.50", rival: "023999.5"}[participant] {
			t.Errorf("%s read %.200s: %v", participant, event.Body, err)
		}
		if large := len(event.Body) > 1<<20; large != (h == gasco) {
			t.Errorf("%s's fills have %d bytes", participant, len(event.Body))
		}
		wantOwnStorage(t, reader, participant, h == gasco)
		// A receipt is found by its sequence, but only among one's own.
		market, _ := broker.Attach(h.Conn, string(subjects))
		msg, err := market.Fetch(ctx, participant, schemas.FetchRequest{Day: sealedDay, Topic: schemas.TopicReceipt, Sequence: receipt})
		if err != nil || (msg != nil) != (h == gasco) {
			t.Errorf("%s fetched receipt %d: %v, %v", participant, receipt, msg, err)
		}
		if _, err := market.Fetch(ctx, participant, schemas.FetchRequest{Day: "*", Topic: schemas.TopicFills}); err == nil {
			t.Error("a wildcard passed for a day")
		}
	}
	reader, _ := publish.NewReader(subscriber.Conn, string(subjects))
	if curves, err := reader.Get(ctx, sealedDay, schemas.StageFinal, schemas.TopicCurves, 1); err != nil || len(curves.Body) < 1<<20 {
		t.Errorf("the subscriber read %d bytes of curves: %v", len(curves.Body), err)
	}
}

func wantOwnStorage(t *testing.T, reader *publish.Reader, participant string, owner bool) {
	t.Helper()
	event, err := reader.Private(t.Context(), participant, sealedDay, schemas.TopicStorage)
	if owner && (err != nil || !strings.Contains(string(event.Body), `"level":12.345`)) || !owner && !errors.Is(err, publish.ErrNotPublished) {
		t.Errorf("%s read the storage %.200s: %v", participant, event.Body, err)
	}
}

// No client library writes such headers or subjects, so this speaks the protocol itself.
func TestMalformedMessagesGetReceipts(t *testing.T) {
	t.Parallel()
	server := serve(t, "--market", twoZones, "--data", t.TempDir())
	receipts := listen(t, dial(t, server.nats), subjects.Join("private.>"))
	raw, err := net.Dial("tcp", strings.TrimPrefix(server.nats, "nats://"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = raw.Close() }()
	if _, err := bufio.NewReader(raw).ReadString('\n'); err != nil {
		t.Fatal(err)
	}
	fmt.Fprint(raw, "CONNECT {\"headers\": true, \"verbose\": false}\r\n")
	const plain = "NATS/1.0\r\nA: b\r\n\r\n"
	for _, c := range []struct{ tokens, header, field string }{
		{"2025-04-01.a", "NATS/1.0 503\r\n\r\n", "body"},
		{"2025-04-01.a", "NATS/1.0 100 Idle Heartbeat\r\n\r\n", "body"},
		{"2025-04-01.a", "no header at all", "body"},
		{"2025-04-01.a", "NATS/1.0 1\r\n\r\n", "body"},
		{"tomorrow.a", plain, "day"},
		{"2025-04-01.50%", plain, "participant"},
		{"2025-04-01." + strings.Repeat("x", 3900), plain, "participant"},
		{"2025-04-01.\xff\x01", plain, "participant"},
	} {
		fmt.Fprintf(raw, "HPUB %s %d %[2]d\r\n%s\r\n", subjects.Join("orders", c.tokens), len(c.header), c.header)
		wantFields(t, nextJSON(t, receipts), map[string]any{"status": "rejected", "field": c.field})
	}
}

func TestTLSPasswordsAndReloading(t *testing.T) {
	t.Parallel()
	dir, data := t.TempDir(), t.TempDir()
	authority := writeCertificate(t, dir)

	// A market that ran without credentials keeps its orders when it gets them.
	open := serve(t, "--market", twoZones, "--data", data)
	gridclear(t, "submit", "--nats", open.nats, "--market", twoZones, twoZones+"/orders.csv")
	if status, _ := fetch(t, http.DefaultClient, open.http+"/metrics", "Host", "rebound.example"); status != http.StatusForbidden {
		t.Errorf("a request for another host got %d", status)
	}
	open.stop(t)
	gridclear(t, "credentials", dir, "--market", twoZones, "--participant", "gasco")
	server := serve(t, "--market", twoZones, "--data", data, "--auth", dir, "--tls-cert", filepath.Join(dir, "server.pem"), "--tls-key", filepath.Join(dir, "server.key"))
	if conn, err := nats.Connect(server.nats, seed(t, dir, "pipeline.nk")); err == nil {
		conn.Close()
		t.Error("a client connected without trusting the certificate")
	}

	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM([]byte(readFile(t, authority)))
	browser := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}}
	password := strings.TrimSpace(readFile(t, dir, "web.password"))
	for _, c := range []struct {
		path, token string
		status      int
	}{{"/healthz", "", 200}, {"/metrics", "", 401}, {"/", "wrong", 401}, {"/metrics", password, 200}} {
		if status, _ := fetch(t, browser, server.http+c.path, "Authorization", "Bearer "+c.token); status != c.status {
			t.Errorf("%s with %q got %d, want %d", c.path, c.token, status, c.status)
		}
	}

	gasco := dial(t, server.nats, seed(t, dir, "two-zones/participants/gasco.nk"), nats.RootCAs(authority))
	gridclear(t, "credentials", dir, "--market", twoZones, "--revoke", "gasco", "--participant", "windco")
	if err := server.cmd.Process.Signal(syscall.SIGHUP); err != nil {
		t.Fatal(err)
	}
	brokertest.Eventually(t, "the roster is reloaded", func() bool { return strings.Contains(server.logged(), `"reload`) })
	brokertest.Eventually(t, "the revoked participant is cut off", func() bool { return !gasco.IsConnected() })
	as := func(file string, args ...string) string {
		return gridclear(t, append(args, "--nats", server.nats, "--tls-ca", authority, "--creds", filepath.Join(dir, "two-zones", file), "--market", twoZones)...)
	}
	as("participants/windco.nk", "submit", "--participant", "windco", "--day", "2025-04-01", "--cancel", "wind-17")
	as("operator.nk", "close", "2025-04-01")
	if out := as("subscriber.nk", "watch", "--day", "2025-04-01"); !strings.Contains(out, "NORTH 5.00  SOUTH 60.00") {
		t.Errorf("the subscriber saw:\n%s", out)
	}
}
