package history_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"maps"
	"path"
	"slices"
	"strings"
	"testing/fstest"

	"github.com/minio/highwayhash"
)

// A folder is a data folder that is about to be damaged. Its files' bytes are shared, and never changed in place.
type folder fstest.MapFS

func (f folder) paths() []string { return slices.Sorted(maps.Keys(f)) }

// file returns the first path with this ending.
func (f folder) file(ending string) string {
	paths := f.paths()
	return paths[slices.IndexFunc(paths, func(path string) bool { return strings.HasSuffix(path, ending) })]
}

// block returns the path of a stream's messages.
func (f folder) block(stream string) string { return f.file("/GRIDCLEAR_m_" + stream + "/msgs/1.blk") }

func (f folder) flipBit(path string, bit int) {
	data := bytes.Clone(f[path].Data)
	data[bit/8] ^= 1 << (bit % 8)
	f[path] = &fstest.MapFile{Data: data}
}

func (f folder) cut(path string, size int) { f[path] = &fstest.MapFile{Data: f[path].Data[:size]} }

// putBack replaces a file, or a folder, with an older copy. Where that has none, it is deleted.
func (f folder) putBack(path string, older fstest.MapFS) {
	within := func(other string) bool { return other == path || strings.HasPrefix(other, path+"/") }
	maps.DeleteFunc(f, func(other string, _ *fstest.MapFile) bool { return within(other) })
	for other, file := range older {
		if within(other) {
			f[other] = file
		}
	}
}

// streamOf returns the folder of the stream that a block belongs to.
func streamOf(block string) string { return path.Dir(path.Dir(block)) }

// The broker's record of a message has its length, whose top bit says that it has headers; its sequence,
// time and subject's length; the subject; the headers' length, if any; the headers and the body; and a checksum.
const (
	lengthBytes, recordHead, checksumBytes = 4, 22, 8
	hasHeaders                             = 1 << 31
)

// record returns the bounds of the first record in a block that has a text.
func (f folder) record(block, text string) (start, end int) {
	return f.recordAt(block, bytes.Index(f[block].Data, []byte(text)))
}

// recordAt returns the bounds of the record in which a text was found.
func (f folder) recordAt(block string, at int) (start, end int) {
	if at < 0 {
		panic(block + " lacks the text")
	}
	data := f[block].Data
	for end <= at {
		start = end
		end += int(binary.LittleEndian.Uint32(data[start:]) &^ hasHeaders)
	}
	return start, end
}

// flip damages the first record in a block that has a text.
func (f folder) flip(block, text string) {
	_, end := f.record(block, text)
	f.flipBit(block, 8*(end-checksumBytes-1))
}

// flipLast damages the last one.
func (f folder) flipLast(block, text string) {
	_, end := f.recordAt(block, bytes.LastIndex(f[block].Data, []byte(text)))
	f.flipBit(block, 8*(end-checksumBytes-1))
}

// cutAt drops the first record in a block that has a text, and all that follow.
func (f folder) cutAt(block, text string) {
	start, _ := f.record(block, text)
	f.cut(block, start)
}

// forge changes a word in the first record that has a text to another as long, and gives the record the right checksum.
func (f folder) forge(block, text, word, other string) {
	start, end := f.record(block, text)
	data := bytes.Clone(f[block].Data)
	record := data[start:end]
	_, rest, _ := bytes.Cut(record, []byte(word))
	copy(record[len(record)-len(rest)-len(word):], other)
	subjectEnd := recordHead + int(binary.LittleEndian.Uint16(record[recordHead-2:]))
	content := record[subjectEnd : len(record)-checksumBytes]
	if binary.LittleEndian.Uint32(record)&hasHeaders != 0 {
		content = content[lengthBytes:]
	}
	key := sha256.Sum256([]byte(path.Base(streamOf(block)) + "-1"))
	sum := highwayhash.Sum64(slices.Concat(record[lengthBytes:recordHead-2], record[recordHead:subjectEnd], content), key[:])
	binary.LittleEndian.PutUint64(record[len(record)-checksumBytes:], sum)
	f[block] = &fstest.MapFile{Data: data}
}

// leap flips a high bit in the sequence of the record that has a text.
func (f folder) leap(block, text string) {
	const sequenceAt = 4
	start, _ := f.record(block, text)
	f.flipBit(block, 8*(start+sequenceAt)+40)
}
