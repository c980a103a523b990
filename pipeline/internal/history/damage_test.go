package history_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/schemas"
)

func (s *site) summary(day schemas.Day) *schemas.Summary {
	s.t.Helper()
	event, err := s.reader.Get(s.ctx, day, schemas.StageFinal, schemas.TopicDay, 0)
	s.check(err)
	return must(event.Summary())
}

func (s *site) wantClosed(day schemas.Day) {
	s.t.Helper()
	if receipt := s.submit(day, "latecomer", "{"+orders("late", "A", "sell", 1, 1)+"}"); receipt.Err() == nil {
		s.t.Errorf("%s has opened again", day)
	}
}

func TestALostEntryFailsItsDayAloneUntilABackupBringsItBack(t *testing.T) {
	t.Parallel()
	early, late := offerID(second, 2), offerID(second, 7) // before the checkpoint, and after it
	for name, c := range map[string]struct {
		harm         func(*scene, folder)
		lost, naming string
	}{
		"a flipped bit before the checkpoint": {func(_ *scene, f folder) { f.flip(f.block("LOG"), early) }, early, "is missing"},
		"a flipped bit after it":              {func(_ *scene, f folder) { f.flip(f.block("LOG"), late) }, late, "is missing"},
		"a flipped bit in a sequence":         {func(_ *scene, f folder) { f.leap(f.block("LOG"), late) }, late, "is missing"},
		"a lost tail":                         {func(_ *scene, f folder) { f.cutAt(f.block("LOG"), late) }, late, "is missing"},
		"an older copy":                       {func(sc *scene, f folder) { f.putBack(streamOf(f.block("LOG")), sc.older[1]) }, late, "is missing"},
		"a changed price":                     {func(_ *scene, f folder) { f.forge(f.block("LOG"), early, "[[12", "[[19") }, early, "is damaged"},
		"a lost large body":                   {func(_ *scene, f folder) { f.flipBit(f.file("OBJ_GRIDCLEAR_m_LOG/msgs/1.blk"), 8000) }, "", "has lost its body"},
		"a lost object store":                 {func(_ *scene, f folder) { f.putBack(streamOf(f.file("OBJ_GRIDCLEAR_m_LOG/msgs/1.blk")), nil) }, "", "has lost its body"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, sc := damaged(t, false, c.harm)
			naming := fmt.Sprintf("log entry %d (a submission of seller for %s) %s", sc.sequences[c.lost], second, c.naming)
			if c.lost == "" {
				naming = fmt.Sprintf("(the links event for %s) %s", second, c.naming)
			}
			s.connect()
			wantText(t, s.verify(), naming)
			s.serve()
			s.close(second, third)
			if summary := s.summary(second); summary.Status != schemas.StatusFailed || summary.Withheld == "" || s.whole(sc, second) {
				t.Errorf("the day's summary is %+v", summary)
			}
			if !s.whole(sc, first, third) {
				t.Error("the other days did not go on")
			}
			wantText(t, s.complaints(), naming)
			wantText(t, s.verify(), naming)
			if ready := fmt.Sprint(s.served.Ready(s.ctx)); !strings.Contains(ready, "the log is damaged") || strings.Contains(ready, "seller") {
				t.Errorf("readiness says: %s", ready)
			}
			if s.gauge("gridclear_lost_entries") == 0 {
				t.Error("no lost entry is counted")
			}
			s.wantClosed(second)

			if left := s.repair(sc.fromBackup()); left != "" {
				t.Fatal(left)
			}
			s.wantSound(sc)
			brokertest.Eventually(t, "the market is ready", func() bool { return s.served.Ready(s.ctx) == nil })
		})
	}
}

func TestWhatCanBeDerivedIsMadeAgainAtTheStart(t *testing.T) {
	t.Parallel()
	closure := "operator." + string(first) + ".close"
	for name, harm := range map[string]func(*scene, folder){
		"the receipt of a gate closure": func(_ *scene, f folder) { f.flip(f.block("JOURNAL"), closure) },
		"the receipt of an open order":  func(_ *scene, f folder) { f.flip(f.block("JOURNAL"), offerID(third, 1)) },
		"the checkpoint":                func(_ *scene, f folder) { f.flipLast(f.block("JOURNAL"), "checkpoint") },
		"the whole journal":             func(_ *scene, f folder) { f.putBack(streamOf(f.block("JOURNAL")), nil) },
		"all results":                   func(_ *scene, f folder) { f.putBack(streamOf(f.block("RESULTS")), nil) },
		"the last summary":              func(_ *scene, f folder) { f.flipLast(f.block("RESULTS"), `"digest"`) },
		"the rules":                     func(_ *scene, f folder) { f.flip(f.block("LOG"), "control.all.rules") },
		"a rejected submission":         func(_ *scene, f folder) { f.flip(f.block("LOG"), `"faulty"`) },
		"the settings of every stream": func(_ *scene, f folder) {
			for _, path := range f.paths() {
				if strings.HasSuffix(path, "meta.inf") {
					f.flipBit(path, 800)
				}
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, sc := damaged(t, false, harm)
			s.start()
			s.wantClosed(first)
			s.close(second, third)
			s.wantSound(sc)
			s.stop()
			s.connect()
			s.wantSound(sc)
		})
	}
}

