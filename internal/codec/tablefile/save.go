package tablefile

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/internal/files/atomicfile"
	"github.com/gridclear/gridclear/schemas"
)

// Save writes whole tables into a [Folder].
func Save[Format ~string](dir string, formats []Format, tables ...tabular.Table) error {
	folder, err := NewFolder(dir, formats)
	if err != nil {
		return err
	}
	defer folder.Abort()
	for _, table := range tables {
		if err := table.Write(folder.Output); err != nil {
			return err
		}
	}
	return folder.Commit()
}

// A Folder writes each table in each of some formats, as <name>.<format>. No file takes its
// place until all are on disk.
type Folder struct {
	dir     string
	formats []string
	files   []*atomicfile.File
}

// NewFolder returns a folder that is made with its first table, if need be. With no format it writes CSV.
func NewFolder[Format ~string](dir string, formats []Format) (*Folder, error) {
	if len(formats) == 0 {
		formats = []Format{"csv"}
	}
	f := &Folder{dir: dir}
	for _, format := range slices.Compact(slices.Sorted(slices.Values(formats))) {
		if err := CheckFormat(string(format)); err != nil {
			return nil, err
		}
		f.formats = append(f.formats, string(format))
	}
	return f, nil
}

// Create starts a file of any other kind, which takes its place with the tables.
func (f *Folder) Create(name string) (*atomicfile.File, error) {
	file, err := atomicfile.Create(filepath.Join(f.dir, name), 0o644)
	if err == nil {
		f.files = append(f.files, file)
	}
	return file, err
}

// Output is a [tabular.Output]. Close each table before Commit.
func (f *Folder) Output(table string, headings []tabular.Heading) tabular.Encoder {
	all := new(copies)
	for _, format := range f.formats {
		name := table + "." + format
		file, err := f.Create(name)
		if err != nil {
			return &copies{err: err}
		}
		all.encoders = append(all.encoders, To(file, format)(table, headings))
		all.paths = append(all.paths, filepath.Join(f.dir, name))
	}
	return all
}

// Commit puts the files in place.
func (f *Folder) Commit() error {
	for _, file := range f.files {
		if err := file.Finish(); err != nil {
			return err
		}
	}
	for _, file := range f.files {
		if err := file.Commit(); err != nil {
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

// copies writes one table to several files.
type copies struct {
	encoders []tabular.Encoder
	paths    []string
	// err is set if a file could not be started.
	err error
}

func (c *copies) Text(cell string) {
	for _, e := range c.encoders {
		e.Text(cell)
	}
}

func (c *copies) Integer(cell int) {
	for _, e := range c.encoders {
		e.Integer(cell)
	}
}

func (c *copies) Number(cell schemas.Decimal) {
	for _, e := range c.encoders {
		e.Number(cell)
	}
}

func (c *copies) Ticks(tick schemas.Tick, count int64) {
	for _, e := range c.encoders {
		e.Ticks(tick, count)
	}
}

func (c *copies) EndRow() {
	for _, e := range c.encoders {
		e.EndRow()
	}
}

func (c *copies) Flush() error { return c.each(tabular.Encoder.Flush) }
func (c *copies) Close() error { return c.each(tabular.Encoder.Close) }

// each returns the first error, with its file.
func (c *copies) each(do func(tabular.Encoder) error) error {
	first := c.err
	for i, e := range c.encoders {
		if err := do(e); err != nil {
			first = cmp.Or(first, fmt.Errorf("writing %s: %w", c.paths[i], err))
		}
	}
	return first
}
