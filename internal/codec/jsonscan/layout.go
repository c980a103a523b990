package jsonscan

import "slices"

// A Layout reads the keys of one kind of object. It remembers how the last such object
// spelled each, with the punctuation around it, since the next one mostly does the same.
// So it keeps the scanner's text alive.
type Layout struct {
	// Keys are those that the caller knows.
	Keys []string

	last [16]lead
}

// A lead is the text from the end of one member's value to the start of the next one's.
type lead struct {
	text string
	Member
}

// A Member is a key, and its index in a layout's Keys or else -1.
type Member struct {
	Key   string
	Index int
}

// Member moves to the value of member i of an object, and returns its key. It returns
// nil if there is no such member. Count from 0. The result lasts until the next call.
func (s *Scanner) Member(layout *Layout, i int) *Member {
	l := &layout.last[min(i, len(layout.last)-1)]
	if l.text != "" && s.word(l.text) {
		return &l.Member
	}
	return s.learn(layout, l, i)
}

func (s *Scanner) learn(layout *Layout, l *lead, i int) *Member {
	start := s.at
	if !s.step(i, '{', '}') {
		return nil
	}
	key := s.key()
	if s.broken {
		return nil
	}
	*l = lead{s.text[start:s.at], Member{key, slices.Index(layout.Keys, key)}}
	return &l.Member
}

// key reads a key and its colon.
func (s *Scanner) key() string {
	key := s.String()
	if s.next() == ':' {
		s.at++
	} else {
		s.fail()
	}
	return key
}
