package folder

import (
	"encoding/binary"

	"github.com/gridclear/gridclear/schemas"
)

// A packer writes numbers as varints, and texts after their lengths.
type packer []byte

func (p *packer) numbers(values ...int) {
	packed := *p
	for _, value := range values {
		packed = binary.AppendUvarint(packed, uint64(value))
	}
	*p = packed
}

func (p *packer) texts(values ...string) {
	packed := *p
	for _, value := range values {
		packed = binary.AppendUvarint(packed, uint64(len(value)))
		if value != "" {
			packed = append(packed, value...)
		}
	}
	*p = packed
}

// An unpacker reads what a packer wrote. Its texts share its memory.
type unpacker struct {
	data string
	at   int
}

func (u *unpacker) number() (value int) {
	for shift := 0; ; shift += 7 {
		b := u.data[u.at]
		u.at++
		value |= int(b&0x7f) << shift
		if b < 0x80 {
			return value
		}
	}
}

func (u *unpacker) text() string {
	length := u.number()
	u.at += length
	return u.data[u.at-length : u.at]
}

func (u *unpacker) decimal() schemas.Decimal { return schemas.Decimal(u.text()) }
