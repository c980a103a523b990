// Package brokertest runs real brokers for tests.
package brokertest

import (
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
)

// Connect starts a broker that lasts as long as the test, and connects to it.
func Connect(t testing.TB) *nats.Conn {
	t.Helper()
	server, err := broker.Start(broker.Options{Dir: t.TempDir(), Log: zap.NewNop()})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	conn, err := server.Connect()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	return conn
}

// Patience is how long a test waits for what must happen. It is generous, since
// it only bounds a test that fails.
const Patience = 2 * time.Minute

// Eventually polls until the condition holds, and fails the test if it never does.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
