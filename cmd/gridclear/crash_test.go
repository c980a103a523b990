package main

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

var kills = flag.Int("kills", 5, "how often the crash tests kill a process")

// crashMarket has about a hundred small submissions a day.
var crashMarket = synthetic.Market{Seed: 3, Zones: 3, Steps: 1500, BatchBytes: 800}

// writeMarket writes a generated market's folder.
func writeMarket(t *testing.T, m synthetic.Market) string {
	t.Helper()
	dir, setup := t.TempDir(), m.Setup()
	links := "from,to,capacity\n"
	for _, l := range setup.Links {
		links += fmt.Sprintf("%s,%s,%s\n", l.From, l.To, l.Capacity)
	}
	writeFile(t, links, dir, "links.csv")
	writeFile(t, fmt.Sprintf("id = %q\ntimezone = %q\n", setup.Rules.ID, setup.Rules.Timezone), dir, "market.toml")
	return dir
}

// A feeder submits day after day, and closes each. It sends a message again only if
// it got no acknowledgement, so an order that the broker loses changes the results.
type feeder struct {
	market *broker.Market
	// closures counts the gates closed so far.
	closures atomic.Int64
	enough   atomic.Bool
	done     sync.WaitGroup
	days     []schemas.Day
}

// feed sends days until it has sent so many, or else until finish is called.
func feed(t *testing.T, conn *nats.Conn, days int) *feeder {
	t.Helper()
	market, err := broker.Attach(conn, "demo")
	if err != nil {
		t.Fatal(err)
	}
	f := &feeder{market: market}
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(func() { cancel(); f.done.Wait() })
	f.done.Go(func() {
		for i := 0; ctx.Err() == nil && (i < days || days == 0 && !f.enough.Load()); i++ {
			day := crashMarket.Days()[0].Add(i)
			recording, err := crashMarket.Day(day)
			if err != nil {
				t.Error(err)
			}
			for n, s := range recording.Submissions {
				f.send(ctx, market.Subjects.Orders(day, s.Participant), fmt.Appendf(nil, `{"submission":"%d",%s`, n, s.Body[1:]))
				if days == 0 { // steadily, or the days would pile up while a cluster elects
					broker.Pause(ctx, 4*time.Millisecond)
				}
			}
			f.send(ctx, market.Subjects.Control(day, schemas.TopicClose), nil)
			f.days = append(f.days, day)
			f.closures.Add(1)
		}
	})
	return f
}

func (f *feeder) send(ctx context.Context, subject string, body []byte) {
	for ctx.Err() == nil {
		attempt, cancel := context.WithTimeout(ctx, 500*time.Millisecond)
		_, err := f.market.Send(attempt, &nats.Msg{Subject: subject, Data: body})
		cancel()
		if err == nil {
			return
		}
		broker.Pause(ctx, 10*time.Millisecond)
	}
}

// awaitClosure returns just after the next gate closure, while that day is clearing.
func (f *feeder) awaitClosure(t *testing.T) {
	t.Helper()
	before := f.closures.Load()
	brokertest.Eventually(t, "a gate closes", func() bool { return f.closures.Load() > before })
}

// finish waits for the last day's summary, and returns all results by subject. It
// checks that each was stored once, and that each entry of the log has one receipt.
func (f *feeder) finish(t *testing.T) map[string][]byte {
	t.Helper()
	f.enough.Store(true)
	f.done.Wait()
	ctx := t.Context()
	reader, err := publish.NewReader(f.market.Conn, "demo")
	if err != nil {
		t.Fatal(err)
	}
	var results map[string][]byte
	var log, journal, public, private jetstream.StreamState
	brokertest.Eventually(t, "every day is finished, and can be read", func() bool {
		summaries, err := reader.Days(ctx)
		if err != nil || len(summaries) < len(f.days) {
			return false
		}
		results = map[string][]byte{}
		for _, day := range f.days {
			open, err := reader.Public(ctx, day)
			sealed, err2 := reader.AllPrivate(ctx, day)
			if err != nil || err2 != nil {
				return false
			}
			for _, e := range append(open, sealed...) {
				results[e.Subject("demo")] = e.Body
			}
		}
		for stream, state := range map[broker.Stream]*jetstream.StreamState{broker.Log: &log, broker.Journal: &journal, broker.Results: &public, broker.Private: &private} {
			if *state, err = f.market.Info(ctx, stream, ""); err != nil {
				return false
			}
		}
		return len(results) >= int(public.Msgs+private.Msgs) // a replica may lag
	})
	if stored := public.LastSeq + private.LastSeq; int(stored) != len(results) {
		t.Errorf("%d results were stored for %d subjects", stored, len(results))
	}

	var answered uint64
	bounded, cancel := context.WithTimeout(ctx, brokertest.Patience)
	defer cancel()
	check := func(msg *broker.Message, _ uint64) error {
		var receipt schemas.Receipt
		if strings.HasSuffix(msg.Subject, "checkpoint") {
			return nil
		}
		answered++
		if broker.Answered(msg.Header) != answered || json.Unmarshal(msg.Data, &receipt) != nil || receipt.Err() != nil {
			t.Fatalf("receipt %d is for entry %d: %s", answered, broker.Answered(msg.Header), msg.Data)
		}
		if answered == log.LastSeq {
			return broker.ErrStop
		}
		return nil
	}
	for f.market.Follow(bounded, broker.Journal, 0, nil, check) != nil {
		answered = 0
		if bounded.Err() != nil {
			t.Fatalf("not all of the %d entries have a receipt", log.LastSeq)
		}
	}
	return results
}

