package input

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"strings"
	"testing"
)

func TestAFileThatUnpacksTooFarIsRefused(t *testing.T) {
	var member bytes.Buffer
	w := gzip.NewWriter(&member)
	if _, err := w.Write(bytes.Repeat([]byte("\n"), 4<<20)); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	content, err := unpack("orders.csv.gz", Bytes(bytes.Repeat(member.Bytes(), 1000)), 0)
	if err != nil {
		t.Fatal(err)
	}
	if n, err := io.Copy(io.Discard, content); n > 2*ratioGrace || err == nil || !strings.Contains(err.Error(), "more than 400 times its size") {
		t.Errorf("it unpacked %d bytes: %v", n, err)
	}
}
