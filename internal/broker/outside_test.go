package broker_test

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/schemas"
)

func attachTo(t *testing.T, conn *nats.Conn, id string) *broker.Market {
	t.Helper()
	m, err := broker.Attach(conn, id)
	check(t, err)
	return m
}

func createOn(t *testing.T, conn *nats.Conn, id string, replicas int) *broker.Market {
	t.Helper()
	m := attachTo(t, conn, id)
	brokertest.Eventually(t, "the market is made", func() bool { return m.Create(t.Context(), replicas) == nil })
	return m
}

func TestABrokersLimitsAreNamedAtTheStart(t *testing.T) {
	account := func(limits string) string {
		return "accounts {A {jetstream {" + limits + "}, users: [{user: a, password: a}]}}\nno_auth_user: a"
	}
	for config, want := range map[string]string{
		"":                                  "",
		account("max_streams: 11"):          "",
		"max_payload: 64KB":                 "refused: the broker's max_payload is 65536",
		"max_payload: 256KB":                "warned: the broker's max_payload is 262144",
		account("max_streams: 10"):          "refused: the account's max_streams is 10, of which it uses 0, and market m needs 11 more",
		account("max_consumers: 2"):         "refused: the account's max_consumers is 2",
		account("max_bytes_required: true"): "refused: the account has max_bytes_required",
		account("max_memory: 0"):            "refused: the account's max_memory is 0",
		account("max_file: 0"):              "refused: the account's max_file is 0",
		account("max_file: 10MB"):           "warned: the account's max_file is 10485760",
	} {
		server := brokertest.StartOutside(t, "jetstream {}\n"+config)
		warnings, err := attachTo(t, server.Dial(), "m").Inspect(t.Context(), 0)
		got := ""
		switch {
		case broker.Lasting(err):
			got = "refused: " + err.Error()
		case err != nil:
			t.Fatal(err)
		case len(warnings) > 0:
			got = "warned: " + warnings[0]
		}
		if !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("%s\n got %q\nwant %q", config, got, want)
		}
	}
}

func TestASmallMaxPayloadSplitsBodiesAndNamesItself(t *testing.T) {
	m := createOn(t, brokertest.StartOutside(t, "jetstream {}\nmax_payload: 128KB").Dial(), "m", 0)
	body := curves(m, today, large("offer "))
	check(t, m.WriteOnce(t.Context(), broker.Results, body, true))
	wantBody(t, m, broker.Results, body)
	_, err := m.Send(t.Context(), &nats.Msg{Subject: m.Subjects.Orders(today, "a"), Data: body.Data[:200_000]})
	if err == nil || !strings.Contains(err.Error(), "max_payload is 131072") {
		t.Errorf("a large submission gives %v", err)
	}
}

func TestFollowingKeepsWithinMaxRequestBatch(t *testing.T) {
	m := createOn(t, brokertest.StartOutside(t, "jetstream {limits {max_request_batch: 2}}").Dial(), "m", 0)
	const count = 7
	for range count {
		_, err := m.Send(t.Context(), &nats.Msg{Subject: m.Subjects.Orders(today, "a")})
		check(t, err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), brokertest.Patience)
	defer cancel()
	check(t, m.Follow(ctx, broker.Log, 0, nil, func(msg *broker.Message, _ uint64) error {
		if msg.Sequence == count {
			return broker.ErrStop
		}
		return nil
	}))
}

