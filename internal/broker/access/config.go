package access

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/schemas"
)

// Subject permissions alone cannot seal bids. A JetStream consumer reads past
// them, inboxes are shared, and the broker sends its answers to any reply subject
// that a client names, with its own rights. So each holder has a NATS account of its
// own, without JetStream, into which only what it may read is imported. Its inboxes
// and reply subjects never leave that account.

// rights are a holder's subjects in the pipeline's account.
type rights struct {
	// reads are those whose events it gets, and sends those to which it may publish.
	reads, sends []string
	// barred are those among the sends that are the pipeline's alone.
	barred []string
}

func rightsOf(h Holder) rights {
	s := schemas.Subjects(h.Market)
	r := rights{
		reads: []string{s.Join("results.>"), s.Join("revisions.>"), s.Join("stored.>")},
		sends: append(broker.PublicReads(h.Market), s.WhatIf()),
	}
	switch h.Role {
	case Operator:
		r.reads = append(r.reads, s.Join("operator.>"))
		r.sends = append(r.sends, s.Control("*", "*"), s.Status())
		r.barred = append(r.barred, s.Control(schemas.AllDays, broker.TopicAmend)) // with which it could place or drop a bid
	case Participant:
		r.reads = append(r.reads, s.Join("private", schemas.Token(h.Name), ">"), s.Join("private_revisions", schemas.Token(h.Name), ">"))
		r.sends = append(r.sends, s.Orders("*", h.Name), s.Fetch(h.Name))
	}
	return r
}

// exports returns all that a market's holders may import between them.
func exports(market string) (lines []string) {
	s := schemas.Subjects(market)
	for _, subject := range []string{"results.>", "revisions.>", "stored.>", "operator.>", "private.>", "private_revisions.>"} {
		lines = append(lines, "{stream: "+quoted(s.Join(subject))+"}")
	}
	for _, subject := range []string{s.Join("orders.*.*"), s.Control("*", "*"), s.Join("fetch.*"), s.WhatIf(), s.Status()} {
		lines = append(lines, "{service: "+quoted(subject)+"}")
	}
	for _, subject := range broker.PublicReads(market) {
		lines = append(lines, "{service: "+quoted(subject)+", response_type: stream}")
	}
	return lines
}

// What one holder may use of the broker.
const maxConnections, maxSubscriptions = 500, 20_000

// Config returns the accounts block of a nats-server configuration. The keys are
// further ones with the pipeline's rights.
func (r *Roster) Config(keys ...string) string {
	var markets, exported, users []string
	var holders strings.Builder
	for _, e := range r.Entries {
		if e.Role == Pipeline {
			keys = append(keys, e.Key)
			continue
		}
		if !slices.Contains(markets, e.Market) {
			markets = append(markets, e.Market)
			exported = append(exported, exports(e.Market)...)
		}
		writeAccount(&holders, e)
	}
	for _, key := range keys {
		users = append(users, "{nkey: "+key+"}")
	}
	return fmt.Sprintf("accounts {\n  %s {\n    jetstream: enabled\n    users: %s\n    exports: %s\n  }\n%s}\n",
		broker.Account, list(users), list(exported), &holders)
}

func writeAccount(w *strings.Builder, e Entry) {
	r := rightsOf(e.Holder)
	var imports, publish, subscribe []string
	for _, subject := range r.reads {
		imports = append(imports, fmt.Sprintf("{stream: {account: %s, subject: %s}}", broker.Account, quoted(subject)))
		subscribe = append(subscribe, quoted(subject))
	}
	for _, subject := range r.sends {
		imports = append(imports, fmt.Sprintf("{service: {account: %s, subject: %s}}", broker.Account, quoted(subject)))
		publish = append(publish, quoted(subject))
	}
	publish = append(publish, quoted(userInfo)) // which the server imports into every account
	var barred []string
	for _, subject := range r.barred {
		barred = append(barred, quoted(subject))
	}
	// But for what is barred, the permissions add no protection. They turn silence into a clear refusal.
	fmt.Fprintf(w, "  # %s\n  %s_%s {\n    users: [{nkey: %s, permissions: {\n"+
		"      publish: {allow: [%s], deny: [%s]}\n      subscribe: [%s, \"_INBOX.>\"]\n    }}]\n",
		e.File(), strings.ToUpper(string(e.Role)), e.Key[1:17], e.Key,
		strings.Join(publish, ", "), strings.Join(barred, ", "), strings.Join(subscribe, ", "))
	fmt.Fprintf(w, "    imports: %s\n    limits: {max_connections: %d, max_subscriptions: %d}\n  }\n",
		list(imports), maxConnections, maxSubscriptions)
}

func list(items []string) string {
	return "[\n      " + strings.Join(items, "\n      ") + "\n    ]"
}

var escapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func quoted(subject string) string { return `"` + escapes.Replace(subject) + `"` }
