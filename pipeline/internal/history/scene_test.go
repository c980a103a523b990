package history_test

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/pipeline/internal/history"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// The scene's days. The first is finished. The second has entries on both sides of the checkpoint,
// links that are too large for a message, a replacement in parts, a withdrawal and a moved gate.
// The third has orders only before the checkpoint.
const first, second, third schemas.Day = "2025-04-01", "2025-04-02", "2025-04-03"

// revised is a day that failed, had its links corrected, and was rerun.
const revised schemas.Day = "2025-03-31"

var days = []schemas.Day{first, second, third, revised}

// A scene is a stopped market's folder, with what is known of its past and of its undamaged future.
type scene struct {
	files fstest.MapFS
	// older holds the folder as it was before the first gate closure, and just after.
	older  [2]fstest.MapFS
	backup []byte
	// sequences holds each submission's, by its id.
	sequences map[string]uint64
	// results holds those of all days and revisions, by subject.
	results map[string][]byte
}

var scenes struct {
	sync.Mutex
	made map[bool]*scene
}

// sceneOf returns the scene on one server or on a cluster. It is made once.
func sceneOf(t *testing.T, cluster bool) *scene {
	scenes.Lock()
	defer scenes.Unlock()
	if scenes.made == nil {
		scenes.made = map[bool]*scene{}
	}
	if scenes.made[cluster] == nil {
		scenes.made[cluster] = makeScene(newSite(t, cluster))
	}
	return scenes.made[cluster]
}

func makeScene(s *site) *scene {
	sc := &scene{sequences: map[string]uint64{}}
	submit := func(day schemas.Day, participant, id, fields string) {
		sc.sequences[id] = s.submit(day, participant, fmt.Sprintf(`{"submission": %q, %s}`, id, fields)).Sequence
	}
	offer := func(day schemas.Day, from, to int) {
		for n := from; n < to; n++ {
			id := offerID(day, n)
			submit(day, "seller", id, orders(id, "A", "sell", 10+n, 1))
		}
	}
	restart := func() fstest.MapFS {
		s.stop()
		defer s.start()
		return readFolder(s.dir)
	}
	s.start()
	for _, day := range days {
		submit(day, "buyer", "bid-"+string(day), orders("home", "A", "buy", 500, 2.5))
		submit(day, "abroad", "export-"+string(day), orders("away", "B", "buy", 400, 100))
		offer(day, 0, 4)
	}
	links := `{"links": [{"from": "A", "to": "B", "capacity": 4}]}` + strings.Repeat(" ", 1_000_000)
	must(s.market.Write(s.ctx, broker.Log, broker.Body{Subject: s.market.Subjects.Control(second, schemas.TopicLinks), Data: []byte(links)}))
	sc.older[0] = restart()
	offer(first, 4, 6)
	offer(second, 4, 6)
	s.close(first)
	s.fail(revised)
	sc.older[1] = restart()
	offer(second, 6, 10)
	submit(second, "seller", "faulty", orders("faulty", "A", "sell", 1_000_000, 1))
	submit(second, "seller", "cancel", fmt.Sprintf(`"cancel": [%q]`, offerID(second, 1)))
	submit(second, "trader", "replaced", orders("replaced", "A", "sell", 2, 1))
	for part, id := range []string{"kept", "slip"} {
		submit(second, "trader", id, fmt.Sprintf(`"replace": true, "draft": "d", "part": %d, "parts": 2, %s`, part+1, orders(id, "A", "sell", 3, 0.5)))
	}
	s.accepted(s.client.Withdraw(s.ctx, second, schemas.Withdrawal{Participant: "trader", Orders: []string{"slip"}, Reason: "asked by phone"}))
	s.accepted(s.client.MoveGate(s.ctx, second, time.Now().AddDate(1, 0, 0), "late capacities"))
	s.setCapacities(revised, 3, 3)
	s.accepted(s.client.Rerun(s.ctx, revised, "a wrong sign"))
	s.awaitRevision(revised)
	var backup bytes.Buffer
	s.check(broker.Backup(s.ctx, &backup, s.market))
	sc.backup = backup.Bytes()
	sc.files = restart()
	s.close(second, third)
	brokertest.Eventually(s.t, "every replica has the results", func() bool {
		sc.results = s.results(days...)
		const movedGates = 1
		return len(sc.results)+movedGates == int(must(s.market.Info(s.ctx, broker.Results, "")).Msgs+must(s.market.Info(s.ctx, broker.Private, "")).Msgs)
	})
	s.stop()
	return sc
}

func offerID(day schemas.Day, n int) string { return fmt.Sprintf("offer-%s-%d", day, n) }

func orders(id, zone, side string, price int, mw float64) string {
	return fmt.Sprintf(`"orders": [{"id": %q, "period": 1, "zone": %q, "side": %q, "steps": [[%d, %g]]}]`, id, zone, side, price, mw)
}

