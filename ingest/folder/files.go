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
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/gridclear/gridclear/ingest/rows"
)

const (
	// MaxFileBytes bounds a file of rows, unpacked.
	MaxFileBytes = 8 << 30
	// MaxTextBytes bounds a file that is read whole, such as a network, unpacked.
	MaxTextBytes = 256 << 20
	// maxRatio bounds how far a gzipped file may unpack, beyond its first
	// ratioGrace bytes. Real books reach about 40.
	maxRatio, ratioGrace = 400, 64 << 20

	headBytes = 4096
)

// inputs are the files of a call, by what they are.
type inputs struct {
	rules, networks []rows.File
	byFormat        map[*rows.Format][]rows.File
	// skipped lists files in folders that look like tables but are of no known format.
	skipped []string
	seen    map[string]bool
}

func findInputs(paths []string) (*inputs, error) {
	in := &inputs{byFormat: map[*rows.Format][]rows.File{}, seen: map[string]bool{}}
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, plainError(path, err)
		}
		if !info.IsDir() {
			err = in.add(path, true)
		} else {
			err = in.addFolder(path)
		}
		if err != nil {
			return nil, err
		}
	}
	return in, nil
}

func plainError(path string, err error) error {
	if cause := (*fs.PathError)(nil); errors.As(err, &cause) {
		err = cause.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

func (in *inputs) addFolder(folder string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return plainError(folder, err)
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		info, err := os.Stat(path)
		if strings.HasPrefix(entry.Name(), ".") || err == nil && !info.Mode().IsRegular() {
			continue
		}
		if err := in.add(path, false); err != nil {
			return err
		}
	}
	return nil
}

func (in *inputs) add(path string, named bool) error {
	identity, err := filepath.Abs(path)
	if err != nil || in.seen[identity] {
		return err
	}
	file, err := NewFile(path)
	if err != nil {
		return err
	}
	file.Named = named
	claimant := slices.IndexFunc(formats, func(f *rows.Format) bool { return f.Claims(file) })
	switch extension := filepath.Ext(file.Name); {
	case file.Name == "market.toml" || named && extension == ".toml":
		in.rules = append(in.rules, file)
	case file.Name == "network.m" || named && extension == ".m":
		in.networks = append(in.networks, file)
	case claimant >= 0:
		in.byFormat[formats[claimant]] = append(in.byFormat[formats[claimant]], file)
	case named:
		return fmt.Errorf("%s is of no known format: an order file has the columns day, period, zone, side, price and quantity", path)
	default:
		if slices.Contains([]string{".csv", ".tsv", ".xlsx", ".toml", ".m"}, extension) {
			in.skipped = append(in.skipped, path)
		}
		return nil
	}
	in.seen[identity] = true
	return nil
}

// NewFile returns the file at a path, which may be gzipped.
func NewFile(path string) (rows.File, error) {
	file := rows.File{Path: path, Name: strings.TrimSuffix(strings.ToLower(filepath.Base(path)), ".gz"), Named: true}
	open := func() (io.ReadCloser, error) { return os.Open(path) }
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		// A pipe can be read only once.
		data, err := readAll(path, open)
		if err != nil {
			return file, err
		}
		open = func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(data)), nil }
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

// ReadText returns the whole of a file, which may be gzipped.
func ReadText(file rows.File) ([]byte, error) { return readAll(file.Path, file.Open) }

func readAll(path string, open func() (io.ReadCloser, error)) ([]byte, error) {
	content, err := open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = content.Close() }() // it was only read
	data, err := io.ReadAll(io.LimitReader(content, MaxTextBytes+1))
	if err != nil {
		return nil, plainError(path, err)
	}
	if len(data) > MaxTextBytes {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB", path, MaxTextBytes>>20)
	}
	return data, nil
}

func unpack(path string, open func() (io.ReadCloser, error)) (io.ReadCloser, error) {
	file, err := open()
	if err != nil {
		return nil, plainError(path, err)
	}
	packed := &counter{Reader: file}
	buffered := bufio.NewReader(packed)
	content := &bounded{counter{Reader: buffered}, file, packed}
	if magic, _ := buffered.Peek(2); bytes.Equal(magic, []byte{0x1f, 0x8b}) {
		if content.Reader, err = gzip.NewReader(buffered); err != nil {
			return nil, errors.Join(plainError(path, err), file.Close())
		}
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
		return 0, fmt.Errorf("it is larger than the limit of %d GiB, unpacked", MaxFileBytes>>30)
	case b.count > ratioGrace && b.count > maxRatio*b.packed.count:
		return 0, fmt.Errorf("it unpacks to more than %d times its size, which is the limit", maxRatio)
	}
	return b.counter.Read(p)
}
