// Package input opens the files that a user names: plain or gzipped, from a disk, a zip or
// a pipe, in any form of Unicode, and within limits.
package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
)

const (
	// MaxBytes bounds a file of rows, unpacked.
	MaxBytes = 8 << 30
	// MaxWholeBytes bounds a file that is held in memory, such as a workbook or a network.
	MaxWholeBytes = 256 << 20
	// maxRatio bounds how far a gzipped file may unpack, beyond its first
	// ratioGrace bytes. Real books reach about 40.
	maxRatio, ratioGrace = 400, 64 << 20

	headBytes = 4096
)

var errTooLarge = fmt.Errorf("it is larger than the limit of %d GiB, unpacked", MaxBytes>>30)

// A File is an input file.
type File struct {
	// Path is the file as the user named it, and Name its base name in lower case,
	// without ".gz".
	Path, Name string
	// Named is set if the user named the file itself, and not its folder.
	Named bool
	// Head is the start of its content, unpacked.
	Head []byte
	// Open returns its content, unpacked.
	Open Opener
	// Fault is why a folder's file cannot be opened. It then has no head.
	Fault error

	// plainSize is the size of a file that lies on a disk unpacked, and otherwise 0.
	plainSize int64
	// within is the zip that holds it, if any.
	within *archive
	// allowance is how far a file in a zip may unpack. It is 0 for other files.
	allowance uint64
}

// HeadText returns the head as UTF-8, as far as it can be decoded: it may end within
// a character.
func (file File) HeadText() string {
	text, _ := io.ReadAll(Unicode(bytes.NewReader(file.Head)))
	return string(text)
}

// Find returns the file at a path, which may be gzipped.
func Find(path string) (File, error) {
	file := newFile(path)
	file.Named = true
	open := func() (io.ReadCloser, error) { return os.Open(path) }
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return file, Failure(path, err)
	case info.Size() > MaxBytes:
		return file, Failure(path, errTooLarge)
	case !info.Mode().IsRegular() && !info.IsDir(): // a pipe can be read only once
		data, err := readAll(path, open)
		if err != nil {
			return file, err
		}
		open = Bytes(data)
	}
	err = file.start(open)
	if err == nil && info.Mode().IsRegular() && !isGzipped(diskFile(path)) {
		file.plainSize = info.Size()
	}
	return file, err
}

func newFile(path string) File {
	return File{Path: path, Name: strings.TrimSuffix(strings.ToLower(filepath.Base(path)), ".gz")}
}

// start gives the file its content, which may be gzipped, and reads its head.
func (file *File) start(open Opener) error {
	path := file.Path
	allowance := file.allowance
	file.Open = func() (io.ReadCloser, error) { return unpack(path, open, allowance) }
	content, err := file.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }() // it was only read
	file.Head, err = io.ReadAll(io.LimitReader(content, headBytes))
	if err != nil {
		return Failure(path, err)
	}
	return nil
}

// failing returns the file with a fault, if there is one.
func (file File) failing(fault error) File {
	if fault != nil {
		file.Fault = fault
		file.Head = nil
		file.Open = func() (io.ReadCloser, error) { return nil, fault }
	}
	return file
}

// IsAllHead reports whether the head is the whole file.
func (file File) IsAllHead() bool { return len(file.Head) < headBytes }

// Tail returns the end of the file, as much of it as the head holds. It reports false if
// that cannot be had without reading all that comes before.
func (file File) Tail() ([]byte, bool) {
	if file.IsAllHead() {
		return file.Head, true
	}
	if file.plainSize == 0 {
		return nil, false
	}
	tail := make([]byte, headBytes)
	_, err := diskFile(file.Path).ReadAt(tail, file.plainSize-headBytes)
	return tail, err == nil
}

const gzipMagic = "\x1f\x8b"

func isGzipped(content io.ReaderAt) bool {
	magic := make([]byte, len(gzipMagic))
	_, _ = content.ReadAt(magic, 0) // a shorter file is not
	return string(magic) == gzipMagic
}

func unpack(path string, open Opener, allowance uint64) (io.ReadCloser, error) {
	file, err := open()
	if err != nil {
		return nil, Failure(path, err)
	}
	packed := &counter{Reader: file}
	buffered := bufio.NewReaderSize(packed, 32<<10)
	content := &bounded{counter{Reader: buffered}, file, packed, allowance}
	if magic, _ := buffered.Peek(len(gzipMagic)); string(magic) == gzipMagic {
		if content.Reader, err = gzip.NewReader(buffered); err != nil {
			return nil, errors.Join(Failure(path, err), file.Close())
		}
		return &ahead{ReadCloser: content}, nil
	}
	return content, nil
}

type counter struct {
	io.Reader
	count int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.count += int64(n)
	return n, err
}

// bounded refuses a file that unpacks beyond the limits.
type bounded struct {
	counter
	io.Closer
	packed *counter
	// allowance is 0 for none.
	allowance uint64
}

func (b *bounded) Read(p []byte) (int, error) {
	switch {
	case b.count > MaxBytes:
		return 0, errTooLarge
	case b.allowance > 0 && uint64(b.count) > b.allowance:
		return 0, errRatio
	case b.count > ratioGrace && b.count > maxRatio*b.packed.count:
		return 0, fmt.Errorf("it unpacks to more than %d times its size, which is the limit", maxRatio)
	}
	n, err := b.counter.Read(p)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the gzipped file is cut short")
	}
	return n, err
}

// Failure names the path and the cause, without the system call that met it.
func Failure(path string, err error) error {
	if cause := (*fs.PathError)(nil); errors.As(err, &cause) {
		err = cause.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}
