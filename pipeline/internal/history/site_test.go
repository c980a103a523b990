package history_test

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/internal/testing/markettest"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

func must[T any](value T, err error) T { return markettest.Must(value, err) }

// A site is the market "m" in a folder: on one server, or on three that each have a folder in it.
type site struct {
	t       *testing.T
	ctx     context.Context
	dir     string
	cluster bool
	// indicative is the market's rule of that name.
	indicative bool

	conn   *nats.Conn
	market *broker.Market
	client *ingest.Client
	reader *publish.Reader
	served *pipeline.Market

	log     *zap.Logger
	logged  *observer.ObservedLogs
	metrics *prometheus.Registry
	// stops undo what has been started, the last first.
	stops []func()
}

func newSite(t *testing.T, cluster bool) *site {
	// A deadline would also be that of each request, and a cluster loses some.
	ctx, cancel := context.WithCancel(context.Background())
	limit := time.AfterFunc(2*brokertest.Patience, cancel)
	core, logged := observer.New(zap.WarnLevel)
	s := &site{t: t, ctx: ctx, dir: t.TempDir(), cluster: cluster, log: zap.New(core), logged: logged}
	t.Cleanup(func() {
		s.stop()
		limit.Stop()
		cancel()
		if t.Failed() {
			t.Log(t.Name(), s.complaints())
		}
	})
	return s
}

func (s *site) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

// connect starts the broker, and nothing else.
func (s *site) connect() {
	s.t.Helper()
	if s.cluster {
		s.conn = s.startCluster()
	} else {
		embedded, err := broker.Start(broker.Options{Dir: s.dir, Log: s.log})
		s.check(err)
		s.stops = append(s.stops, embedded.Close)
		s.conn = must(embedded.Connect())
	}
	s.stops = append(s.stops, s.conn.Close)
	s.market = must(broker.Attach(s.conn, "m"))
	s.client = must(ingest.NewClient(s.conn, "m"))
	s.reader = must(publish.NewReader(s.conn, "m"))
}

const clusterSize = 3

func serverName(i int) string { return fmt.Sprint("nats-", i+1) }

// lastPort is the last that a cluster was offered. None is offered twice, since another's servers may still
// be calling it. They lie below those that the system hands out.
var lastPort atomic.Int32

func (s *site) startCluster() *nats.Conn {
	const lowestPort, ports = 10_000, 10_000
	var probes []net.Listener
	var routes, urls []string
	for len(probes) < clusterSize {
		port := lowestPort + (os.Getpid()*97+int(lastPort.Add(1)))%ports
		if probe, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil {
			probes = append(probes, probe)
			routes = append(routes, "nats://"+probe.Addr().String())
		}
	}
	for i, probe := range probes {
		s.check(probe.Close())
		node := must(server.NewServer(&server.Options{
			ServerName: serverName(i), Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, NoLog: true,
			JetStream: true, StoreDir: filepath.Join(s.dir, serverName(i)), Routes: server.RoutesFromStr(strings.Join(routes, ",")),
			Cluster: server.ClusterOpts{Name: "c", Host: "127.0.0.1", Port: probe.Addr().(*net.TCPAddr).Port, PoolSize: -1},
		}))
		node.Start()
		s.stops = append(s.stops, func() { node.Shutdown(); node.WaitForShutdown() })
		if node.ReadyForConnections(10 * time.Second) { // a damaged one may not start
			urls = append(urls, node.ClientURL())
		}
	}
	return must(nats.Connect(strings.Join(urls, ","), nats.MaxReconnects(-1)))
}

// serve starts the pipeline.
func (s *site) serve() {
	s.t.Helper()
	setup := schemas.Setup{Rules: schemas.DefaultRules()}
	setup.Rules.Zones = []string{"A", "B"}
	setup.Rules.Indicative = s.indicative
	s.metrics = prometheus.NewRegistry()
	options := pipeline.Options{Setup: &setup, Workers: 2, Drain: brokertest.Patience, Log: s.log, Metrics: s.metrics}
	if s.cluster {
		options.Replicas = clusterSize
	}
	var err error
	s.served, err = pipeline.Open(s.ctx, s.conn, "m", options)
	s.check(err)
	running, cancel := context.WithCancel(s.ctx)
	stopped := make(chan error, 1)
	go func() { stopped <- s.served.Run(running) }()
	s.stops = append(s.stops, func() {
		cancel()
		if err := <-stopped; err != nil {
			s.t.Error(err)
		}
	})
}

func (s *site) start() {
	s.t.Helper()
	s.connect()
	s.serve()
}

func (s *site) stop() {
	for len(s.stops) > 0 {
		last := len(s.stops) - 1
		s.stops[last]()
		s.stops = s.stops[:last]
	}
}

// complaints returns the warnings and errors so far, a line for each.
func (s *site) complaints() string {
	var text strings.Builder
	for _, entry := range s.logged.All() {
		fmt.Fprintln(&text, entry.Message, entry.ContextMap())
	}
	return text.String()
}

func (s *site) gauge(name string) float64 {
	for _, family := range must(s.metrics.Gather()) {
		if family.GetName() == name {
			return family.GetMetric()[0].GetGauge().GetValue()
		}
	}
	s.t.Fatalf("there is no metric %s", name)
	return 0
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}
