package broker

import (
	"crypto/rand"
	"encoding/json"
	"errors"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Refuse keeps submissions from a market's log until admit is called. Control events
// still pass, so gates can be closed. A desk that waits for its acknowledgement is
// told why, as if by JetStream.
//
// It diverts their subjects, in memory. Changing the stream would write its
// configuration, in two files that a crash or a full disk could leave at odds.
func (e *Embedded) Refuse(m *Market, why string) (admit func(), err error) {
	return e.refuse(m, m.Subjects.Join("orders.*.*"), why)
}

// RefuseParticipant is [Embedded.Refuse] for one participant's submissions.
func (e *Embedded) RefuseParticipant(m *Market, participant, why string) (admit func(), err error) {
	return e.refuse(m, m.Subjects.Orders("*", participant), why)
}

func (e *Embedded) refuse(m *Market, orders, why string) (admit func(), err error) {
	const insufficientResources = 10023
	refusal, _ := json.Marshal(map[string]any{"error": jetstream.APIError{Code: 503, ErrorCode: insufficientResources, Description: why}})
	refused := m.Internal("refused", rand.Text())
	sub, err := m.Conn.Subscribe(refused, func(msg *nats.Msg) { _ = msg.Respond(refusal) })
	if err != nil {
		return nil, err
	}
	admit = func() {
		e.mu.Lock()
		defer e.mu.Unlock()
		delete(e.diverted, orders)
		if account, err := e.server.LookupAccount(Account); err == nil {
			account.RemoveMapping(orders)
		}
		_ = sub.Drain() // without a connection there is nothing to end
	}
	if err := m.Conn.Flush(); err != nil {
		return admit, err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.diverted[orders] = refused
	return admit, e.divert()
}

// divert applies the diversions. The caller holds the lock.
func (e *Embedded) divert() error {
	account, err := e.server.LookupAccount(Account)
	for from, to := range e.diverted {
		if account != nil {
			err = errors.Join(err, account.AddMapping(from, to))
		}
	}
	return err
}