func readFolder(dir string) fstest.MapFS {
	files := fstest.MapFS{}
	must(0, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[path] = &fstest.MapFile{Data: must(os.ReadFile(filepath.Join(dir, path)))}
		}
		return err
	}))
	return files
}

// damaged returns a stopped site with the scene's folder, after harm has been done to that.
func damaged(t *testing.T, cluster bool, harm func(*scene, folder)) (*site, *scene) {
	sc := sceneOf(t, cluster)
	files := maps.Clone(sc.files)
	harm(sc, folder(files))
	s := newSite(t, cluster)
	s.check(os.CopyFS(s.dir, files))
	return s, sc
}

func (s *site) submit(day schemas.Day, participant, body string) schemas.Receipt {
	s.t.Helper()
	receipt, err := s.client.SubmitJSON(s.ctx, day, participant, []byte(body))
	s.check(err)
	return receipt
}

// close closes gates, and waits for the days' summaries.
func (s *site) close(days ...schemas.Day) {
	s.t.Helper()
	for _, day := range days {
		must(s.market.Write(s.ctx, broker.Log, broker.Body{Subject: s.market.Subjects.Control(day, schemas.TopicClose), Data: []byte("{}")}))
	}
	s.awaitSummaries(days...)
}

func (s *site) awaitSummaries(days ...schemas.Day) {
	s.t.Helper()
	for _, day := range days {
		brokertest.Eventually(s.t, string(day)+" has a summary", func() bool {
			summarised, _ := history.Summarised(s.ctx, s.market) // a cluster may be electing
			return summarised[day]
		})
	}
}

// awaitPrices waits until days have summaries that are not withheld.
func (s *site) awaitPrices(days ...schemas.Day) {
	s.t.Helper()
	for _, day := range days {
		brokertest.Eventually(s.t, string(day)+" is finished", func() bool {
			finished, _ := s.market.Finished(s.ctx, day) // a cluster may be electing
			return finished
		})
	}
}

// results returns what a reader gets of some days' results, by subject, but for the indicative ones.
func (s *site) results(days ...schemas.Day) map[string][]byte {
	results := map[string][]byte{}
	for _, day := range days {
		readers := []*publish.Reader{s.reader}
		if day == revised {
			readers = []*publish.Reader{s.reader.At(0), s.reader.At(1)}
		}
		for _, reader := range readers {
			public, _ := reader.Public(s.ctx, day) // what cannot be read is left out
			private, _ := reader.AllPrivate(s.ctx, day)
			for _, e := range append(public, private...) {
				if e.Stage != schemas.StageIndicative {
					results[e.Subject("m")] = e.Body
				}
			}
		}
	}
	return results
}

// whole reports whether a reader gets all the undamaged results of some days. It fails the test for any other price.
func (s *site) whole(sc *scene, days ...schemas.Day) bool {
	s.t.Helper()
	got := s.results(days...)
	for subject, body := range got {
		withheld := bytes.Contains(body, []byte("the log has lost")) && bytes.Contains(body, []byte(`"status":"failed"`))
		if !withheld && !bytes.Equal(body, sc.results[subject]) {
			s.t.Fatalf("%s is %.300s, and not %.300s", subject, body, sc.results[subject])
		}
	}
	for subject, body := range sc.results {
		for _, day := range days {
			if strings.Contains(subject, string(day)) && !bytes.Equal(got[subject], body) {
				return false
			}
		}
	}
	return true
}

// verify returns what verification finds wrong, a line for each.
func (s *site) verify() string {
	s.t.Helper()
	report, err := pipeline.Verify(s.ctx, s.conn, "m", pipeline.VerifyOptions{})
	s.check(err)
	return faults(report)
}

func faults(report *pipeline.Report) string {
	lines := report.Damage
	for _, verdict := range report.Days {
		lines = append(lines, verdict.Differences...)
	}
	if report.OK() != (len(lines) == 0) {
		return "the report's verdict does not follow from its findings"
	}
	return strings.Join(lines, "\n")
}

// repair returns what is still wrong afterwards.
func (s *site) repair(options pipeline.RepairOptions) string {
	s.t.Helper()
	_, left, err := pipeline.Repair(s.ctx, s.conn, "m", options)
	s.check(err)
	return faults(left)
}

func (sc *scene) fromBackup() pipeline.RepairOptions {
	return pipeline.RepairOptions{Backup: io.NewSectionReader(bytes.NewReader(sc.backup), 0, int64(len(sc.backup)))}
}

// wantSound checks that all days have their undamaged results, and that verification agrees.
func (s *site) wantSound(sc *scene) {
	s.t.Helper()
	s.awaitPrices(days...)
	s.awaitRevision(revised)
	if !s.whole(sc, days...) {
		s.t.Error("results are missing")
	}
	if found := s.verify(); found != "" {
		s.t.Errorf("verification finds: %s", found)
	}
}
