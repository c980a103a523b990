package xls

import (
	"encoding/binary"
	"unicode/utf16"
)

// A record is read from its start. One that is too long goes on in further parts.
type record struct {
	kind uint16
	// data is what is left of the current part, and parts are those after it.
	data  []byte
	parts [][]byte
	// short is set once more has been read than there is. Reads then give zeros.
	short bool
}

// eachRecord calls read for each record of the workbook or the sheet with which a stream
// starts. It passes over those of the charts within a sheet.
func eachRecord(stream []byte, read func(*record) error) error {
	for depth := 0; ; {
		r, rest, ok := cutRecord(stream)
		stream = rest
		if r.kind == typeBegin {
			depth++
		}
		if !ok || depth == 0 {
			return errDamaged
		}
		if depth == 1 {
			if err := read(&r); err != nil {
				return err
			}
		}
		if r.short {
			return errDamaged
		}
		if r.kind == typeEnd {
			depth--
		}
		if depth == 0 {
			return nil
		}
	}
}

// cutRecord returns the first record, with all its parts, and the rest of the stream.
func cutRecord(stream []byte) (r record, rest []byte, ok bool) {
	r.kind, r.data, rest, ok = cutPart(stream)
	for ok {
		kind, part, after, whole := cutPart(rest)
		if !whole || kind != typeContinue {
			break
		}
		r.parts = append(r.parts, part)
		rest = after
	}
	return r, rest, ok
}

// cutPart reads a type, a length, and that many bytes.
func cutPart(stream []byte) (kind uint16, data, rest []byte, ok bool) {
	const headBytes = 4
	if len(stream) < headBytes {
		return 0, nil, nil, false
	}
	end := headBytes + int(binary.LittleEndian.Uint16(stream[2:]))
	if end > len(stream) {
		return 0, nil, nil, false
	}
	return binary.LittleEndian.Uint16(stream), stream[headBytes:end], stream[end:], true
}

func (r *record) byte() byte {
	for len(r.data) == 0 && len(r.parts) > 0 {
		r.data = r.parts[0]
		r.parts = r.parts[1:]
	}
	if len(r.data) == 0 {
		r.short = true
		return 0
	}
	b := r.data[0]
	r.data = r.data[1:]
	return b
}

func (r *record) uint16() uint16 {
	low := r.byte()
	return uint16(r.byte())<<8 | uint16(low)
}

func (r *record) uint32() uint32 {
	low := r.uint16()
	return uint32(r.uint16())<<16 | uint32(low)
}

func (r *record) skip(bytes int) {
	for ; bytes > 0 && !r.short; bytes-- {
		r.byte()
	}
}

// text reads a length, flags, and characters of one or two bytes. Formats and phonetic
// guides may follow them. A part that starts among the characters gives their width anew.
func (r *record) text() string {
	const wide, phonetic, rich = 1, 4, 8
	const formatBytes = 4
	length := r.uint16()
	flags := r.byte()
	after := 0
	if flags&rich != 0 {
		after += formatBytes * int(r.uint16())
	}
	if flags&phonetic != 0 {
		after += int(r.uint32())
	}
	var units []uint16
	for ; length > 0 && !r.short; length-- {
		if len(r.data) == 0 {
			flags = r.byte()
		}
		if flags&wide != 0 {
			units = append(units, r.uint16())
		} else {
			units = append(units, uint16(r.byte()))
		}
	}
	r.skip(after)
	return string(utf16.Decode(units))
}
