package folder

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/schemas"
)

// spellings holds the files' own names for the columns of terms, where those are not the terms' names.
type spellings map[termColumn]string

type termColumn struct{ file, term string }

// Spelt records what a file's header calls a term.
func (s spellings) Spelt(file, term, spelling string) {
	s[termColumn{file, term}] = strings.Clone(spelling)
}

// explain returns a rejection of a portfolio's orders as an error that names the row, and
// the column too if the file has another name for it.
func (s spellings) explain(own *rows.Portfolio, err error) error {
	explained := own.Explain(err)
	var rejection *schemas.RejectedError
	var fault *rows.Fault
	if !errors.As(err, &rejection) || !errors.As(explained, &fault) {
		return explained
	}
	spelling := s[termColumn{fault.File, rejection.Field}]
	if spelling == "" {
		return explained
	}
	return fmt.Errorf("%w (the column %.40q is read as %s)", explained, spelling, rejection.Field)
}
