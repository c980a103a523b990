// Package spool gathers bytes under keys, in bounded memory.
package spool

import (
	"errors"
	"os"
	"sync"
)

// inMemory is how much a spool holds before it writes to a temporary file.
const inMemory = 32 << 20

// A Spool is safe for concurrent use. Its zero value is empty.
type Spool struct {
	mu      sync.Mutex
	entries map[string]*entry
	held    int
	file    *os.File
	size    int64
}

type entry struct {
	spilled []extent
	held    []byte
}

type extent struct{ offset, length int64 }

// Append adds to what a key holds.
func (s *Spool) Append(key string, data []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	e := s.entries[key]
	if e == nil {
		if e = new(entry); s.entries == nil {
			s.entries = map[string]*entry{}
		}
		s.entries[key] = e
	}
	e.held = append(e.held, data...)
	if s.held += len(data); s.held > inMemory {
		return s.spill()
	}
	return nil
}

func (s *Spool) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "gridclear-spool-"); err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // where an open file can be, so that no crash leaves it behind
	}
	for _, e := range s.entries {
		if len(e.held) == 0 {
			continue
		}
		if _, err := s.file.WriteAt(e.held, s.size); err != nil {
			return err
		}
		e.spilled = append(e.spilled, extent{s.size, int64(len(e.held))})
		s.size, e.held = s.size+int64(len(e.held)), nil
	}
	s.held = 0
	return nil
}

// Read returns all that a key holds. The caller must not change it.
func (s *Spool) Read(key string) ([]byte, error) {
	s.mu.Lock()
	var e entry
	if found := s.entries[key]; found != nil {
		e = *found
	}
	file := s.file
	s.mu.Unlock()
	if len(e.spilled) == 0 {
		return e.held, nil
	}
	var size int64
	for _, part := range e.spilled {
		size += part.length
	}
	data := make([]byte, size, size+int64(len(e.held)))
	rest := data
	for _, part := range e.spilled {
		if _, err := file.ReadAt(rest[:part.length], part.offset); err != nil {
			return nil, err
		}
		rest = rest[part.length:]
	}
	return append(data, e.held...), nil
}

// Close drops everything.
func (s *Spool) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	file := s.file
	if s.entries, s.file = nil, nil; file == nil {
		return nil
	}
	err := file.Close()
	if removal := os.Remove(file.Name()); !errors.Is(removal, os.ErrNotExist) {
		err = errors.Join(err, removal)
	}
	return err
}
