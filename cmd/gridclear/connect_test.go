package main

import (
	"strings"
	"testing"

	"github.com/gridclear/gridclear/ingest"
)

func TestAddressesAreShownWithoutSecrets(t *testing.T) {
	for urls, want := range map[string]string{
		"nats://a:4222": "nats://a:4222",
		"nats://me:secret@a:4222, tls://secret@b": "nats://a:4222, tls://b",
		"me:secret@a:4222":                        "a:4222",
		"nats://me:100%@secret/@a:4222":           "nats://a:4222",
	} {
		if got := redacted(urls); got != want {
			t.Errorf("%s is shown as %s, want %s", urls, got, want)
		}
	}
}

func TestTooLargeASubmissionIsBadInput(t *testing.T) {
	path := writeFile(t, "{"+strings.Repeat(" ", ingest.MaxSubmissionBytes)+"}", t.TempDir(), "large.json")
	out := failing(t, 2, "submit", path, "--day", "2025-04-01", "--participant", "gasco", "--nats", freeAddress(t))
	wantOutput(t, out, "large.json: a submission may have at most 1000000 bytes")
}
