// Package export writes results as files: tables in CSV, JSON Lines, Parquet or
// Arrow, and prices as ENTSO-E documents.
package export

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/internal/codec/tablefile"
	"github.com/gridclear/gridclear/internal/files/atomicfile"
	"github.com/gridclear/gridclear/publish"
)

// A Format is a kind of file. That of a table is also its extension.
type Format string

// The formats.
const (
	CSV     Format = "csv"
	JSONL   Format = "jsonl"
	Parquet Format = "parquet"
	// Arrow is the IPC file format, also known as Feather.
	Arrow Format = "arrow"
	// A44 is no table: it is a document of prices for each zone and day.
	A44 Format = "a44"
)

// Options say what an export holds.
type Options struct {
	// Formats is CSV alone, if it is empty.
	Formats []Format
	// Private adds the tables that show participants' orders.
	Private bool
	// EIC holds zones' Energy Identification Codes, and Sender that of the party
	// that issues the A44 documents. Names stand in for codes that are missing.
	EIC    map[string]string
	Sender string
	// Warn is told, before [Folder.Commit] changes anything, of each file that it will remove,
	// and of documents that fail their schema. If it returns an error, nothing is changed.
	Warn func(string) error
}

// A Folder takes days one at a time, and keeps only a line about each in memory. Its
// files appear on Commit, so a run that fails leaves no half-written export.
type Folder struct {
	tables    []tableFile
	documents documents
}

type tableFile struct {
	*Table
	file *atomicfile.File
	path string
	// withheld marks a private table in a public export. It gets no rows, and no file.
	withheld bool
}

// Create starts an export in a folder, which it makes if need be.
func Create(dir string, o Options) (*Folder, error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	if len(o.Formats) == 0 {
		o.Formats = []Format{CSV}
	}
	f := &Folder{documents: documents{dir: dir, options: o}}
	for _, format := range slices.Compact(slices.Sorted(slices.Values(o.Formats))) {
		if err := f.start(dir, format, o); err != nil {
			f.Abort()
			return nil, err
		}
	}
	return f, nil
}

func (f *Folder) start(dir string, format Format, o Options) error {
	if format == A44 {
		return checkCodes(o)
	}
	if err := tablefile.CheckFormat(string(format)); err != nil {
		return err
	}
	for _, t := range catalog.Tables() {
		path := filepath.Join(dir, t.Name+"."+string(format))
		file, err := atomicfile.Create(path, 0o644)
		if err != nil {
			return err
		}
		f.tables = append(f.tables, tableFile{
			Table:    startTable(file, t, format),
			file:     file,
			path:     path,
			withheld: t.Private() && !o.Private,
		})
	}
	return nil
}

// Add writes a day.
func (f *Folder) Add(day *publish.Results) error {
	if err := f.each(func(t tableFile) error { return t.Add(day) }); err != nil {
		return err
	}
	return f.documents.add(day)
}

// each works at once on all tables that are not withheld, and returns the error of the
// first that has one.
func (f *Folder) each(work func(tableFile) error) error {
	faults := make([]error, len(f.tables))
	var group sync.WaitGroup
	for i, t := range f.tables {
		if t.withheld {
			continue
		}
		group.Go(func() {
			if err := work(t); err != nil {
				faults[i] = fmt.Errorf("writing %s: %w", t.path, err)
			}
		})
	}
	group.Wait()
	return cmp.Or(faults...)
}

// Commit puts the files in place, once all are on disk. It removes an earlier
// export's table for which this one has no rows, so that the tables describe one run.
func (f *Folder) Commit() error {
	defer f.Abort()
	if err := f.each(tableFile.finish); err != nil {
		return err
	}
	if err := f.warn(); err != nil {
		return err
	}
	for _, t := range f.tables {
		if err := t.commit(); err != nil {
			return err
		}
	}
	for _, file := range f.documents.files {
		if err := file.Commit(); err != nil {
			return err
		}
	}
	return nil
}

func (t tableFile) isKept() bool { return !t.withheld && (t.declared.Always || t.writer.Rows() > 0) }

// finish ends the table, and has it on disk if it is kept.
func (t tableFile) finish() error {
	if err := t.Close(); err != nil {
		return err
	}
	if !t.isKept() {
		return nil
	}
	return t.file.Finish()
}

// commit puts the file in place, or removes that of an earlier export.
func (t tableFile) commit() error {
	if t.isKept() {
		return t.file.Commit()
	}
	if err := os.Remove(t.path); !errors.Is(err, os.ErrNotExist) {
		return err
	}
	return nil
}

// Abort drops what has not been committed.
func (f *Folder) Abort() {
	for _, t := range f.tables {
		t.file.Abort()
	}
	for _, file := range f.documents.files {
		file.Abort()
	}
}
