package folder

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

	"github.com/gridclear/gridclear/ingest/rows"
	"github.com/gridclear/gridclear/internal/table"
)

const (
	// MaxFileBytes bounds a file of rows, unpacked.
	MaxFileBytes = 8 << 30
	// MaxTextBytes bounds a file that is read whole, such as a network, unpacked.
	MaxTextBytes = table.MaxWholeBytes
	// maxRatio bounds how far a gzipped file may unpack, beyond its first
	// ratioGrace bytes. Real books reach about 40.
	maxRatio, ratioGrace = 400, 64 << 20

	headBytes = 4096
)

var errTooLarge = fmt.Errorf("it is larger than the limit of %d GiB, unpacked", MaxFileBytes>>30)

// NewFile returns the file at a path, which may be gzipped.
func NewFile(path string) (rows.File, error) {
	file := rows.File{Path: path, Name: strings.TrimSuffix(strings.ToLower(filepath.Base(path)), ".gz"), Named: true}
	open := func() (io.ReadCloser, error) { return os.Open(path) }
	switch info, err := os.Stat(path); {
	case err != nil:
		return file, plainError(path, err)
	case info.Size() > MaxFileBytes:
		return file, plainError(path, errTooLarge)
	case !info.Mode().IsRegular() && !info.IsDir(): // a pipe can be read only once
		data, err := readAll(path, open)
		if err != nil {
			return file, err
		}
		open = table.Bytes(data)
	}
	file.Open = func() (io.ReadCloser, error) { return unpack(path, open) }
	content, err := file.Open()
	if err != nil {
		return file, err
	}
	defer func() { _ = content.Close() }() // it was only read
	if file.Head, err = io.ReadAll(io.LimitReader(content, headBytes)); err != nil {
		return file, plainError(path, err)
	}
	return file, nil
}

// ReadText returns the whole of a file, which may be gzipped. It drops a byte-order
// mark, and turns UTF-16 into UTF-8.
func ReadText(file rows.File) ([]byte, error) {
	data, err := readAll(file.Path, file.Open)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(table.Unicode(bytes.NewReader(data)))
}

func readAll(path string, open table.Opener) ([]byte, error) {
	content, err := open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = content.Close() }() // it was only read
	data, err := table.ReadAll(content)
	if err != nil {
		return nil, plainError(path, err)
	}
	return data, nil
}

func unpack(path string, open table.Opener) (io.ReadCloser, error) {
	file, err := open()
	if err != nil {
		return nil, plainError(path, err)
	}
	packed := &counter{Reader: file}
	buffered := bufio.NewReaderSize(packed, 32<<10)
	content := &bounded{counter{Reader: buffered}, file, packed}
	if magic, _ := buffered.Peek(2); bytes.Equal(magic, []byte{0x1f, 0x8b}) {
		if content.Reader, err = gzip.NewReader(buffered); err != nil {
			return nil, errors.Join(plainError(path, err), file.Close())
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
	case b.count > MaxFileBytes:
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

func plainError(path string, err error) error {
	if cause := (*fs.PathError)(nil); errors.As(err, &cause) {
		err = cause.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}
