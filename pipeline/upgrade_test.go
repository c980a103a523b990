package pipeline_test

import (
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/schemas"
)

// The stored fixture of format 1 has no such log, so this makes one as release 1.0.0 does on a single server.
func TestOpeningEndsTheRepublishingOfALog(t *testing.T) {
	ctx := t.Context()
	conn := brokertest.Connect(t)
	js := must(jetstream.New(conn))
	log := must(js.CreateStream(ctx, jetstream.StreamConfig{
		Name:       "GRIDCLEAR_m_LOG",
		Subjects:   []string{"gridclear.m.orders.*.*", "gridclear.m.control.*.*"},
		Metadata:   map[string]string{"gridclear.format": "1"},
		DenyDelete: true,
		DenyPurge:  true,
		RePublish:  &jetstream.RePublish{Source: "gridclear.m.>", Destination: "_gridclear.m.echo.>"},
	}))
	copies := must(conn.SubscribeSync("_gridclear.m.echo.>"))
	orders := schemas.Subjects("m").Orders("2025-04-01", "a")
	must(js.Publish(ctx, orders, []byte("before")))
	must(copies.NextMsg(brokertest.Patience))

	must(pipeline.Open(ctx, conn, "m", pipeline.Options{}))
	info := must(log.Info(ctx))
	if info.Config.RePublish != nil || !info.Config.DenyPurge {
		t.Errorf("the log's settings are %+v", info.Config)
	}
	if first := must(log.GetMsg(ctx, 1)); string(first.Data) != "before" {
		t.Errorf("the log begins with %q", first.Data)
	}
}
