package main

import (
	"net/http"
	"regexp"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/brokertest"
)

func TestProbesAndMetrics(t *testing.T) {
	t.Parallel()
	server := serve(t, "--market", twoZones, "--data", t.TempDir())
	brokertest.Eventually(t, "the market is ready", func() bool {
		status, _ := fetch(t, http.DefaultClient, server.http+"/readyz")
		return status == http.StatusOK
	})
	run := on(t, server.nats, twoZones)
	run("submit", twoZones+"/orders.csv")
	run("close", "2025-04-01")
	brokertest.Eventually(t, "the day is counted", func() bool { return server.metric(t, "gridclear_days_finished_total") == 1 })
	if got := server.metric(t, "gridclear_submissions_total"); got != 4 {
		t.Errorf("%v submissions are counted", got)
	}

	// An alert on a metric that does not exist would never fire.
	names := regexp.MustCompile(`gridclear_\w+`).FindAllString(readFile(t, "../../deploy/alerts.yaml"), -1)
	for _, name := range names {
		server.metric(t, name)
	}
	if len(names) == 0 {
		t.Error("the alerts name no metric")
	}
}
