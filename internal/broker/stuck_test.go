package broker_test

import (
	"bufio"
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
)

func TestClientsThatNeverReadAreCutOffAndOthersAreNot(t *testing.T) {
	core, logged := observer.New(zap.WarnLevel)
	server, err := broker.Start(broker.Options{Listen: "127.0.0.1:0", Log: zap.New(core)})
	check(t, err)
	defer server.Close()
	url, err := server.Listen()
	check(t, err)
	const stuck = 5
	for range stuck {
		socket, err := net.Dial("tcp", strings.TrimPrefix(url, "nats://"))
		check(t, err)
		defer func() { _ = socket.Close() }()
		_, err = fmt.Fprint(socket, "CONNECT {\"verbose\":false}\r\nSUB results 1\r\nPING\r\n")
		check(t, err)
		for lines := bufio.NewScanner(socket); lines.Scan(); {
			if lines.Text() == "PONG" {
				break
			}
		}
	}
	reader, err := nats.Connect(url, nats.NoReconnect())
	check(t, err)
	defer reader.Close()
	results, err := reader.SubscribeSync("results")
	check(t, err)

	result := make([]byte, 500_000)
	for range 50 { // far less than the server would queue for any one of them
		check(t, reader.Publish("results", result))
		_, err := results.NextMsg(brokertest.Patience)
		check(t, err)
	}
	brokertest.Eventually(t, "all are cut off", func() bool { return logged.FilterMessageSnippet("cut off a client").Len() == stuck })
	check(t, reader.Flush())
}