// wantUndisturbed compares results with those of a run in which nothing is killed.
func wantUndisturbed(t *testing.T, got map[string][]byte, folder string, days int) {
	t.Helper()
	calm := serve(t, "--market", folder, "--data", t.TempDir())
	want := feed(t, dial(t, calm.nats), days).finish(t)
	for subject, body := range want {
		if !bytes.Equal(got[subject], body) {
			t.Errorf("%s differs from the undisturbed run's", subject)
		}
	}
	if len(got) != len(want) || days == 0 {
		t.Errorf("%d results, and %d undisturbed", len(got), len(want))
	}
	t.Logf("%d days, %d results", days, len(got))
}

func TestKillsLoseNothing(t *testing.T) {
	t.Parallel()
	folder := writeMarket(t, crashMarket)
	flags := []string{"--market", folder, "--data", t.TempDir(), "--listen", freeAddress(t)}
	server := serve(t, flags...)
	f := feed(t, dial(t, server.nats), 0)
	r := rand.New(rand.NewPCG(1, 1))
	for i := range *kills {
		// The pauses choose the moment of the kill. Nothing waits for them to be enough.
		if i%2 == 0 {
			f.awaitClosure(t)
			time.Sleep(time.Duration(r.IntN(25)) * time.Millisecond)
		} else {
			time.Sleep(time.Duration(r.IntN(700)) * time.Millisecond)
		}
		server.kill()
		server = serve(t, flags...)
	}
	wantUndisturbed(t, f.finish(t), folder, len(f.days))
}

func TestAClusterSurvivesItsLeadersAndWorkers(t *testing.T) {
	if testing.Short() {
		t.Skip("elections take long")
	}
	t.Parallel()
	dir, folder := t.TempDir(), writeMarket(t, crashMarket)
	gridclear(t, "credentials", dir, "--market", "demo")
	servers, urls, authority := startCluster(t, dir)
	credential := filepath.Join(dir, "pipeline.nk")
	flags := []string{"--market", folder, "--nats", urls, "--creds", credential, "--tls-ca", authority, "--replicas", "3"}
	workers := []*served{serve(t, flags...), serve(t, flags...)}
	conn := dial(t, urls, seed(t, credential), nats.RootCAs(authority))
	f := feed(t, conn, 0)

	for round := range max(2, *kills/5) {
		leader := logLeader(t, conn, servers)
		worker := leadingWorker(t, workers)
		f.awaitClosure(t)
		if round%2 == 0 { // once that day is cleared, in the middle of the next one's orders
			time.Sleep(100 * time.Millisecond)
		}
		leader.kill()
		workers[worker].kill()
		// What is left must go on by itself.
		f.awaitClosure(t)
		closed := int(f.closures.Load())
		reader, _ := publish.NewReader(conn, "demo")
		brokertest.Eventually(t, "the survivors clear a day", func() bool {
			_, err := reader.Get(t.Context(), crashMarket.Days()[0].Add(closed-1), schemas.StageFinal, schemas.TopicDay, 0)
			return err == nil
		})
		leader.start(t)
		workers[worker] = serve(t, flags...)
	}
	wantUndisturbed(t, f.finish(t), folder, len(f.days))
}

func seed(t *testing.T, path ...string) nats.Option {
	t.Helper()
	option, err := nats.NkeyOptionFromSeed(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return option
}

// logLeader waits until all three servers hold every stream, and returns the log's leader.
func logLeader(t *testing.T, conn *nats.Conn, servers []*outside) (leader *outside) {
	t.Helper()
	js, err := jetstream.New(conn)
	if err != nil {
		t.Fatal(err)
	}
	brokertest.Eventually(t, "the cluster is whole", func() bool {
		streams, whole := js.ListStreams(t.Context()), true
		leader = nil
		for info := range streams.Info() {
			c := info.Cluster
			whole = whole && c != nil && c.Leader != "" && len(c.Replicas) == 2 && c.Replicas[0].Current && c.Replicas[1].Current
			if whole && info.Config.Name == "GRIDCLEAR_demo_LOG" {
				leader = servers[slices.IndexFunc(servers, func(o *outside) bool { return o.name == c.Leader })]
			}
		}
		return whole && leader != nil && streams.Err() == nil
	})
	return leader
}

func leadingWorker(t *testing.T, workers []*served) (at int) {
	t.Helper()
	brokertest.Eventually(t, "a worker leads ingest", func() bool {
		at = slices.IndexFunc(workers, func(s *served) bool { return s.metric(t, "gridclear_ingest_leader") == 1 })
		return at >= 0
	})
	return at
}
