// Package input opens the files that a user names: plain or gzipped, from a disk or a
// pipe, in any form of Unicode, and within limits.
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
}

// HeadText returns the head as UTF-8, as far as it can be decoded: it may end within
// a character.
func (file File) HeadText() string {
	text, _ := io.ReadAll(Unicode(bytes.NewReader(file.Head)))
	return string(text)
}

// Find returns the file at a path, which may be gzipped.
func Find(path string) (File, error) {
	file := File{Path: path, Name: strings.TrimSuffix(strings.ToLower(filepath.Base(path)), ".gz"), Named: true}
	open := func() (io.ReadCloser, error) { return os.Open(path) }
	switch info, err := os.Stat(path); {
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
	file.Open = func() (io.ReadCloser, error) { return unpack(path, open) }
	content, err := file.Open()
	if err != nil {
		return file, err
	}
	defer func() { _ = content.Close() }() // it was only read
	if file.Head, err = io.ReadAll(io.LimitReader(content, headBytes)); err != nil {
		return file, Failure(path, err)
	}
	return file, nil
}

func unpack(path string, open Opener) (io.ReadCloser, error) {
	file, err := open()
	if err != nil {
		return nil, Failure(path, err)
	}
	packed := &counter{Reader: file}
	buffered := bufio.NewReaderSize(packed, 32<<10)
	content := &bounded{counter{Reader: buffered}, file, packed}
	if magic, _ := buffered.Peek(2); bytes.Equal(magic, []byte{0x1f, 0x8b}) {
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
}

func (b *bounded) Read(p []byte) (int, error) {
	switch {
	case b.count > MaxBytes:
		return 0, errTooLarge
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
