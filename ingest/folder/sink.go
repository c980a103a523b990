package folder

import "github.com/gridclear/gridclear/schemas"

// A sink is the store, as a reader sees it. It stops at the first fault, and tells
// note what the reader left.
type sink struct {
	*store
	note func(string)
}

func (s sink) Took(string, string)                 {}
func (s sink) Coupled(string, schemas.Day, string) {}
func (s sink) Fault(err error) error               { return err }
func (s sink) Left(path, what string)              { s.Warn(path + " is not read: " + what) }

func (s sink) Warn(text string) {
	if s.note != nil {
		s.note(text)
	}
}
