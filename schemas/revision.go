package schemas

import (
	"slices"
	"strconv"
	"strings"
)

// A day's first results are its revision 0, and each rerun adds the next. The later ones have subjects of
// their own, which no subscription to results.> or private.> matches: a program that knows nothing of
// revisions never sees a period twice, nor mixes two revisions.
//
//	results.<day>.<rest>                 revisions.<day>.<revision>.<rest>
//	private.<participant>.<day>.<rest>   private_revisions.<participant>.<day>.<revision>.<rest>
var revisedRoots = []struct {
	first, later string
	// number is the place of the revision among the tokens.
	number int
}{{"results", "revisions", 2}, {"private", "private_revisions", 3}}

// Revised returns the subject that a result has in a revision of its day. The subject may have wildcards.
func (s Subjects) Revised(subject string, revision int) string {
	if revision == 0 {
		return subject
	}
	tokens := s.Split(subject)
	for _, root := range revisedRoots {
		if len(tokens) > root.number && tokens[0] == root.first {
			tokens[0] = root.later
			return s.Join(slices.Insert(tokens, root.number, strconv.Itoa(revision))...)
		}
	}
	return subject
}

// Unrevised undoes [Subjects.Revised].
func (s Subjects) Unrevised(revised string) (subject string, revision int) {
	if !strings.Contains(revised, "revisions.") { // as most do not
		return revised, 0
	}
	tokens := s.Split(revised)
	for _, root := range revisedRoots {
		if len(tokens) > root.number && tokens[0] == root.later {
			tokens[0] = root.first
			revision, _ = strconv.Atoi(tokens[root.number]) // the pipeline made the token
			return s.Join(slices.Delete(tokens, root.number, root.number+1)...), revision
		}
	}
	return revised, 0
}

// RevisedSummaries returns the subject that matches the summaries of all of a day's later revisions.
func (s Subjects) RevisedSummaries(day Day) string {
	return s.Join("revisions", string(day), "*", string(StageFinal), string(TopicDay))
}

// Failed reports whether any period lacks its zonal or its nodal prices.
func (s *Summary) Failed() bool { return s.Status == StatusFailed || len(s.FailedNodalPeriods) > 0 }
