package orderbook

import (
	"strings"

	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// A replacement that does not fit in one message comes in parts. They gather in a draft, which
// no book sees, and the last part puts the draft in the place of the account. So whatever
// becomes of the sender or the market, either the old orders stand or the new ones.

// A draft is a participant's next book, as far as it has come. A participant has at most one.
type draft struct {
	name string
	// taken is the number of parts in the account, out of so many.
	taken, parts int
	account      submission.Account
	// trading is the day under whose rules the last of them was taken.
	trading *schemas.TradingDay
}

// replace takes a replacement, or a part of one.
func (a *Accounts) replace(trading *schemas.TradingDay, participant string, s schemas.Submission, c *submission.Change) ([]int, error) {
	next, fault := a.draftFor(trading, participant, s)
	if fault == nil {
		fault = next.account.Plan(c, trading, participant, s)
	}
	if fault == nil {
		fault = c.CheckOnlyAdds()
	}
	if fault != nil {
		*c = submission.Change{}
		return nil, fault
	}
	old := a.account(participant)
	if fault := a.checkPower(trading, old, c); fault != nil {
		return nil, fault
	}

	next.taken++
	next.trading = trading
	if next.taken < next.parts {
		next.account.Apply(c)
		if a.drafts == nil {
			a.drafts = map[string]*draft{}
		}
		a.drafts[participant] = next
		return []int{}, nil
	}
	delete(a.drafts, participant)
	a.grow(participant, old, c)
	for _, order := range next.account.Orders() {
		a.zones[order.Zone] = true
	}
	a.size.Zones = len(a.zones)
	next.account.Apply(c)
	a.byParticipant[participant] = &next.account
	periods := make([]int, len(trading.Periods))
	for i := range periods {
		periods[i] = i + 1
	}
	return periods, nil
}

// draftFor returns the draft that a submission begins or continues.
func (a *Accounts) draftFor(trading *schemas.TradingDay, participant string, s schemas.Submission) (*draft, *schemas.RejectedError) {
	if fault := checkReplacement(s); fault != nil {
		return nil, fault
	}
	if s.Part <= 1 {
		return &draft{name: strings.Clone(s.Draft), parts: s.Parts}, nil
	}
	d := a.drafts[participant]
	switch {
	case d == nil || d.name != s.Draft:
		return nil, submission.Reject("draft", "%s is not under way: it lacks part 1, or a later replacement has taken its place", s.Draft)
	case s.Parts != d.parts:
		return nil, submission.Reject("parts", "is %d, and part 1 said %d", s.Parts, d.parts)
	case s.Part != d.taken+1:
		return nil, submission.Reject("part", "is %d, and part %d is due", s.Part, d.taken+1)
	case d.trading != trading && !fits(&d.account, d.trading, trading):
		return nil, submission.Reject("draft", "%s does not fit the rules that have come since its part 1: send it anew", s.Draft)
	}
	return d, nil
}

// checkReplacement holds the fields of a replacement against one another.
func checkReplacement(s schemas.Submission) *schemas.RejectedError {
	switch {
	case !s.Replace:
		return submission.Reject("replace", "must be true in a part: only a replacement comes in parts")
	case len(s.Cancel) > 0:
		return submission.Reject("cancel", "cannot be given with replace, which removes every order that it does not list")
	case !isPart(s):
		return nil
	case s.Part < 1 || s.Part > s.Parts:
		return submission.Reject("part", "is %d, and must be from 1 to parts, which is %d", s.Part, s.Parts)
	}
	if err := schemas.CheckName(s.Draft); err != nil {
		return submission.Reject("draft", "%v", err)
	}
	return nil
}

func isPart(s schemas.Submission) bool { return s.Draft != "" || s.Part != 0 || s.Parts != 0 }
