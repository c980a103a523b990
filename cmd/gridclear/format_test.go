package main

import (
	"archive/zip"
	"os"
	"path/filepath"
	"testing"
)

// testdata/format-1.zip holds a market's folder, its data folder and a backup of
// that, as release 1.0.0 left them. 2025-04-01 is finished: it has a network that is
// larger than a message, hydro, a block and a rejection. 2025-04-02 is open.
func TestFormat1StillOpens(t *testing.T) {
	t.Parallel()
	archive, err := zip.OpenReader("testdata/format-1.zip")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = archive.Close() }()
	dir := t.TempDir()
	if err := os.CopyFS(dir, archive); err != nil {
		t.Fatal(err)
	}
	gridclear(t, "restore", filepath.Join(dir, "backup.zip"), "--data", filepath.Join(dir, "restored"))

	for _, data := range []string{filepath.Join(dir, "data"), filepath.Join(dir, "restored")} {
		wantOutput(t, gridclear(t, "verify", "--data", data), "stored 2025-04-01", " 0 different", "Days verified: 1")
		run := on(t, serve(t, "--market", filepath.Join(dir, "market"), "--data", data).nats, "stored")
		wantOutput(t, run("export", "--table", "fills", "--participant", "lake"), "2025-04-01,18,lake,reservoir,WEST,sell")
		for day, answer := range map[string]string{"2025-04-01": "accepted, log sequence 4", "2025-04-02": "accepted, log sequence 10"} {
			wantOutput(t, run("submit", filepath.Join(dir, "town.json"), "--participant", "town", "--day", day), answer)
		}
		run("close", "2025-04-02")
		wantOutput(t, run("watch", "--day", "2025-04-02"), "period 18 17:00  EAST 70.00  WEST 20.00")
		wantOutput(t, run("verify"), "Days verified: 2")
	}
}

// testdata/earlier-choices.zip is a backup of three days on which release 1.0.0 chose worse than
// this one. On the first it rejects a curtailable parent that can be held whole, beside a
// curtailed block, a complex and a flexible order, and a network. On the second it closes a
// lossy loop by name. The third has both, and hydro.
func TestVerifyPassesTheValidChoicesOfAnEarlierEngine(t *testing.T) {
	t.Parallel()
	data := filepath.Join(t.TempDir(), "data")
	gridclear(t, "restore", "testdata/earlier-choices.zip", "--data", data)
	for day, gain := range map[string]string{"2025-04-01": "1200.00", "2025-04-02": "190.00", "2025-04-03": "1390.00"} {
		wantOutput(t, gridclear(t, "verify", "--data", data, "--day", day), " 0 different", "engine 1.0.0", "would gain "+gain+" in welfare")
	}
}

// testdata/earlier-jepx.zip is a backup of an invented day from JEPX's files. Release 1.0.0 knew no
// system zone, so its summary counts the 40 MWh twice: in the system, and in the one group of areas.
func TestAnEarlierJEPXDayKeepsItsTotalsAndVerifies(t *testing.T) {
	t.Parallel()
	data := filepath.Join(t.TempDir(), "data")
	gridclear(t, "restore", "testdata/earlier-jepx.zip", "--data", data)
	wantOutput(t, gridclear(t, "verify", "--data", data), " 0 different", "engine 1.0.0", "Days verified: 1")
	wantOutput(t, gridclear(t, "export", "--data", data, "--table", "days"), "2025-04-01,1200000,80,5")
}

// testdata/earlier-hydro.zip is a backup of random days that release 1.0.0 cleared, with hydro and a lossy
// loop at negative prices. This engine spreads the hydro otherwise, and on two days only its steps differ.
func TestVerifyAdoptsTheHydroOfAnEarlierEngine(t *testing.T) {
	t.Parallel()
	data := filepath.Join(t.TempDir(), "data")
	gridclear(t, "restore", "testdata/earlier-hydro.zip", "--data", data)
	wantOutput(t, gridclear(t, "verify", "--data", data), "engine 1.0.0", "Days verified: 8")
}
