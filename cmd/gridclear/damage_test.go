package main

import (
	"archive/zip"
	"bytes"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/brokertest"
)

// damagedFormat1 unpacks the fixture of release 1.0.0, whose receipts have no marks. It flips a bit
// in a file of its log, just after the first place that has a text.
func damagedFormat1(t *testing.T, file, text string) (dir, data string) {
	t.Helper()
	archive, err := zip.OpenReader("testdata/format-1.zip")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = archive.Close() }()
	dir = t.TempDir()
	if err := os.CopyFS(dir, archive); err != nil {
		t.Fatal(err)
	}
	data = filepath.Join(dir, "data")
	path := filepath.Join(data, "jetstream/GRIDCLEAR/streams/GRIDCLEAR_stored_LOG", file)
	content := []byte(readFile(t, path))
	content[bytes.Index(content, []byte(text))+len(text)+8] ^= 1
	writeFile(t, string(content), path)
	return dir, data
}

func TestALogOfRelease1IsHeldAgainstItsReceiptsAndRepaired(t *testing.T) {
	t.Parallel()
	dir, data := damagedFormat1(t, "msgs/1.blk", "orders.2025-04-02.town")
	const loss = "log entry 10 (a submission of town for 2025-04-02)"
	wantOutput(t, failing(t, 1, "verify", "--data", data), loss+" is missing")
	wantOutput(t, failing(t, 1, "repair", "--data", data), loss+" is missing")

	server := serve(t, "--market", filepath.Join(dir, "market"), "--data", data)
	run := on(t, server.nats, "stored")
	run("close", "2025-04-02")
	wantOutput(t, run("watch", "--day", "2025-04-02"), "failed: the log has lost an entry")
	wantOutput(t, server.logged(), `"sequence":10,"day":"2025-04-02","participant":"town"`)
	status, reason := fetch(t, http.DefaultClient, server.http+"/readyz")
	if status != http.StatusServiceUnavailable || !strings.Contains(reason, "damaged") || server.metric(t, "gridclear_lost_entries") != 1 {
		t.Errorf("/readyz answers %d: %s", status, reason)
	}

	wantOutput(t, run("repair", "--from", filepath.Join(dir, "backup.zip")), "Restored "+loss, "Nothing is missing")
	brokertest.Eventually(t, "the day is cleared", func() bool { return server.metric(t, "gridclear_days_finished_total") == 1 })
	wantOutput(t, run("watch", "--day", "2025-04-02"), "period 18 17:00  EAST 70.00  WEST 20.00")
	wantOutput(t, run("verify"), "Days verified: 2")
}

func TestDamagedSettingsHideNoMarket(t *testing.T) {
	t.Parallel()
	dir, data := damagedFormat1(t, "meta.inf", "retention")
	wantOutput(t, gridclear(t, "backup", filepath.Join(dir, "new.zip"), "--data", data), "Backed up stored")
	wantOutput(t, gridclear(t, "repair", "--data", data), "Nothing is missing")

	if err := os.RemoveAll(filepath.Join(data, "jetstream/GRIDCLEAR/streams/GRIDCLEAR_stored_LOG")); err != nil {
		t.Fatal(err)
	}
	wantOutput(t, failing(t, 1, "verify", "--data", data), "log entry 1 (the rules event for all days) is missing")
	wantOutput(t, failing(t, 2, "repair", "--data", data, "--from", filepath.Join(dir, "town.json")), "is not a whole Gridclear backup")
	wantOutput(t, gridclear(t, "repair", "--data", data, "--from", filepath.Join(dir, "new.zip")), "Nothing is missing")
}

func TestVerifyNamesTheDayThatItCouldNotCheck(t *testing.T) {
	t.Parallel()
	_, data := damagedFormat1(t, "msgs/1.blk", "orders.2025-04-01.town")
	gridclear(t, "repair", "--data", data, "--accept-loss")
	wantOutput(t, gridclear(t, "verify", "--data", data), "stored 2025-04-01 is not verified: it cleared with entries whose loss",
		"Days verified: 0\nDays that could not be checked: stored 2025-04-01\n")
}
