package history_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/schemas"
)

func (s *site) accepted(receipt schemas.Receipt, err error) schemas.Receipt {
	s.t.Helper()
	s.check(err)
	s.check(receipt.Err())
	return receipt
}

func (s *site) setCapacities(day schemas.Day, there, back int) {
	const links = `{"links": [{"from": "A", "to": "B", "capacity": %d}, {"from": "B", "to": "A", "capacity": %d}]}`
	body := broker.Body{Subject: s.market.Subjects.Control(day, schemas.TopicLinks), Data: fmt.Appendf(nil, links, there, back)}
	must(s.market.Write(s.ctx, broker.Log, body))
}

// fail closes a day with a forced flow that its orders cannot meet.
func (s *site) fail(day schemas.Day) {
	s.t.Helper()
	s.setCapacities(day, 900, -900)
	s.close(day)
}

// awaitRevision waits until a day's first rerun has its summary.
func (s *site) awaitRevision(day schemas.Day) {
	s.t.Helper()
	brokertest.Eventually(s.t, string(day)+" has a revision", func() bool {
		finished, _ := s.market.FinishedRevision(s.ctx, day, 1) // a cluster may be electing
		return finished
	})
}

// harm stops the site, and gives it a damaged copy of its folder.
func (s *site) harm(harm func(folder)) {
	s.t.Helper()
	s.stop()
	f := folder(readFolder(s.dir))
	harm(f)
	s.dir = s.t.TempDir()
	s.check(os.CopyFS(s.dir, fstest.MapFS(f)))
}

func TestALostWithdrawalIsRestoredFromItsReceipt(t *testing.T) {
	t.Parallel()
	s, sc := damaged(t, false, func(_ *scene, f folder) { f.flip(f.block("LOG"), "asked by phone") })
	s.start()
	s.close(second, third)
	s.wantSound(sc)
}

// failedDay returns a running site whose first day has failed and has corrected links, and the sequence of its cheap offer.
func failedDay(t *testing.T) (*site, uint64) {
	s := newSite(t, false)
	s.start()
	cheap := s.submit(first, "seller", "{"+orders("cheap", "A", "sell", 5, 10)+"}")
	s.submit(first, "seller", "{"+orders("dear", "A", "sell", 50, 10)+"}")
	s.submit(first, "buyer", "{"+orders("load", "B", "buy", 500, 8)+"}")
	s.fail(first)
	s.setCapacities(first, 100, 100)
	return s, cheap.Sequence
}

// wantRevisionWithout checks that the first day's rerun has prices, lists one loss, and verifies.
func (s *site) wantRevisionWithout(lost uint64) {
	s.t.Helper()
	s.awaitRevision(first)
	summary := s.summary(first)
	if summary.Revision != 1 || summary.Failed() || !slices.Equal(summary.LostSequences, []uint64{lost}) {
		s.t.Errorf("the summary is %+v", summary)
	}
	report := must(pipeline.Verify(s.ctx, s.conn, "m", pipeline.VerifyOptions{}))
	if skipped := report.Skipped[first]; !report.OK() || strings.Contains(skipped, "revision 1") {
		s.t.Errorf("verification finds %q, and skips: %s", faults(report), skipped)
	}
}

func TestARerunWithoutALostOrderSaysSo(t *testing.T) {
	t.Parallel()
	for name, waits := range map[string]bool{"it waits for the repair": true, "it follows the repair": false} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, lost := failedDay(t)
			s.harm(func(f folder) { f.flip(f.block("LOG"), "cheap") })
			s.start()
			if waits {
				s.accepted(s.client.Rerun(s.ctx, first, ""))
				brokertest.Eventually(t, "the status says that the rerun waits", func() bool {
					status, err := s.client.Status(s.ctx) // ingest starts over when it finds the loss
					return err == nil && len(status.Clearing) == 1 && status.Clearing[0].Withheld
				})
			}
			if left := s.repair(pipeline.RepairOptions{AcceptLoss: true}); left != "" {
				t.Fatal(left)
			}
			if !waits {
				s.accepted(s.client.Rerun(s.ctx, first, ""))
			}
			s.wantRevisionWithout(lost)
			wantText(t, fmt.Sprint(s.fetchReceipt(first, lost).Err()), "takes no part in a rerun")
		})
	}
}

func TestARerunWhoseLossIsAcceptedStillClears(t *testing.T) {
	t.Parallel()
	s, _ := failedDay(t)
	s.stop()
	before := readFolder(s.dir)
	s.start()
	rerun := s.accepted(s.client.Rerun(s.ctx, first, "a wrong sign"))
	s.awaitRevision(first)
	s.harm(func(f folder) {
		f.flip(f.block("LOG"), "a wrong sign")
		f.putBack(streamOf(f.block("RESULTS")), before)
		f.putBack(streamOf(f.block("PRIVATE")), before)
	})
	s.start()
	if left := s.repair(pipeline.RepairOptions{AcceptLoss: true}); left != "" {
		t.Fatal(left)
	}
	s.wantRevisionWithout(rerun.Sequence)
}
