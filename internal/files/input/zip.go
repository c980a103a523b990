package input

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// Limits on a zip, with the zips inside it. Sizes are checked as stated, before anything is
// unpacked: package zip fails a file that outgrows its own.
const (
	maxZipFiles = 20_000
	// maxIndexBytes bounds the list of files, which is held in memory.
	maxIndexBytes = 8 << 20
	// maxZipRatio bounds how far a zip may unpack, beyond its first zipGrace bytes. Real
	// books reach about 40.
	maxZipRatio, zipGrace = 200, 8 << 20
	// maxZipDepth allows a year's zip of months' zips of days' zips.
	maxZipDepth = 3
	// maxInnerBytes bounds the zips inside a zip, which are held in memory.
	maxInnerBytes = 64 << 20
)

var errRatio = fmt.Errorf("it unpacks to more than %d times its size, which is the limit", maxZipRatio)

// CheckRatio refuses zipped content that unpacks much further than real files do.
func CheckRatio(unpacked, packed uint64) error {
	if unpacked > zipGrace && unpacked/maxZipRatio > packed {
		return errRatio
	}
	return nil
}

const zipMagic = "PK\x03\x04"

// An archive is an open zip.
type archive struct {
	depth int
	// spent is shared with the zips around and inside it.
	spent *zipBudget
}

// A zipBudget counts what an outermost zip of so many packed bytes holds.
type zipBudget struct {
	packed, unpacked uint64
	files            int
	innerBytes       int64
}

// A member is a file of a zip, with its path below some folder.
type member struct {
	*zip.File
	path string
	// allowance is how far it may unpack, with whatever is packed inside it.
	allowance uint64
}

// IsZip reports whether a file is a zip of other files, by its name or, if the user named
// it, by its content. Workbooks and other documents are zips too, but not of files.
func (file File) IsZip() bool {
	if strings.HasSuffix(file.Name, ".zip") {
		return true
	}
	if !file.Named || !bytes.HasPrefix(file.Head, []byte(zipMagic)) {
		return false
	}
	index, _, err := file.zipIndex(&zipBudget{})
	return err == nil && !slices.ContainsFunc(index.File, func(f *zip.File) bool {
		return slices.Contains([]string{"xl/workbook.xml", "[content_types].xml", "mimetype"}, strings.ToLower(f.Name))
	})
}

