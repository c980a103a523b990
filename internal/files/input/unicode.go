package input

import (
	"bufio"
	"bytes"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// Unicode returns text without its byte-order mark, and as UTF-8 if it was UTF-16 or
// UTF-32. It passes all else unchanged.
func Unicode(text io.Reader) io.Reader {
	buffered := bufio.NewReaderSize(text, 16)
	start, _ := buffered.Peek(4) // the next read repeats an error
	if decoder := wideDecoder(start); decoder != nil {
		return decoder.Reader(buffered)
	}
	if bytes.HasPrefix(start, []byte(byteOrderMark)) {
		_, _ = buffered.Discard(len(byteOrderMark)) // they have been read
	}
	return buffered
}

// UnicodeOf is [Unicode] for a text in memory. It copies none that it need not decode.
func UnicodeOf(text []byte) ([]byte, error) {
	if decoder := wideDecoder(text[:min(len(text), 4)]); decoder != nil {
		return decoder.Bytes(text)
	}
	return bytes.TrimPrefix(text, []byte(byteOrderMark)), nil
}

// wideDecoder returns a decoder if a text's first four bytes are of UTF-16 or UTF-32.
func wideDecoder(start []byte) *encoding.Decoder {
	begins := func(mark string) bool { return strings.HasPrefix(string(start), mark) }
	// Without a mark, UTF-16 shows by the zero half of each ASCII character.
	zeroAt := func(i int) bool {
		return len(start) == 4 && start[i] == 0 && start[i+2] == 0 && start[1-i] != 0 && start[3-i] != 0
	}
	switch {
	case begins(byteOrderMark):
		return nil
	case begins("\xff\xfe\x00\x00"), begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder()
	case begins("\xff\xfe"), zeroAt(1):
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM).NewDecoder()
	case begins("\xfe\xff"), zeroAt(0):
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM).NewDecoder()
	}
	return nil
}
