package input

import (
	"bytes"
	"fmt"
	"io"
)

// An Opener returns a file's content from its start, each time that it is called.
type Opener = func() (io.ReadCloser, error)

// Bytes returns the opener of content in memory.
func Bytes(content []byte) Opener {
	return func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(content)), nil }
}

// ReadAll reads up to [MaxWholeBytes], and refuses more.
func ReadAll(r io.Reader) ([]byte, error) {
	content, err := io.ReadAll(io.LimitReader(r, MaxWholeBytes+1))
	if len(content) > MaxWholeBytes {
		return nil, fmt.Errorf("it is larger than the limit of %d MiB for a file that is read whole", MaxWholeBytes>>20)
	}
	return content, err
}

// ReadText returns the whole of the file at a path, as [Unicode] gives it.
func ReadText(path string) ([]byte, error) {
	file, err := Find(path)
	if err != nil {
		return nil, err
	}
	return file.Text()
}

// Text returns the whole file, as [Unicode] gives it.
func (file File) Text() ([]byte, error) {
	data, err := readAll(file.Path, file.Open)
	if err != nil {
		return nil, err
	}
	return UnicodeOf(data)
}

func readAll(path string, open Opener) ([]byte, error) {
	content, err := open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = content.Close() }() // it was only read
	data, err := ReadAll(content)
	if err != nil {
		return nil, Failure(path, err)
	}
	return data, nil
}
