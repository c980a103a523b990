package broker

// The server keeps a stream's messages in numbered blocks, beside an index of them. With an index, it
// believes the sequence in each record before it tests the record's checksum, and notes every sequence
// that is passed over. One flipped bit there makes it fill all memory. Without an index it tests the
// checksums first, and drops what fails, which the proof of the log then finds.

import (
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"go.uber.org/zap"
)

// A record begins with its length in four bytes and its sequence in eight, whose top bits are flags.
const (
	recordHead     = 4 + 8
	hasHeadersFlag = 1 << 31
	erasedFlag     = 1 << 63
	tombstoneFlag  = 1 << 62
)

// widestGap is the most sequences that we let the server pass over, for some megabytes. Deleted
// messages may rightly leave a wider gap, and then cost only a slower start.
const widestGap = 1 << 20

// dropMisleadingIndexes removes the index of each stream whose newest block has a leap in its
// sequences. It leaves the older blocks unread, since they hold the finished days.
func dropMisleadingIndexes(dir string, log *zap.Logger) error {
	streams, folders, err := streamFolders(dir)
	if err != nil {
		return err
	}
	for _, folder := range folders {
		messages := filepath.Join(streams, folder.Name(), "msgs")
		if !leaps(newestBlock(messages)) {
			continue
		}
		log.Warn("the sequences of a stream may be damaged, so the broker reads it whole", zap.String("stream", folder.Name()))
		err := os.Remove(filepath.Join(messages, "index.db"))
		if err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	return nil
}

// newestBlock returns the last block in a stream's folder of messages. It returns nil
// if there is none or it cannot be read, which the server finds out for itself.
func newestBlock(messages string) []byte {
	files, _ := os.ReadDir(messages)
	newest := 0
	for _, file := range files {
		name, isBlock := strings.CutSuffix(file.Name(), ".blk")
		number, err := strconv.Atoi(name)
		if isBlock && err == nil {
			newest = max(newest, number)
		}
	}
	block, _ := os.ReadFile(filepath.Join(messages, strconv.Itoa(newest)+".blk"))
	return block
}

// leaps reports whether a record's sequence lies more than [widestGap] above the one before.
func leaps(block []byte) bool {
	var last uint64
	for len(block) >= recordHead {
		length := int(binary.LittleEndian.Uint32(block) &^ hasHeadersFlag)
		sequence := binary.LittleEndian.Uint64(block[4:]) &^ erasedFlag
		if length < recordHead || length > len(block) {
			return false // the server stops here too
		}
		block = block[length:]
		if sequence&tombstoneFlag != 0 {
			continue
		}
		if last != 0 && sequence > last+widestGap {
			return true
		}
		last = max(last, sequence)
	}
	return false
}
