package main

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/schemas"
)

// wantSealedActs has the operator act on gasco's book, while the rival listens.
func wantSealedActs(t *testing.T, operator, gasco holder) {
	t.Helper()
	client, err := ingest.NewClient(operator.Conn, string(subjects))
	if err != nil {
		t.Fatal(err)
	}
	slip := schemas.OrderSpec{ID: "secret-slip", Period: 1, Zone: "SOUTH", Side: schemas.Sell, Steps: []schemas.StepSpec{{Price: "0", Quantity: "9000"}}}
	gasco.submit(t, "gasco", slip)
	receipts := listen(t, gasco.Conn, subjects.Private("gasco", sealedDay, schemas.TopicReceipt))
	receipt, err := client.Withdraw(t.Context(), sealedDay, schemas.Withdrawal{Participant: "gasco", Orders: []string{slip.ID}, Reason: "secret-reason"})
	if err != nil || receipt.Err() != nil {
		t.Fatal(err, receipt.Err())
	}
	wantFields(t, nextJSON(t, receipts), map[string]any{"status": "accepted", "participant": "gasco", "sequence": float64(receipt.Sequence)})

	receipt, err = client.MoveGate(t.Context(), sealedDay, time.Now().Add(time.Hour), "late capacities")
	if err != nil || receipt.Err() != nil {
		t.Fatal(err, receipt.Err())
	}
	status, err := client.Status(t.Context())
	body, _ := json.Marshal(status)
	if err != nil || !strings.Contains(string(body), `"participants":1,"orders":24001`) || strings.Contains(string(body), "gasco") || secrets.Match(body) {
		t.Errorf("the status is %s: %v", body, err)
	}
}