func TestABackupFromANewerServerIsRefusedByName(t *testing.T) {
	m, _ := newMarket(t, lasting)
	var backup, newer bytes.Buffer
	check(t, broker.Backup(t.Context(), &backup, m))
	archive, err := zip.NewReader(bytes.NewReader(backup.Bytes()), int64(backup.Len()))
	check(t, err)
	changed := zip.NewWriter(&newer)
	for _, file := range archive.File {
		from, err := file.Open()
		check(t, err)
		data, err := io.ReadAll(from)
		check(t, err)
		to, err := changed.Create(file.Name)
		check(t, err)
		_, err = to.Write(regexp.MustCompile(`"server":"2\.\d+`).ReplaceAll(data, []byte(`"server":"2.100`)))
		check(t, err)
	}
	check(t, changed.Close())

	conn := brokertest.Connect(t)
	_, err = broker.Restore(t.Context(), conn, bytes.NewReader(newer.Bytes()), int64(newer.Len()), 1)
	if err == nil || !strings.Contains(err.Error(), "is from nats-server 2.100.") {
		t.Errorf("got %v", err)
	}
	_, err = broker.Restore(t.Context(), conn, bytes.NewReader(backup.Bytes()), int64(backup.Len()), 1)
	check(t, err)
}

func TestOnACluster(t *testing.T) {
	t.Parallel()
	// The direct reads of one store go to a stream that has nothing, as a replica that is far behind has.
	servers := brokertest.StartOutsideCluster(t, `mappings {"$JS.API.DIRECT.GET.OBJ_GRIDCLEAR_m_LOG": "$JS.API.DIRECT.GET.EMPTY"}`)
	m := createOn(t, servers[0].Dial(), "m", 3)
	js, err := jetstream.New(m.Conn)
	check(t, err)

	t.Run("a replica that lags makes no body look damaged", func(t *testing.T) {
		_, err := js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "EMPTY", AllowDirect: true})
		check(t, err)
		network := broker.Body{Subject: m.Subjects.Control(schemas.AllDays, schemas.TopicNetwork), Data: large("bus ")}
		_, err = m.Write(t.Context(), broker.Log, network)
		check(t, err)
		wantBody(t, m, broker.Log, network)
	})

	t.Run("writers that race each write once", func(t *testing.T) {
		var group errgroup.Group
		for day := range 20 {
			body := curves(m, today.Add(day), []byte("small"))
			if day == 0 {
				body.Data = large("offer ")
			}
			for range 4 {
				group.Go(func() error { return m.WriteOnce(t.Context(), broker.Results, body, true) })
			}
		}
		check(t, group.Wait())
		brokertest.Eventually(t, "each is stored once", func() bool {
			state, err := m.Info(t.Context(), broker.Results, "")
			return err == nil && state.LastSeq == 20
		})
		wantBody(t, m, broker.Results, curves(m, today, large("offer ")))
	})

	t.Run("a market without a leader is not called missing", func(t *testing.T) { testNoLeader(t, servers, js) })
}

// testNoLeader stops the only server of a log, which is as silent as an election and lasts as long as the test likes.
func testNoLeader(t *testing.T, servers []*brokertest.Outside, js jetstream.JetStream) {
	m := attachTo(t, js.Conn(), "lone")
	order := &nats.Msg{Subject: m.Subjects.Orders(today, "a")}
	if _, err := m.Send(t.Context(), order); !errors.Is(err, broker.ErrNoMarket) {
		t.Errorf("a market that the cluster lacks gives %v", err)
	}
	log, err := js.CreateStream(t.Context(), jetstream.StreamConfig{Name: m.Name(broker.Log), Subjects: []string{order.Subject}})
	check(t, err)
	var home int
	_, err = fmt.Sscanf(log.CachedInfo().Cluster.Leader, "s%d", &home)
	check(t, err)
	m = attachTo(t, servers[(home+1)%len(servers)].Dial(), "lone")
	servers[home].Stop()
	if err := m.Silence(); !errors.Is(err, broker.ErrNoLeader) {
		t.Errorf("the market's silence gives %v", err)
	}

	sent := make(chan error, 1)
	go func() {
		_, err := m.Send(t.Context(), order)
		sent <- err
	}()
	select {
	case err := <-sent:
		t.Fatalf("the write did not wait for a leader: %v", err)
	case <-time.After(time.Second):
	}
	servers[home].Restart()
	if err := <-sent; errors.Is(err, broker.ErrNoMarket) {
		t.Errorf("the write gives %v", err)
	}
}