func TestVerificationFindsDamageToAFinishedDayAndRepairMendsIt(t *testing.T) {
	t.Parallel()
	for finding, harm := range map[string]func(*scene, folder){
		"final.day is missing":       func(_ *scene, f folder) { f.flip(f.block("RESULTS"), `"digest"`) },
		"final.prices.24 is missing": func(_ *scene, f folder) { f.flip(f.block("RESULTS"), "final.prices.24") },
		"zones_alone.24 is missing":  func(_ *scene, f folder) { f.flip(f.block("RESULTS"), "final.zones_alone.24") },
		"fills is missing":           func(_ *scene, f folder) { f.putBack(streamOf(f.block("PRIVATE")), nil) },
		"the journal lacks":          func(_ *scene, f folder) { f.flip(f.block("JOURNAL"), offerID(first, 1)) },
		"(the close event for":       func(_ *scene, f folder) { f.flip(f.block("LOG"), string(first)+".close") },
	} {
		t.Run(finding, func(t *testing.T) {
			t.Parallel()
			s, sc := damaged(t, false, harm)
			s.connect()
			wantText(t, s.verify(), finding)
			if left := s.repair(pipeline.RepairOptions{}); left != "" || !s.whole(sc, first) {
				t.Fatalf("the repair has left: %s", left)
			}
			s.serve()
			s.wantClosed(first)
			s.close(second, third)
			s.wantSound(sc)
		})
	}
}

func TestAStartReadsNoFinishedDay(t *testing.T) {
	t.Parallel()
	s, sc := damaged(t, false, func(_ *scene, f folder) { f.forge(f.block("LOG"), offerID(first, 2), "[[12", "[[19") })
	s.start()
	s.close(second, third)
	if !s.whole(sc, days...) || s.served.Ready(s.ctx) != nil {
		t.Error("the start has read the finished day's entries")
	}
	wantText(t, s.verify(), "is damaged")
	if left := s.repair(pipeline.RepairOptions{AcceptLoss: true}); left != "" {
		t.Error(left)
	}
	report := must(pipeline.Verify(s.ctx, s.conn, "m", pipeline.VerifyOptions{}))
	wantText(t, report.Skipped[first], "loss was accepted later")
	if receipt := s.fetchReceipt(first, sc.sequences[offerID(first, 2)]); receipt.Err() != nil {
		t.Errorf("an order that took part is said not to have: %v", receipt.Err())
	}
}

func TestTheRunningHashFindsWhatNoReceiptShows(t *testing.T) {
	t.Parallel()
	s, sc := damaged(t, false, func(_ *scene, f folder) {
		f.forge(f.block("LOG"), offerID(third, 2), "[[12", "[[19")
		f.forge(f.block("JOURNAL"), offerID(third, 2), broker.HeaderMark, "X")
	})
	s.start()
	s.close(second, third)
	if s.whole(sc, third) || !s.whole(sc, second) {
		t.Error("the wrong days have prices")
	}
	wantText(t, s.verify(), "unknown entries for "+string(third), "running hash")
}

func TestADayOfWhichOnlyResultsAreLeftStaysClosed(t *testing.T) {
	t.Parallel()
	s, sc := damaged(t, false, func(sc *scene, f folder) {
		f.putBack(streamOf(f.block("LOG")), sc.older[0])
		f.putBack(streamOf(f.block("JOURNAL")), sc.older[0])
	})
	s.connect()
	wantText(t, s.verify(), "lacks its gate closure")
	s.serve()
	s.wantClosed(first)
	if !s.whole(sc, first) {
		t.Error("the day's results have changed")
	}
}

func TestAnEntryThatIsLostWithItsReceiptFailsEveryLaterDay(t *testing.T) {
	t.Parallel()
	s, sc := damaged(t, false, func(_ *scene, f folder) {
		f.flip(f.block("LOG"), offerID(second, 7))
		f.flip(f.block("JOURNAL"), offerID(second, 7))
	})
	s.start()
	s.close(second, third)
	if s.whole(sc, second) || s.whole(sc, third) {
		t.Error("a day has prices")
	}
	if left := s.repair(sc.fromBackup()); left != "" {
		t.Fatal(left)
	}
	s.wantSound(sc)
}

func TestIndicativePricesOutliveTheirDamageAndStopForALoss(t *testing.T) {
	t.Parallel()
	s, _ := damaged(t, false, func(*scene, folder) {})
	s.indicative = true
	shown := func(day schemas.Day) string {
		event, _ := s.reader.Get(s.ctx, day, schemas.StageIndicative, schemas.TopicPrices, 1) // there may be none yet
		return string(event.Body)
	}
	s.start()
	brokertest.Eventually(t, "there are indicative prices", func() bool { return shown(second) != "" && shown(third) != "" })
	before := shown(second)
	s.harm(func(f folder) {
		f.flip(f.block("RESULTS"), string(third)+".indicative")
		f.flip(f.block("LOG"), offerID(second, 2))
	})

	s.start()
	for _, day := range []schemas.Day{second, third} {
		s.check(s.submit(day, "seller", "{"+orders("cheap", "A", "sell", 7, 500)+"}").Err())
	}
	brokertest.Eventually(t, "the sound day has new prices", func() bool { return strings.Contains(shown(third), `"price":7`) })
	s.close(third)
	if shown(second) != before {
		t.Errorf("the day that has lost an order shows %s", shown(second))
	}
}
