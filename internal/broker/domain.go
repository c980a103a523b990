package broker

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"weak"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// domains maps a connection, weakly, to its JetStream domain. Every client and reader is
// made from a connection alone, and a connection has no field that could hold one.
var domains sync.Map // weak.Pointer[nats.Conn] → string

// SetDomain makes all that is attached to the connection from now on use the JetStream of this
// domain, such as that of a hub behind a leaf node. An empty domain is the connected server's own.
func SetDomain(conn *nats.Conn, domain string) error {
	if strings.ContainsAny(domain, ".*> \t\r\n") {
		return fmt.Errorf("%q is not a JetStream domain, which has no dot, space, * or >", domain)
	}
	key := weak.Make(conn)
	domains.Store(key, domain)
	runtime.AddCleanup(conn, domains.Delete, any(key))
	return nil
}

func domainOf(conn *nats.Conn) string {
	stored, _ := domains.Load(weak.Make(conn))
	domain, _ := stored.(string) // empty if none was set
	return domain
}

// newJetStream returns a client of the JetStream in the connection's domain.
func newJetStream(conn *nats.Conn, options ...jetstream.JetStreamOpt) (jetstream.JetStream, error) {
	if domain := domainOf(conn); domain != "" {
		return jetstream.NewWithDomain(conn, domain, options...)
	}
	return jetstream.New(conn, options...)
}

// api returns the subject of a call of the JetStream API, such as "STREAM.INFO.name".
func (m *Market) api(call string) string {
	if m.domain != "" {
		return "$JS." + m.domain + ".API." + call
	}
	return "$JS.API." + call
}
