package jobs

import (
	"sync"
	"time"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/schemas"
)

// A shelf keeps parts that this process has decoded or made, in case its next job
// needs them too. A closed day's parts never change, so none is ever stale.
type shelf struct {
	mu   sync.Mutex
	days map[schemas.Day]*shelvedDay
}

type shelvedDay struct {
	parts map[broker.Part]any
	// expiry drops a day that another process finishes.
	expiry *time.Timer
}

const shelfLife = 10 * time.Second

func (s *shelf) keep(part broker.Part, value any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	day := s.days[part.Day]
	if day == nil {
		day = &shelvedDay{map[broker.Part]any{}, time.AfterFunc(shelfLife, func() { s.forget(part.Day) })}
		if s.days == nil {
			s.days = map[schemas.Day]*shelvedDay{}
		}
		s.days[part.Day] = day
	}
	day.parts[part] = value
	day.expiry.Reset(shelfLife)
}

func (s *shelf) find(part broker.Part) any {
	s.mu.Lock()
	defer s.mu.Unlock()
	if day := s.days[part.Day]; day != nil {
		return day.parts[part]
	}
	return nil
}

func (s *shelf) forget(day schemas.Day) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if shelved := s.days[day]; shelved != nil {
		shelved.expiry.Stop()
		delete(s.days, day)
	}
}

// shelved returns a part from the shelf, or else loads it and keeps it.
func shelved[T any](s *shelf, part broker.Part, load func() (T, error)) (T, error) {
	if value, ok := s.find(part).(T); ok {
		return value, nil
	}
	value, err := load()
	if err == nil {
		s.keep(part, value)
	}
	return value, err
}
