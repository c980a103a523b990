package brokertest

import (
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// An Outside is a nats-server that somebody else has configured. It listens on loopback until the test ends.
type Outside struct {
	*server.Server
	t           testing.TB
	dir, config string
}

// StartOutside starts a server with these lines of configuration.
func StartOutside(t testing.TB, config string) *Outside {
	t.Helper()
	o := &Outside{t: t, dir: t.TempDir(), config: config}
	o.Restart()
	t.Cleanup(o.Stop)
	return o
}

// Restart starts a server that is stopped, with the data that it had.
func (o *Outside) Restart() {
	o.t.Helper()
	options := &server.Options{}
	if err := options.ProcessConfigString(o.config); err != nil {
		o.t.Fatal(err)
	}
	options.Host = "127.0.0.1"
	options.Port = server.RANDOM_PORT
	options.StoreDir = o.dir
	options.NoSigs = true
	var err error
	if o.Server, err = server.NewServer(options); err != nil {
		o.t.Fatal(err)
	}
	o.Start()
	if !o.ReadyForConnections(Patience) {
		o.t.Fatal("the server did not start")
	}
}

// Stop stops the server.
func (o *Outside) Stop() {
	o.Shutdown()
	o.WaitForShutdown()
}

// Dial returns a new connection to the server.
func (o *Outside) Dial() *nats.Conn {
	o.t.Helper()
	conn, err := nats.Connect(o.ClientURL(), nats.Timeout(Patience))
	if err != nil {
		o.t.Fatal(err)
	}
	o.t.Cleanup(conn.Close)
	return conn
}

// FreeAddress returns a loopback address that nothing listens on.
func FreeAddress(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }() // nothing has connected
	return listener.Addr().String()
}

// StartOutsideCluster starts three servers with JetStream and these further lines, and waits until their leader knows them all.
func StartOutsideCluster(t testing.TB, config string) []*Outside {
	t.Helper()
	addresses := []string{FreeAddress(t), FreeAddress(t), FreeAddress(t)}
	routes := `"nats://` + strings.Join(addresses, `", "nats://`) + `"`
	var servers []*Outside
	for i, address := range addresses {
		const own = "server_name: s%d\njetstream {}\ncluster {name: c, listen: %q, routes: [%s]}\n"
		servers = append(servers, StartOutside(t, fmt.Sprintf(own, i, address, routes)+config))
	}
	Eventually(t, "the cluster has a leader", func() bool {
		for _, s := range servers {
			if len(s.JetStreamClusterPeers()) == len(servers) {
				return true
			}
		}
		return false
	})
	return servers
}
