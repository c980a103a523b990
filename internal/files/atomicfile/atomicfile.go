// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// A File is written aside, and takes its name on Commit.
type File struct {
	*bufio.Writer
	aside *os.File
	path  string
	// finished is set once the file is on disk.
	finished bool
}

// Create starts a file, and its folder if that is missing. As with [os.WriteFile], the
// umask applies to the mode, and a link is written through. The file of that name,
// if there is one, must be a regular one, since a rename would replace even a device.
func Create(path string, mode os.FileMode) (*File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is a folder, a pipe or a device: give the name of a file", path)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return nil, err
	}
	name := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+"-"+rand.Text()[:10])
	aside, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, err
	}
	return &File{Writer: bufio.NewWriterSize(aside, 64<<10), aside: aside, path: path}, nil
}

// Finish syncs and closes the file, and frees its buffer: nothing more may be
// written. It reports any earlier failure to write. Finishing several files before
// committing any keeps a full disk from leaving some old and some new.
func (f *File) Finish() error {
	if f.finished {
		return nil
	}
	if err := errors.Join(f.Flush(), f.aside.Sync(), f.aside.Close()); err != nil {
		return err
	}
	f.Writer = nil
	f.finished = true
	return nil
}

// Commit finishes the file and renames it.
func (f *File) Commit() error {
	defer f.Abort()
	if err := f.Finish(); err != nil {
		return err
	}
	return os.Rename(f.aside.Name(), f.path)
}

// Abort drops the file. After Commit it does nothing.
func (f *File) Abort() {
	_ = f.aside.Close()
	_ = os.Remove(f.aside.Name())
}

// Write writes a whole file.
func Write(path string, mode os.FileMode, write func(io.Writer) error) error {
	f, err := Create(path, mode)
	if err != nil {
		return err
	}
	defer f.Abort()
	if err := write(f); err != nil {
		return err
	}
	return f.Commit()
}