// Unzip returns a zip as a folder. Nothing is written to a disk.
func (file File) Unzip() (Folder, error) {
	a := &archive{depth: 1, spent: &zipBudget{}}
	if file.within != nil {
		a = &archive{depth: file.within.depth + 1, spent: file.within.spent}
	}
	if a.depth > maxZipDepth {
		return Folder{}, fmt.Errorf("%s: zips lie more than %d deep in one another, which is the limit", file.Path, maxZipDepth)
	}
	index, size, err := file.zipIndex(a.spent)
	if err != nil {
		return Folder{}, err
	}
	if a.depth == 1 {
		a.spent.packed = uint64(size)
	}
	allowance := cmp.Or(file.allowance, maxZipRatio*uint64(size)+zipGrace)
	allowances := share(allowance, index.File)
	folder := Folder{Path: file.Path, archive: a}
	for i, f := range index.File {
		if err := a.spent.add(f); err != nil {
			return Folder{}, Failure(file.Path, err)
		}
		if f.UncompressedSize64 > allowances[i] {
			return Folder{}, Failure(file.Path, errRatio)
		}
		name := strings.ReplaceAll(f.Name, `\`, "/")
		if !strings.HasSuffix(name, "/") {
			folder.members = append(folder.members, member{f, path.Clean("/" + name)[1:], allowances[i]})
		}
	}
	slices.SortStableFunc(folder.members, func(a, b member) int { return strings.Compare(a.path, b.path) })
	for i := 1; i < len(folder.members); i++ {
		if name := folder.members[i].path; name == folder.members[i-1].path {
			return Folder{}, fmt.Errorf("%s holds two files named %.80q", file.Path, name)
		}
	}
	return folder, nil
}

// share divides a zip's allowance among its files: a part evenly, and the rest by their packed
// sizes. So many small bombs, or bombs within bombs, get no more than one would.
func share(allowance uint64, files []*zip.File) []uint64 {
	packed := 1.0
	for _, f := range files {
		packed += float64(f.CompressedSize64)
	}
	even := min(allowance/2, zipGrace)
	shares := make([]uint64, len(files))
	for i, f := range files {
		bySize := float64(allowance-even) * float64(f.CompressedSize64) / packed
		shares[i] = max(1, even/uint64(len(files))+uint64(bySize))
	}
	return shares
}

// checkWorkbook refuses a zipped workbook whose parts unpack beyond its allowance.
func (file File) checkWorkbook() error {
	if !bytes.HasPrefix(file.Head, []byte(zipMagic)) || file.IsZip() {
		return nil
	}
	index, _, err := file.zipIndex(&zipBudget{})
	if err != nil {
		return nil //nolint:nilerr // its reader says what is wrong, and has limits of its own
	}
	var unpacked uint64
	for _, f := range index.File {
		unpacked += min(f.UncompressedSize64, MaxBytes)
	}
	if unpacked > file.allowance {
		return Failure(file.Path, errRatio)
	}
	return nil
}

func (b *zipBudget) add(f *zip.File) error {
	b.files++
	b.unpacked += min(f.UncompressedSize64, MaxBytes)
	switch {
	case b.files > maxZipFiles:
		return fmt.Errorf("it holds more than the limit of %d files", maxZipFiles)
	case f.UncompressedSize64 > MaxBytes:
		return fmt.Errorf("%.80s: %w", f.Name, errTooLarge)
	case len(f.Name) > maxNameBytes:
		return fmt.Errorf("the name %.40q is longer than the limit of %d bytes", f.Name, maxNameBytes)
	}
	return cmp.Or(CheckRatio(b.unpacked, b.packed), CheckRatio(f.UncompressedSize64, f.CompressedSize64))
}

// maxNameBytes bounds a path in a zip, and with it the depth of its folders.
const maxNameBytes = 1 << 10

// zipIndex reads a zip's list of files, and returns its size too.
func (file File) zipIndex(spent *zipBudget) (*zip.Reader, int64, error) {
	if file.Fault != nil {
		return nil, 0, file.Fault
	}
	content, size, err := file.randomAccess(spent)
	if err != nil {
		return nil, 0, err
	}
	limited := &indexReader{ReaderAt: content, left: maxIndexBytes}
	index, err := zip.NewReader(limited, size)
	switch {
	case limited.left < 0:
		return nil, 0, fmt.Errorf("%s: its list of files is longer than the limit of %d MiB", file.Path, maxIndexBytes>>20)
	case err != nil && !errors.Is(err, zip.ErrInsecurePath): // no path is ever written to
		return nil, 0, fmt.Errorf("%s is no zip, or is damaged or cut short", file.Path)
	}
	limited.done = true
	return index, size, nil
}

// randomAccess reads a plain file in place, and any other into memory.
func (file File) randomAccess(spent *zipBudget) (io.ReaderAt, int64, error) {
	if file.plainSize > 0 {
		return diskFile(file.Path), file.plainSize, nil
	}
	content, err := file.Open()
	if err != nil {
		return nil, 0, err
	}
	defer func() { _ = content.Close() }() // it was only read
	data, err := io.ReadAll(io.LimitReader(content, maxInnerBytes-spent.innerBytes+1))
	spent.innerBytes += int64(len(data))
	if spent.innerBytes > maxInnerBytes {
		err = fmt.Errorf("zips inside a zip, a pipe or a gzipped file may have %d MiB in all: unpack the outer one", maxInnerBytes>>20)
	}
	if err != nil {
		return nil, 0, Failure(file.Path, err)
	}
	return bytes.NewReader(data), int64(len(data)), nil
}

// A diskFile is open only while it is read, so that a folder may hold any number of zips.
type diskFile string

func (path diskFile) ReadAt(p []byte, offset int64) (int, error) {
	file, err := os.Open(string(path))
	if err != nil {
		return 0, err
	}
	defer func() { _ = file.Close() }() // it was only read
	return file.ReadAt(p, offset)
}

// An indexReader bounds what is read until it is done.
type indexReader struct {
	io.ReaderAt
	left int
	done bool
}

func (r *indexReader) ReadAt(p []byte, offset int64) (int, error) {
	if !r.done {
		r.left -= len(p)
	}
	if r.left < 0 {
		return 0, errTooLarge
	}
	return r.ReaderAt.ReadAt(p, offset)
}

func (f Folder) listZipped() (files []File, folders []Folder) {
	for _, m := range f.members {
		name, below, isFolder := strings.Cut(m.path, "/")
		path := filepath.Join(f.Path, strings.ToValidUTF8(name, "?"))
		switch {
		case isHidden(name):
		case !isFolder:
			file := newFile(path)
			file.within = f.archive
			file.allowance = m.allowance
			err := file.start(m.open)
			if err == nil {
				err = file.checkWorkbook()
			}
			files = append(files, file.failing(err))
		default:
			if len(folders) == 0 || folders[len(folders)-1].Path != path {
				folders = append(folders, Folder{Path: path, archive: f.archive})
			}
			last := &folders[len(folders)-1]
			last.members = append(last.members, member{m.File, below, m.allowance})
		}
	}
	return files, folders
}

func (m member) open() (io.ReadCloser, error) {
	const encrypted = 1 // the first bit of the flags
	if m.Flags&encrypted != 0 {
		return nil, errors.New("it has a password: unpack the zip first")
	}
	content, err := m.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, errors.New("it is packed by another method than Deflate: unpack the zip first")
	}
	return content, err
}
