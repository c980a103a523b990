package access

import (
	"crypto/rand"
	"crypto/subtle"
	"fmt"
	"strings"
)

// The extensions of a holder's secrets.
const (
	keyExtension   = ".nk"
	tokenExtension = ".token"
)

// TokenFile returns where a participant's token goes, within the folder.
func (h Holder) TokenFile() string {
	return strings.TrimSuffix(h.File(), keyExtension) + tokenExtension
}

// IssueToken gives a participant that has a credential a token for HTTP, unless it has one.
func (r *Roster) IssueToken(h Holder) {
	if i := r.find(h); i >= 0 && r.Entries[i].Token == "" {
		token := rand.Text()
		r.Entries[i].Token = hashed(token)
		r.issued = append(r.issued, file{h.TokenFile(), 0o600, token + "\n"})
	}
}

// RevokeToken withdraws a participant's token, and leaves its credential.
func (r *Roster) RevokeToken(h Holder) error {
	if !r.hasToken(h) {
		return fmt.Errorf("there is no token %s", h.TokenFile())
	}
	r.Entries[r.find(h)].Token = ""
	r.revoked = append(r.revoked, h)
	return nil
}

func (r *Roster) hasToken(h Holder) bool {
	i := r.find(h)
	return i >= 0 && r.Entries[i].Token != ""
}

// Bearer returns the participant of a market whose token this is, or nothing.
func (r *Roster) Bearer(market, token string) (participant string) {
	sum := []byte(hashed(token))
	for _, e := range r.Entries {
		if subtle.ConstantTimeCompare(sum, []byte(e.Token)) == 1 && e.Role == Participant && e.Market == market {
			participant = e.Name
		}
	}
	return participant
}
