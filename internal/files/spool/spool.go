// Package spool gathers bytes under keys, in bounded memory.
package spool

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
)

const (
	// inMemory is how much a spool holds before it writes to a temporary file.
	inMemory = 4 << 20
	// A piece takes more data until it has pieceBytes. Growing one slice for a key
	// would copy its content several times.
	pieceBytes = 16 << 10
)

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
	held    [][]byte
	size    int
}

type extent struct{ offset, length int64 }

// Append adds to what a key holds.
func (s *Spool) Append(key string, data []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	e := s.entries[key]
	if e == nil {
		e = new(entry)
		if s.entries == nil {
			s.entries = map[string]*entry{}
		}
		s.entries[key] = e
	}
	if last := len(e.held) - 1; last >= 0 && len(e.held[last]) < pieceBytes {
		e.held[last] = append(e.held[last], data...)
	} else {
		e.held = append(e.held, bytes.Clone(data))
	}
	e.size += len(data)
	s.held += len(data)
	if s.held > inMemory {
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
		start := s.size
		for _, piece := range e.held {
			if _, err := s.file.WriteAt(piece, s.size); err != nil {
				return err
			}
			s.size += int64(len(piece))
		}
		e.spilled = append(e.spilled, extent{start, s.size - start})
		e.held = nil
	}
	s.held = 0
	return nil
}

// Read returns all that a key holds.
func (s *Spool) Read(key string) ([]byte, error) {
	var data bytes.Buffer
	err := s.copy(key, &data)
	return data.Bytes(), err
}

// ReadText is [Spool.Read] for a caller that wants a string, which it saves a copy.
func (s *Spool) ReadText(key string) (string, error) {
	var text strings.Builder
	err := s.copy(key, &text)
	return text.String(), err
}

func (s *Spool) copy(key string, to interface {
	io.Writer
	Grow(int)
}) error {
	s.mu.Lock()
	var e entry
	if found := s.entries[key]; found != nil {
		e = entry{found.spilled, slices.Clone(found.held), found.size}
	}
	file := s.file
	s.mu.Unlock()

	to.Grow(e.size)
	var buffer []byte
	for _, part := range e.spilled {
		if buffer == nil {
			buffer = make([]byte, min(1+e.size, 256<<10))
		}
		// Hide ReadFrom, with which a bytes.Buffer would outgrow its size.
		if _, err := io.CopyBuffer(struct{ io.Writer }{to}, io.NewSectionReader(file, part.offset, part.length), buffer); err != nil {
			return err
		}
	}
	for _, piece := range e.held {
		_, _ = to.Write(piece) // into memory
	}
	return nil
}

// Close drops everything, and leaves the spool empty.
func (s *Spool) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	file := s.file
	s.entries = nil
	s.held = 0
	s.file = nil
	s.size = 0
	if file == nil {
		return nil
	}
	err := file.Close()
	if removal := os.Remove(file.Name()); !errors.Is(removal, os.ErrNotExist) {
		err = errors.Join(err, removal)
	}
	return err
}
