// Package export writes results as files.
package export

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/gridclear/gridclear/internal/atomicfile"
	"github.com/gridclear/gridclear/publish"
)

// A Folder takes days one at a time, and holds none of them in memory. Its files
// appear only on Commit, so a run that fails leaves no half-written export.
type Folder struct {
	dir     string
	files   []*atomicfile.File
	writers []*csvWriter
}

// Create starts an export in a folder, which it makes if need be.
func Create(dir string) (*Folder, error) {
	f := &Folder{dir: dir}
	for _, t := range allTables {
		file, err := atomicfile.Create(f.path(t), 0o644)
		if err != nil {
			f.Abort()
			return nil, err
		}
		f.files, f.writers = append(f.files, file), append(f.writers, newCSV(file.Writer, t.columns))
	}
	return f, nil
}

func (f *Folder) path(t table) string { return filepath.Join(f.dir, t.name+".csv") }

// Add writes a day.
func (f *Folder) Add(day *publish.Results) error {
	for i, t := range allTables {
		t.write(day, f.writers[i])
		if err := f.files[i].Flush(); err != nil {
			return err
		}
	}
	return nil
}

// Commit puts the files in place. It removes an earlier export's file for which
// this one has no rows, so that the folder describes one run.
func (f *Folder) Commit() error {
	defer f.Abort()
	for i, t := range allTables {
		var err error
		if t.always || f.writers[i].rows > 0 {
			err = f.files[i].Commit()
		} else if err = os.Remove(f.path(t)); errors.Is(err, os.ErrNotExist) {
			err = nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Abort drops what has not been committed.
func (f *Folder) Abort() {
	for _, file := range f.files {
		file.Abort()
	}
}
