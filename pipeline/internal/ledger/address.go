package ledger

import (
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// Address returns the subject on which an entry is answered, and as much of its receipt as depends on no other entry.
func Address(subjects schemas.Subjects, e *Entry) (string, schemas.Receipt) {
	effect, last := blankEffect(subjects, e)
	if effect.Control {
		return effect.Subject, effect.Receipt
	}
	var parser submission.Parser
	s, _ := parser.Parse(e.Body) // a faulty submission may still have an id
	if s.ID == "" || schemas.CheckName(s.ID) == nil {
		effect.Receipt.Submission = s.ID
	}
	if participant, err := schemas.ParseToken(last); err == nil {
		effect.Receipt.Participant = participant
	}
	return effect.Subject, effect.Receipt
}

// blankEffect returns the effect of an entry that is accepted and changes nothing, and the last token of its subject.
func blankEffect(subjects schemas.Subjects, e *Entry) (effect Effect, last string) {
	// A publisher can put anything in a token, and still gets its receipt.
	tokens := append(subjects.Split(e.Subject), "", "", "")
	day := schemas.Day(safeToken(tokens[1]))
	last = tokens[2]
	effect.Receipt = schemas.Receipt{
		Version: schemas.Version, Market: string(subjects), Day: day, Sequence: e.Sequence, Status: schemas.Accepted,
	}
	if tokens[0] == "orders" {
		effect.Subject = subjects.Join("private", safeToken(last), string(day), string(schemas.TopicReceipt))
	} else {
		effect.Subject = subjects.Operator(day, schemas.Topic(safeToken(last)))
		effect.Control = true
	}
	return effect, last
}
