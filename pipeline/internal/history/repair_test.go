package history_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/schemas"
)

// fetchReceipt asks for one of the seller's receipts, as a desk does.
func (s *site) fetchReceipt(day schemas.Day, sequence uint64) (receipt schemas.Receipt) {
	s.t.Helper()
	brokertest.Eventually(s.t, "the receipt can be fetched", func() bool {
		msg, _ := s.market.Fetch(s.ctx, "seller", schemas.FetchRequest{Day: day, Topic: schemas.TopicReceipt, Sequence: sequence})
		return msg != nil && json.Unmarshal(msg.Data, &receipt) == nil
	})
	return receipt
}

func TestAnAcceptedLossIsToldToTheParticipantAndInTheSummary(t *testing.T) {
	t.Parallel()
	s, sc := damaged(t, false, func(_ *scene, f folder) { f.flip(f.block("LOG"), offerID(second, 1)) })
	lost, cancellation := sc.sequences[offerID(second, 1)], sc.sequences["cancel"]
	s.start()
	s.close(second, third)
	if left := s.repair(pipeline.RepairOptions{AcceptLoss: true, Day: third}); left == "" {
		t.Fatal("another day's loss was accepted")
	}
	// The order was cancelled later. That submission now fails, which the operator has not accepted yet.
	wantText(t, s.repair(pipeline.RepairOptions{AcceptLoss: true}), fmt.Sprint("log entry ", cancellation), "cannot be applied now")
	if s.summary(second).Withheld == "" {
		t.Fatal("the day has cleared")
	}
	if left := s.repair(pipeline.RepairOptions{AcceptLoss: true, Day: second}); left != "" {
		t.Fatal(left)
	}
	s.awaitPrices(second)
	if summary := s.summary(second); summary.Status != schemas.StatusOK || !slices.Equal(summary.LostSequences, []uint64{lost, cancellation}) {
		t.Errorf("the summary is %+v", summary)
	}
	wantTold := func() {
		t.Helper()
		wantText(t, fmt.Sprint(s.fetchReceipt(second, lost).Err()), "takes no part in the auction")
		if receipt := s.fetchReceipt(second, lost+1); receipt.Err() != nil {
			t.Errorf("the next submission is %v", receipt.Err())
		}
		if found := s.verify(); found != "" {
			t.Error(found)
		}
	}
	wantTold()

	// All of that follows from the log alone.
	s.stop()
	s.connect()
	s.check(s.market.ResetJournal(s.ctx))
	s.serve()
	s.wantClosed(second)
	wantTold()
}

func TestASubmissionThatGetsAUsedSequenceIsRejected(t *testing.T) {
	t.Parallel()
	s, sc := damaged(t, false, func(sc *scene, f folder) { f.putBack(streamOf(f.block("LOG")), sc.older[1]) })
	s.connect() // as an outside broker takes orders while the pipeline is down
	answers := must(s.conn.SubscribeSync(s.market.Subjects.Private("newcomer", third, schemas.TopicReceipt)))
	body := []byte("{" + orders("new", "A", "sell", 1, 1) + "}")
	sequence := must(s.market.Send(s.ctx, &nats.Msg{Subject: s.market.Subjects.Orders(third, "newcomer"), Data: body}))
	if sequence != sc.sequences[offerID(second, 6)] {
		t.Fatalf("sequence %d is a new one", sequence)
	}
	s.serve()
	answer := must(answers.NextMsg(brokertest.Patience))
	wantText(t, string(answer.Data), `"status":"rejected"`, "send it again")
	if broker.Answered(answer.Header) != sequence {
		t.Errorf("the answer has the headers %v", answer.Header)
	}
	if left := s.repair(sc.fromBackup()); left != "" {
		t.Fatal(left)
	}
	s.close(second, third)
	s.wantSound(sc)
}

func TestABackupOfAnotherLogRestoresNothing(t *testing.T) {
	t.Parallel()
	s, sc := damaged(t, false, func(_ *scene, f folder) { f.flip(f.block("LOG"), offerID(second, 7)) })
	twin := makeScene(newSite(t, false))
	if twin.sequences[offerID(second, 7)] != sc.sequences[offerID(second, 7)] {
		t.Fatal("the twin's log has other sequences")
	}
	s.connect()
	wantText(t, s.repair(twin.fromBackup()), "is missing")
}

func TestNoReceiptDependsOnAnotherEntry(t *testing.T) {
	t.Parallel()
	s, _ := damaged(t, false, func(*scene, folder) {})
	s.start()
	receipts := must(s.conn.SubscribeSync(s.market.Subjects.Private("spy", third, schemas.TopicReceipt)))
	s.submit(third, "spy", "{}")
	own := []string{"Content-Type", schemas.HeaderVersion, schemas.HeaderEngine, schemas.HeaderSequence, broker.HeaderMark, jetstream.ExpectedLastSeqHeader}
	for name := range must(receipts.NextMsg(brokertest.Patience)).Header {
		if !slices.Contains(own, name) {
			t.Errorf("a receipt has the header %s", name)
		}
	}
}

func TestAFollowerNoticesAnotherLogUnderIt(t *testing.T) {
	t.Parallel()
	s := newSite(t, false)
	s.connect()
	fill := func(count int) {
		s.check(s.market.Create(s.ctx, 0))
		for range count {
			must(s.market.Send(s.ctx, &nats.Msg{Subject: s.market.Subjects.Orders(first, "a")}))
		}
	}
	fill(2)
	err := s.market.Follow(s.ctx, broker.Log, 0, nil, func(msg *broker.Message, _ uint64) error {
		if msg.Sequence > 2 {
			return errors.New("it has gone on in the other log")
		}
		if msg.Sequence == 2 {
			s.check(must(jetstream.New(s.conn)).DeleteStream(s.ctx, s.market.Name(broker.Log)))
			fill(3)
		}
		return nil
	})
	if !errors.Is(err, broker.ErrGap) {
		t.Error(err)
	}
}

func TestOneBadReplicaChangesNothingAndIsNamed(t *testing.T) {
	if testing.Short() {
		t.Skip("a cluster is slow to start")
	}
	t.Parallel()
	s, sc := damaged(t, true, func(_ *scene, f folder) { f.flip(f.block("LOG"), offerID(second, 2)) })
	s.start()
	s.close(second, third)
	brokertest.Eventually(t, "the results are whole", func() bool { return s.whole(sc, days...) })
	naming := "server " + serverName(0) + " is damaged: its copy of LOG"
	wantText(t, s.complaints(), naming)
	wantText(t, s.verify(), naming)
}
