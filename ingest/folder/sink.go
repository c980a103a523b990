package folder

import (
	"github.com/gridclear/gridclear/schemas"
)

// A sink is the store and the audit, as a reader sees them.
type sink struct {
	*store
	*audit
}

// A coupling is a reader's word that a day's zones clear together.
type coupling struct{ path, advice string }

func (s sink) Coupled(path string, day schemas.Day, advice string) {
	if _, isKnown := s.couplings[day]; !isKnown {
		s.couplings[day] = coupling{path, advice}
	}
}

func (s sink) Wants(day schemas.Day) bool { return s.chosen.has(day) }
